namespace Chm.Core.Numerics;

/// <summary>Minimises ½xᵀHx + gᵀx over lower ≤ x ≤ upper, for positive definite H. Bounds may be infinite.</summary>
internal static class BoxQp
{
    /// <summary>
    /// A primal active-set method. It only ever factors blocks of H itself, so it stays accurate where H is so
    /// ill-conditioned that the unconstrained minimiser, from which a dual method starts, is far outside the box.
    /// </summary>
    public static QpResult Solve(Matrix h, double[] g, double[] lower, double[] upper, out double[] solution)
    {
        int n = g.Length, iterations = 0;
        double[] x = solution = [.. lower.Select((low, i) => Math.Clamp(0, low, upper[i]))];
        var free = Enumerable.Range(0, n).Where(i => lower[i] < upper[i]).ToList();
        var factor = new GrowingCholesky(n);
        for (; iterations < 50 + (20 * n); iterations++)
        {
            if (!factor.TryFactor(Matrix.Build(free.Count, free.Count, (i, j) => h[free[i], free[j]])))
            {
                return new(QpStatus.Inaccurate, double.PositiveInfinity, iterations);
            }

            double[] direction = [.. free.Select(i => -Slope(i))];
            factor.Solve(direction);
            (double step, int blocking) = (1, -1);
            for (int k = 0; k < free.Count; k++)
            {
                double reach = (BoundAhead(k) - x[free[k]]) / direction[k];
                (step, blocking) = direction[k] != 0 && reach < step ? (reach, k) : (step, blocking);
            }

            for (int k = 0; k < free.Count; k++)
            {
                x[free[k]] = k == blocking ? BoundAhead(k) : Math.Clamp(x[free[k]] + (step * direction[k]), lower[free[k]], upper[free[k]]);
            }

            if (blocking >= 0)
            {
                free.RemoveAt(blocking);
                continue;
            }

            int leaving = Enumerable.Range(0, n).Except(free).Where(i => Violation(i) > 1e-13).OrderByDescending(Violation).FirstOrDefault(-1);
            if (leaving < 0)
            {
                double residual = Enumerable.Range(0, n).Select(Violation).DefaultIfEmpty().Max();
                return new(residual < 1e-7 ? QpStatus.Optimal : QpStatus.Inaccurate, residual, iterations);
            }

            free.Add(leaving);

            double BoundAhead(int k) => direction[k] < 0 ? lower[free[k]] : upper[free[k]];
        }

        return new(QpStatus.IterationLimit, Enumerable.Range(0, n).Max(Violation), iterations);

        double Slope(int i) => g[i] + VectorMath.Dot(h[i], x);

        double Violation(int i)
        {
            double slope = Slope(i), size = Math.Abs(g[i]) + x.Select((value, j) => Math.Abs(h[i, j] * value)).Sum();
            return slope == 0 || (slope > 0 ? x[i] == lower[i] : x[i] == upper[i]) ? 0 : Math.Abs(slope) / size;
        }
    }
}

namespace Chm.Core.Numerics;

internal enum QpStatus
{
    Optimal,
    IterationLimit,
    Infeasible,
    Inaccurate,
}

/// <param name="Status">Whether the answer is optimal.</param>
/// <param name="Residual">The largest violation of the optimality conditions, relative to the size of the data.</param>
/// <param name="Iterations">The number of changes to the active set.</param>
internal readonly record struct QpResult(QpStatus Status, double Residual, int Iterations);

/// <summary>
/// Minimises bᵀQb over b ≥ 0, Σb = 1, for positive semidefinite Q of any rank. A linear term −2qᵀb is folded in by
/// subtracting the target from every member first.
/// </summary>
/// <remarks>
/// The minimiser is y/Σy, where y ≥ 0 minimises yᵀQy + c·(Σy − 1)² for any c > 0. That is a non-negative least-squares
/// problem, whose active members stay independent however singular Q is (Lawson and Hanson).
/// </remarks>
internal sealed class SimplexQp
{
    private readonly Matrix q;
    private readonly int[] usable;
    private readonly double[] norms, y, trial;
    private readonly double c;
    private readonly List<int> active = [];
    private readonly GrowingCholesky factor;

    private SimplexQp(Matrix q, double[]? magnitudes)
    {
        int m = q.Rows;
        (this.q, norms, y, trial, factor) = (q, new double[m], new double[m], new double[m], new GrowingCholesky(m));
        for (int j = 0; j < m; j++)
        {
            norms[j] = Math.Sqrt(Math.Max(Math.Max(q[j, j], 0), magnitudes?[j] ?? 0));
        }

        usable = norms.IndicesWhere(double.IsFinite);
        c = usable.Length == 0 ? double.NaN : usable.Min(j => q[j, j]);
    }

    /// <summary>The optimal weights. Members whose diagonal entry is not finite get none.</summary>
    /// <param name="q">Q.</param>
    /// <param name="warmStart">The weights of a similar problem, perhaps one with fewer members.</param>
    /// <param name="magnitudes">If Q is a difference, the diagonal it was subtracted from, which sets its rounding error.</param>
    /// <exception cref="ConvergenceException">The optimality conditions do not hold.</exception>
    public static double[] Minimize(Matrix q, double[]? warmStart = null, double[]? magnitudes = null)
    {
        var result = Solve(q, out double[] weights, warmStart, magnitudes);
        return result.Status == QpStatus.Optimal
            ? weights
            : throw new ConvergenceException($"The mixture QP ended as {result.Status}, with optimality residual {Text.Number(result.Residual)}.");
    }

    public static QpResult Solve(Matrix q, out double[] weights, double[]? warmStart = null, double[]? magnitudes = null)
    {
        var solver = new SimplexQp(q, magnitudes);
        weights = solver.y;
        return solver.Run(warmStart ?? []);
    }

    private QpResult Run(double[] warmStart)
    {
        if (usable.Length == 0)
        {
            return new(QpStatus.Infeasible, double.PositiveInfinity, 0);
        }

        int best = usable.MinBy(j => q[j, j]), iterations = 0, limit = 100 + (20 * q.Rows);
        if (c <= 1e-15 * norms[best] * norms[best] || c < 1e-290)
        {
            y[best] = 1;
            return new(QpStatus.Optimal, 0, 0);
        }

        foreach (int j in usable.Where(j => j < warmStart.Length && warmStart[j] > 0).DefaultIfEmpty(best))
        {
            y[j] = TryAdd(j) ? (j < warmStart.Length ? warmStart[j] : 1) : 0;
        }

        Descend();

        // A member that rounding makes look useful, but that cannot enter, is passed over until the set changes.
        var refused = new HashSet<int>();
        var (entering, residual) = MostViolated(refused);
        for (; iterations < limit && residual > 1e-14; (entering, residual) = MostViolated(refused))
        {
            if (TryAdd(entering))
            {
                iterations++;
                Descend();
            }

            if (y[entering] > 0)
            {
                refused.Clear();
            }
            else
            {
                refused.Add(entering);
            }
        }

        residual = refused.Count == 0 ? residual : MostViolated([]).Violation;
        VectorMath.Scale(1 / y.Sum(), y, y);
        return new(residual <= 1e-6 && VectorMath.AllFinite(y) ? QpStatus.Optimal : iterations == limit ? QpStatus.IterationLimit : QpStatus.Inaccurate, residual, iterations);
    }

    // At the optimum (Qb)_j ≥ bᵀQb for every j. The shortfall is measured against the rounding in (Qb)_j.
    private (int Index, double Violation) MostViolated(HashSet<int> refused)
    {
        double[] gradient = q.Combine(y);
        double sum = 0, size = 0, level = 0;
        foreach (int j in active)
        {
            (sum, size, level) = (sum + y[j], size + (y[j] * norms[j]), level + (y[j] * gradient[j]));
        }

        (int Index, double Violation) worst = (-1, 0);
        foreach (int j in usable)
        {
            double violation = ((level / sum) - gradient[j]) / (size * (norms[j] + (size / sum)));
            if (violation > worst.Violation && y[j] == 0 && !refused.Contains(j))
            {
                worst = (j, violation);
            }
        }

        return worst;
    }

    private bool TryAdd(int j)
    {
        for (int i = 0; i < active.Count; i++)
        {
            trial[i] = q[j, active[i]] + c;
        }

        bool added = factor.TryAppend(trial, q[j, j] + c, 2e-15);
        if (added)
        {
            active.Add(j);
        }

        return added;
    }

    // Moves towards the minimiser over the active members, dropping each one whose weight reaches zero on the way.
    private void Descend()
    {
        while (true)
        {
            trial.AsSpan(0, active.Count).Fill(c);
            factor.Solve(trial);
            (double step, int blocking) = (1, -1);
            for (int i = 0; i < active.Count; i++)
            {
                double now = y[active[i]], reach = now > 0 ? now / (now - trial[i]) : 0;
                if (trial[i] <= 0 && reach <= step)
                {
                    (step, blocking) = (reach, i);
                }
            }

            for (int i = 0; i < active.Count; i++)
            {
                y[active[i]] = blocking < 0 ? trial[i] : Math.Max(0, y[active[i]] + (step * (trial[i] - y[active[i]])));
            }

            if (blocking < 0)
            {
                return;
            }

            y[active[blocking]] = 0;
            active.RemoveAt(blocking);
            factor.Remove(blocking);
        }
    }
}

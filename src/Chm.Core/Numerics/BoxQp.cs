namespace Chm.Core.Numerics;

/// <summary>Minimises ½xᵀHx + gᵀx over lower ≤ x ≤ upper, for positive definite H. Bounds may be infinite.</summary>
/// <remarks>
/// A primal active-set method. Each iteration takes a Newton step in the free variables. A variable that meets its
/// bound on the way is held there. After a full step, the held variable that most wants to move is freed.
/// It only ever factors blocks of H itself, so it stays accurate where H is so ill-conditioned that the unconstrained
/// minimiser, from which a dual method starts, is far outside the box.
/// </remarks>
internal sealed class BoxQp
{
    // Relative slopes: one that rounding cannot explain, and the most that an optimal answer may have.
    private const double FreeingTolerance = 1e-13;
    private const double OptimalityTolerance = 1e-7;

    // Far more than a solve needs, so that only cycling reaches the limit.
    private const int BaseIterations = 50;
    private const int IterationsPerVariable = 20;

    private readonly Matrix h;
    private readonly double[] g;
    private readonly double[] lower;
    private readonly double[] upper;
    private readonly double[] x;
    private readonly List<int> free;
    private readonly GrowingCholesky factor;

    private BoxQp(Matrix h, double[] g, double[] lower, double[] upper)
    {
        this.h = h;
        this.g = g;
        this.lower = lower;
        this.upper = upper;
        x = [.. Variables.Select(i => Math.Clamp(0, lower[i], upper[i]))];
        free = [.. Variables.Where(i => lower[i] < upper[i])];
        factor = new GrowingCholesky(g.Length);
    }

    private IEnumerable<int> Variables => Enumerable.Range(0, g.Length);

    public static QpResult Solve(Matrix h, double[] g, double[] lower, double[] upper, out double[] solution)
    {
        var solver = new BoxQp(h, g, lower, upper);
        solution = solver.x;
        return solver.Run();
    }

    private QpResult Run()
    {
        int limit = BaseIterations + (IterationsPerVariable * g.Length);
        for (int iterations = 0; iterations < limit; iterations++)
        {
            double[]? direction = NewtonDirection();
            if (direction is null)
            {
                return new(QpStatus.Inaccurate, double.PositiveInfinity, iterations);
            }

            var step = LongestStep(direction);
            Move(direction, step);
            if (step.Blocking is { } blocking)
            {
                free.RemoveAt(blocking);
            }
            else if (MostViolatedHeldVariable() is { } held)
            {
                free.Add(held);
            }
            else
            {
                double residual = Residual();
                var status = residual < OptimalityTolerance ? QpStatus.Optimal : QpStatus.Inaccurate;
                return new(status, residual, iterations);
            }
        }

        return new(QpStatus.IterationLimit, Residual(), limit);
    }

    /// <summary>The move to the minimiser over the free variables. Null if their block of H is not definite.</summary>
    private double[]? NewtonDirection()
    {
        var block = Matrix.Build(free.Count, free.Count, (i, j) => h[free[i], free[j]]);
        if (!factor.TryFactor(block))
        {
            return null;
        }

        double[] direction = [.. free.Select(i => -Slope(i))];
        factor.Solve(direction);
        return direction;
    }

    private ActiveSetStep LongestStep(double[] direction)
    {
        var step = new ActiveSetStep(1);
        for (int k = 0; k < free.Count; k++)
        {
            int i = free[k];
            double reach = (BoundAhead(i, direction[k]) - x[i]) / direction[k];
            if (direction[k] != 0 && reach < step.Length)
            {
                step = new(reach, Blocking: k);
            }
        }

        return step;
    }

    // The blocking variable is put exactly on its bound, since that is how a held one is recognised.
    private void Move(double[] direction, ActiveSetStep step)
    {
        for (int k = 0; k < free.Count; k++)
        {
            int i = free[k];
            x[i] = k == step.Blocking
                ? BoundAhead(i, direction[k])
                : Math.Clamp(x[i] + (step.Length * direction[k]), lower[i], upper[i]);
        }
    }

    private int? MostViolatedHeldVariable()
    {
        int? worst = null;
        double largest = FreeingTolerance;
        foreach (int i in Variables.Except(free))
        {
            double violation = Violation(i);
            if (violation > largest)
            {
                worst = i;
                largest = violation;
            }
        }

        return worst;
    }

    private double Residual() => Variables.Select(Violation).DefaultIfEmpty().Max();

    /// <summary>The slope in a variable that could still go downhill, relative to the terms that make it up.</summary>
    private double Violation(int i)
    {
        double slope = Slope(i);
        double boundDownhill = slope > 0 ? lower[i] : upper[i];
        if (slope == 0 || x[i] == boundDownhill)
        {
            return 0;
        }

        double size = Math.Abs(g[i]) + Variables.Sum(j => Math.Abs(h[i, j] * x[j]));
        return Math.Abs(slope) / size;
    }

    /// <summary>(Hx + g)ᵢ.</summary>
    private double Slope(int i) => g[i] + VectorMath.Dot(h[i], x);

    private double BoundAhead(int i, double direction) => direction < 0 ? lower[i] : upper[i];
}

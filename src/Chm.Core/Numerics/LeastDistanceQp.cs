namespace Chm.Core.Numerics;

/// <summary>
/// Minimises ½‖w‖² subject to lower ≤ Mw ≤ upper, by a dual active-set method that allocates nothing. Any strictly convex
/// QP takes this form once its Hessian is factored. A row with softness s > 0 may be violated by v at the price v²/2s.
/// </summary>
internal sealed class LeastDistanceQp
{
    private const double Tolerance = 1e-10;

    private readonly GrowingCholesky factor;
    private readonly int[] active;
    private readonly double[] multipliers, trial;
    private int count;

    public LeastDistanceQp(int variables, int rows, int softRows = 0)
    {
        int capacity = Math.Min(rows, variables + softRows);
        (Rows, Solution) = (new Matrix(rows, variables), new double[variables]);
        (Lower, Upper, Softness, Sides) = (new double[rows], new double[rows], new double[rows], new sbyte[rows]);
        (factor, active, multipliers, trial) = (new GrowingCholesky(capacity), new int[capacity + 1], new double[capacity + 1], new double[capacity + 1]);
    }

    public Matrix Rows { get; }

    public double[] Lower { get; }

    public double[] Upper { get; }

    public double[] Softness { get; }

    /// <summary>+1 where a row is at its lower bound, −1 at its upper, else 0. A solve starts from it and updates it.</summary>
    public sbyte[] Sides { get; }

    public double[] Solution { get; }

    public QpResult Solve(int maxIterations)
    {
        count = 0;
        factor.Clear();
        for (int i = 0; i < Sides.Length; i++)
        {
            if (Sides[i] != 0 && double.IsFinite(Bound(i)) && TryAppend(i))
            {
                (active[count], multipliers[count]) = (i, 0);
                count++;
            }
            else
            {
                Sides[i] = 0;
            }
        }

        for (int iterations = 0; ; iterations++)
        {
            iterations += Ascend();
            var (row, side, violation, drift) = Examine();
            if (row < 0 || iterations >= maxIterations)
            {
                var status = row >= 0 ? QpStatus.IterationLimit : drift < 1e-6 && VectorMath.AllFinite(Solution) ? QpStatus.Optimal : QpStatus.Inaccurate;
                return new(status, Math.Max(violation, drift), iterations);
            }

            if (!Enter(row, side))
            {
                return new(QpStatus.Infeasible, violation, iterations);
            }
        }
    }

    private double Bound(int row) => Sides[row] > 0 ? Lower[row] : Upper[row];

    private bool TryAppend(int row)
    {
        for (int i = 0; i < count; i++)
        {
            trial[i] = VectorMath.Dot(Rows[row], Rows[active[i]]);
        }

        return factor.TryAppend(trial, VectorMath.Dot(Rows[row], Rows[row]) + Softness[row], 1e-14);
    }

    // A row that depends on the active ones enters along a direction that leaves w alone, until it displaces one of them.
    private bool Enter(int row, sbyte side)
    {
        double multiplier = 0;
        while (!TryAppend(row))
        {
            factor.Backward(trial);
            for (int i = 0; i < count; i++)
            {
                trial[i] *= -side;
            }

            double step = Advance(double.PositiveInfinity, out bool blocked);
            if (!blocked)
            {
                return false;
            }

            multiplier += side * step;
        }

        (Sides[row], active[count], multipliers[count]) = (side, row, multiplier);
        count++;
        return true;
    }

    // Moves the multipliers to the optimum of the active set, dropping each row whose multiplier reaches zero on the way.
    private int Ascend()
    {
        int dropped = -1;
        for (bool blocked = true; blocked; dropped++)
        {
            for (int i = 0; i < count; i++)
            {
                trial[i] = Bound(active[i]);
            }

            factor.Solve(trial);
            VectorMath.Subtract(trial, multipliers, trial.AsSpan(0, count));
            Advance(1, out blocked);
        }

        // One step of iterative refinement recovers the digits that the Gram matrix lost.
        Assemble();
        for (int i = 0; i < count; i++)
        {
            trial[i] = Gap(i);
        }

        factor.Solve(trial);
        for (int i = 0; i < count; i++)
        {
            multipliers[i] += trial[i];
            VectorMath.AddScaled(trial[i], Rows[active[i]], Solution);
        }

        return dropped;
    }

    private double Advance(double step, out bool blocked)
    {
        int blocking = -1;
        for (int i = 0; i < count; i++)
        {
            int row = active[i];
            if (Lower[row] != Upper[row] && Sides[row] * trial[i] < 0 && -multipliers[i] / trial[i] < step)
            {
                (step, blocking) = (Math.Max(0, -multipliers[i] / trial[i]), i);
            }
        }

        blocked = blocking >= 0;
        if (double.IsFinite(step))
        {
            VectorMath.AddScaled(step, trial, multipliers.AsSpan(0, count));
        }

        if (blocked)
        {
            Sides[active[blocking]] = 0;
            factor.Remove(blocking);
            count--;
            Array.Copy(active, blocking + 1, active, blocking, count - blocking);
            Array.Copy(multipliers, blocking + 1, multipliers, blocking, count - blocking);
        }

        return step;
    }

    private void Assemble()
    {
        Array.Clear(Solution);
        for (int i = 0; i < count; i++)
        {
            VectorMath.AddScaled(multipliers[i], Rows[active[i]], Solution);
        }
    }

    private double Gap(int i) => Bound(active[i]) - VectorMath.Dot(Rows[active[i]], Solution) - (Softness[active[i]] * multipliers[i]);

    private (int Row, sbyte Side, double Violation, double Drift) Examine()
    {
        (int row, sbyte side, double worst, double drift) = (-1, 0, Tolerance, 0);
        for (int i = 0; i < Sides.Length; i++)
        {
            if (Sides[i] == 0)
            {
                double value = VectorMath.Dot(Rows[i], Solution), violation = Math.Max(Lower[i] - value, value - Upper[i]) / (1 + Math.Abs(value));
                if (violation > worst)
                {
                    (row, side, worst) = (i, (sbyte)(value < Lower[i] ? 1 : -1), violation);
                }
            }
        }

        for (int i = 0; i < count; i++)
        {
            drift = Math.Max(drift, Math.Abs(Gap(i)) / (1 + Math.Abs(Bound(active[i]))));
        }

        return (row, side, row < 0 ? 0 : worst, drift);
    }
}

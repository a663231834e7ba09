namespace Chm.Core.Numerics;

/// <summary>
/// Minimises ½‖w‖² subject to lower ≤ Mw ≤ upper, by a dual active-set method that allocates nothing. Any strictly
/// convex QP takes this form once its Hessian is factored. A row with softness s > 0 may be violated by v at the
/// price v²/2s.
/// </summary>
/// <remarks>
/// With the active rows A held at their bounds b, the solution is w = Aᵀμ, where (AAᵀ + diag s)·μ = b. It is optimal
/// if each multiplier has the sign of its side and no other row is violated. The method keeps the signs right
/// throughout, and brings in the most violated row until none is left.
/// </remarks>
internal sealed class LeastDistanceQp
{
    // Relative to a row's value: a violation that is worth an iteration, and how far an active row may miss its bound.
    private const double EnteringTolerance = 1e-10;
    private const double DriftTolerance = 1e-6;

    // A row whose relative pivot is this small is a combination of the active ones.
    private const double DependenceTolerance = 1e-14;

    // The factor is that of AAᵀ + diag s. Like it, the arrays are indexed by place in the active set.
    private readonly GrowingCholesky factor;
    private readonly int[] active;
    private readonly double[] multipliers;
    private readonly double[] work;
    private int activeCount;

    public LeastDistanceQp(int variables, int rows, int softRows = 0)
    {
        Rows = new Matrix(rows, variables);
        Lower = new double[rows];
        Upper = new double[rows];
        Softness = new double[rows];
        Sides = new BoundSide[rows];
        Solution = new double[variables];

        int mostIndependentRows = Math.Min(rows, variables + softRows);
        factor = new GrowingCholesky(mostIndependentRows);
        active = new int[mostIndependentRows];
        multipliers = new double[mostIndependentRows];
        work = new double[mostIndependentRows];
    }

    /// <summary>M. The caller fills it, the bounds and the softness before a solve.</summary>
    public Matrix Rows { get; }

    public double[] Lower { get; }

    public double[] Upper { get; }

    public double[] Softness { get; }

    /// <summary>The bound at which each row is held. A solve starts from it and updates it.</summary>
    public BoundSide[] Sides { get; }

    /// <summary>w.</summary>
    public double[] Solution { get; }

    public QpResult Solve(int maxIterations)
    {
        StartFromSides();
        for (int iterations = 0; ; iterations++)
        {
            iterations += Ascend();
            AssembleSolution();
            RefineSolution();

            if (WorstViolation() is not { } worst)
            {
                double drift = Drift();
                bool accurate = drift < DriftTolerance && VectorMath.AllFinite(Solution);
                return new(accurate ? QpStatus.Optimal : QpStatus.Inaccurate, drift, iterations);
            }

            if (iterations >= maxIterations)
            {
                return new(QpStatus.IterationLimit, Math.Max(worst.Amount, Drift()), iterations);
            }

            if (!TryEnter(worst.Row, worst.Side))
            {
                return new(QpStatus.Infeasible, worst.Amount, iterations);
            }
        }
    }

    /// <summary>Activates the rows that <see cref="Sides"/> names, as far as they can be held together.</summary>
    private void StartFromSides()
    {
        activeCount = 0;
        factor.Clear();
        for (int row = 0; row < Sides.Length; row++)
        {
            if (Sides[row] != BoundSide.None && double.IsFinite(HeldBound(row)) && TryExtendFactor(row))
            {
                Activate(row, Sides[row], multiplier: 0);
            }
            else
            {
                Sides[row] = BoundSide.None;
            }
        }
    }

    /// <summary>Moves to the optimum of the active set, dropping each row whose multiplier reaches zero.</summary>
    /// <returns>The number of rows dropped.</returns>
    private int Ascend()
    {
        for (int dropped = 0; ; dropped++)
        {
            var direction = work.AsSpan(0, activeCount);
            for (int i = 0; i < direction.Length; i++)
            {
                direction[i] = HeldBound(active[i]);
            }

            factor.Solve(direction);
            VectorMath.Subtract(direction, multipliers, direction);

            var step = LongestStep(direction, limit: 1);
            Move(direction, step);
            if (step.Blocking is null)
            {
                return dropped;
            }
        }
    }

    /// <summary>w = Aᵀμ.</summary>
    private void AssembleSolution()
    {
        Array.Clear(Solution);
        for (int i = 0; i < activeCount; i++)
        {
            VectorMath.AddScaled(multipliers[i], Rows[active[i]], Solution);
        }
    }

    // One step of iterative refinement recovers the digits that the Gram matrix lost.
    private void RefineSolution()
    {
        var correction = work.AsSpan(0, activeCount);
        for (int i = 0; i < correction.Length; i++)
        {
            correction[i] = Gap(i);
        }

        factor.Solve(correction);
        for (int i = 0; i < correction.Length; i++)
        {
            multipliers[i] += correction[i];
            VectorMath.AddScaled(correction[i], Rows[active[i]], Solution);
        }
    }

    private Violation? WorstViolation()
    {
        Violation? worst = null;
        double largest = EnteringTolerance;
        for (int row = 0; row < Sides.Length; row++)
        {
            if (Sides[row] != BoundSide.None)
            {
                continue;
            }

            double value = VectorMath.Dot(Rows[row], Solution);
            double amount = Math.Max(Lower[row] - value, value - Upper[row]) / (1 + Math.Abs(value));
            if (amount > largest)
            {
                largest = amount;
                worst = new(row, value < Lower[row] ? BoundSide.Lower : BoundSide.Upper, amount);
            }
        }

        return worst;
    }

    /// <summary>
    /// Activates a violated row. One that depends on the active rows enters along a direction that leaves w alone,
    /// until it displaces one of them. If it never does, the problem is infeasible.
    /// </summary>
    private bool TryEnter(int row, BoundSide side)
    {
        int sign = (int)side;
        double multiplier = 0;
        while (!TryExtendFactor(row))
        {
            // The refusal left L⁻¹Am in the work array, from which follows the r that makes the row m = Aᵀr.
            // As the row's multiplier grows by 1, the others must fall by r.
            var direction = work.AsSpan(0, activeCount);
            factor.Backward(direction);
            VectorMath.Scale(-sign, direction, direction);

            var step = LongestStep(direction, limit: double.PositiveInfinity);
            if (step.Blocking is null)
            {
                return false;
            }

            Move(direction, step);
            multiplier += sign * step.Length;
        }

        Activate(row, side, multiplier);
        return true;
    }

    /// <summary>How far the multipliers can move before one changes sign. An equality's may have either.</summary>
    private ActiveSetStep LongestStep(ReadOnlySpan<double> direction, double limit)
    {
        var step = new ActiveSetStep(limit);
        for (int i = 0; i < direction.Length; i++)
        {
            int row = active[i];
            bool headsForZero = (int)Sides[row] * direction[i] < 0;
            if (!headsForZero || Lower[row] == Upper[row])
            {
                continue;
            }

            double reach = -multipliers[i] / direction[i];
            if (reach < step.Length)
            {
                step = new(Math.Max(0, reach), Blocking: i);
            }
        }

        return step;
    }

    /// <summary>Moves the multipliers, and drops the row that blocks them.</summary>
    private void Move(ReadOnlySpan<double> direction, ActiveSetStep step)
    {
        VectorMath.AddScaled(step.Length, direction, multipliers.AsSpan(0, activeCount));
        if (step.Blocking is not { } place)
        {
            return;
        }

        Sides[active[place]] = BoundSide.None;
        factor.Remove(place);
        activeCount--;
        Array.Copy(active, place + 1, active, place, activeCount - place);
        Array.Copy(multipliers, place + 1, multipliers, place, activeCount - place);
    }

    private bool TryExtendFactor(int row)
    {
        var products = work;
        for (int i = 0; i < activeCount; i++)
        {
            products[i] = VectorMath.Dot(Rows[row], Rows[active[i]]);
        }

        double square = VectorMath.Dot(Rows[row], Rows[row]) + Softness[row];
        return factor.TryAppend(products, square, DependenceTolerance);
    }

    private void Activate(int row, BoundSide side, double multiplier)
    {
        Sides[row] = side;
        active[activeCount] = row;
        multipliers[activeCount] = multiplier;
        activeCount++;
    }

    /// <summary>The largest relative gap that rounding has left in an active row.</summary>
    private double Drift()
    {
        double drift = 0;
        for (int i = 0; i < activeCount; i++)
        {
            drift = Math.Max(drift, Math.Abs(Gap(i)) / (1 + Math.Abs(HeldBound(active[i]))));
        }

        return drift;
    }

    /// <summary>b − m·w − s·μ for the row at this place in the active set, which should be zero.</summary>
    private double Gap(int place)
    {
        int row = active[place];
        return HeldBound(row) - VectorMath.Dot(Rows[row], Solution) - (Softness[row] * multipliers[place]);
    }

    private double HeldBound(int row) => Sides[row] == BoundSide.Lower ? Lower[row] : Upper[row];

    /// <summary>A row that is past one of its bounds, by an amount relative to its value.</summary>
    private readonly record struct Violation(int Row, BoundSide Side, double Amount);
}

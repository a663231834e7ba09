namespace Chm.Core.Numerics;

/// <summary>
/// Minimises bᵀQb over b ≥ 0, Σb = 1, for positive semidefinite Q of any rank. A linear term −2qᵀb is folded in by
/// subtracting the target from every member first.
/// </summary>
/// <remarks>
/// The minimiser is y/Σy, where y ≥ 0 minimises yᵀQy + c·(Σy − 1)² for any c > 0. That is a non-negative least-squares
/// problem, whose active members stay independent however singular Q is (Lawson and Hanson). Each iteration adds the
/// member that violates optimality most, and descends to the solution of (Q + c·11ᵀ)y = c·1 over the active ones.
/// </remarks>
internal sealed class SimplexQp
{
    // Violations, relative to their rounding: one that is worth an iteration, and the most that an answer may have.
    private const double EnteringTolerance = 1e-14;
    private const double OptimalityTolerance = 1e-6;

    // A member whose relative pivot is this small is a combination of the active ones.
    private const double DependenceTolerance = 2e-15;

    // An objective is zero if it is within rounding of it, or so small that products with it would underflow.
    private const double Rounding = 1e-15;
    private const double NearUnderflow = 1e-290;

    // Far more than a solve needs, so that only cycling reaches the limit.
    private const int BaseIterations = 100;
    private const int IterationsPerMember = 20;

    private readonly Matrix q;
    private readonly double[] norms;
    private readonly int[] usable;

    // The best member on its own. Its objective serves as c, which puts both terms on one scale.
    private readonly int best;
    private readonly double c;

    private readonly double[] y;
    private readonly List<int> active = [];
    private readonly GrowingCholesky factor;
    private readonly double[] work;

    // A member that rounding makes look useful, but that cannot enter, is passed over until the set changes.
    private readonly HashSet<int> refused = [];

    private SimplexQp(Matrix q, double[] norms, int[] usable)
    {
        this.q = q;
        this.norms = norms;
        this.usable = usable;
        best = usable.MinBy(j => q[j, j]);
        c = q[best, best];
        y = new double[q.Rows];
        factor = new GrowingCholesky(q.Rows);
        work = new double[q.Rows];
    }

    /// <summary>The optimal weights. Members whose diagonal entry is not finite get none.</summary>
    /// <param name="q">Q.</param>
    /// <param name="warmStart">The weights of a similar problem, perhaps one with fewer members.</param>
    /// <param name="magnitudes">
    /// If Q is a difference, the diagonal it was subtracted from, which sets its rounding error.
    /// </param>
    /// <exception cref="ConvergenceException">The optimality conditions do not hold.</exception>
    public static double[] Minimize(Matrix q, double[]? warmStart = null, double[]? magnitudes = null)
    {
        var result = Solve(q, out double[] weights, warmStart, magnitudes);
        if (result.Status != QpStatus.Optimal)
        {
            throw new ConvergenceException(
                $"The mixture QP ended as {result.Status}, with optimality residual {Text.Number(result.Residual)}.");
        }

        return weights;
    }

    /// <summary>As <see cref="Minimize"/>, but a failure is reported in the result.</summary>
    public static QpResult Solve(
        Matrix q, out double[] weights, double[]? warmStart = null, double[]? magnitudes = null)
    {
        double[] norms = MemberNorms(q, magnitudes);
        int[] usable = norms.IndicesWhere(double.IsFinite);
        if (usable.Length == 0)
        {
            weights = new double[q.Rows];
            return new(QpStatus.Infeasible, double.PositiveInfinity, Iterations: 0);
        }

        var solver = new SimplexQp(q, norms, usable);
        weights = solver.y;
        return solver.Run(warmStart ?? []);
    }

    /// <summary>Each member's size, such that the rounding in Qᵢⱼ is in proportion to normᵢ·normⱼ.</summary>
    private static double[] MemberNorms(Matrix q, double[]? magnitudes)
    {
        double[] norms = new double[q.Rows];
        for (int j = 0; j < norms.Length; j++)
        {
            double square = Math.Max(q[j, j], 0);
            norms[j] = Math.Sqrt(Math.Max(square, magnitudes?[j] ?? 0));
        }

        return norms;
    }

    private QpResult Run(double[] warmStart)
    {
        bool bestIsExact = c <= Rounding * norms[best] * norms[best] || c < NearUnderflow;
        if (bestIsExact)
        {
            y[best] = 1;
            return new(QpStatus.Optimal, Residual: 0, Iterations: 0);
        }

        StartFrom(warmStart);
        int limit = BaseIterations + (IterationsPerMember * q.Rows);
        int iterations = 0;
        var worst = WorstViolation();
        while (iterations < limit && worst.Amount > EnteringTolerance)
        {
            if (TryActivate(worst.Member))
            {
                iterations++;
                Descend();
            }

            UpdateRefused(worst.Member);
            worst = WorstViolation();
        }

        // The verdict counts the members that were passed over too.
        if (refused.Count > 0)
        {
            refused.Clear();
            worst = WorstViolation();
        }

        VectorMath.Scale(1 / y.Sum(), y, y);
        return new(Verdict(worst.Amount, reachedLimit: iterations == limit), worst.Amount, iterations);
    }

    /// <summary>Activates the members that had weight before, or else the best one alone.</summary>
    private void StartFrom(double[] warmStart)
    {
        var weighted = usable.Where(j => j < warmStart.Length && warmStart[j] > 0);
        foreach (int j in weighted.DefaultIfEmpty(best))
        {
            if (TryActivate(j))
            {
                y[j] = j < warmStart.Length ? warmStart[j] : 1;
            }
        }

        Descend();
    }

    // At the optimum (Qb)_j ≥ bᵀQb for every j. The shortfall is measured against the rounding in (Qb)_j.
    private Violation WorstViolation()
    {
        double[] gradient = q.Combine(y);
        double totalWeight = 0;
        double weightedNorm = 0;
        double objective = 0;
        foreach (int j in active)
        {
            totalWeight += y[j];
            weightedNorm += y[j] * norms[j];
            objective += y[j] * gradient[j];
        }

        Violation worst = default;
        foreach (int j in usable)
        {
            double shortfall = (objective / totalWeight) - gradient[j];
            double size = weightedNorm * (norms[j] + (weightedNorm / totalWeight));
            double amount = shortfall / size;
            if (amount > worst.Amount && y[j] == 0 && !refused.Contains(j))
            {
                worst = new(j, amount);
            }
        }

        return worst;
    }

    /// <summary>Adds a member to the active set, unless it depends on those in it.</summary>
    private bool TryActivate(int member)
    {
        var products = work;
        for (int i = 0; i < active.Count; i++)
        {
            products[i] = q[member, active[i]] + c;
        }

        if (!factor.TryAppend(products, q[member, member] + c, DependenceTolerance))
        {
            return false;
        }

        active.Add(member);
        return true;
    }

    /// <summary>Moves to the minimiser over the active members, dropping each whose weight reaches zero.</summary>
    private void Descend()
    {
        while (true)
        {
            var target = work.AsSpan(0, active.Count);
            target.Fill(c);
            factor.Solve(target);

            var step = LongestStep(target);
            if (step.Blocking is not { } blocking)
            {
                MoveTo(target);
                return;
            }

            MoveTowards(target, step.Length);
            y[active[blocking]] = 0;
            active.RemoveAt(blocking);
            factor.Remove(blocking);
        }
    }

    private ActiveSetStep LongestStep(ReadOnlySpan<double> target)
    {
        var step = new ActiveSetStep(1);
        for (int i = 0; i < target.Length; i++)
        {
            double weight = y[active[i]];
            double reach = weight > 0 ? weight / (weight - target[i]) : 0;
            if (target[i] <= 0 && reach <= step.Length)
            {
                step = new(reach, Blocking: i);
            }
        }

        return step;
    }

    private void MoveTo(ReadOnlySpan<double> target)
    {
        for (int i = 0; i < target.Length; i++)
        {
            y[active[i]] = target[i];
        }
    }

    private void MoveTowards(ReadOnlySpan<double> target, double fraction)
    {
        for (int i = 0; i < target.Length; i++)
        {
            double weight = y[active[i]];
            y[active[i]] = Math.Max(0, weight + (fraction * (target[i] - weight)));
        }
    }

    private void UpdateRefused(int tried)
    {
        bool entered = y[tried] > 0;
        if (entered)
        {
            refused.Clear();
        }
        else
        {
            refused.Add(tried);
        }
    }

    private QpStatus Verdict(double residual, bool reachedLimit)
    {
        if (residual <= OptimalityTolerance && VectorMath.AllFinite(y))
        {
            return QpStatus.Optimal;
        }

        return reachedLimit ? QpStatus.IterationLimit : QpStatus.Inaccurate;
    }

    /// <summary>How much a member without weight would help. The amount is zero if none would.</summary>
    private readonly record struct Violation(int Member, double Amount);
}

using Chm.Identification.Trajectories.Solving;

namespace Chm.Identification.Trajectories.Diagnosis;

/// <summary>The physics' parameters with their errors, and what the readings leave open.</summary>
internal sealed class PhysicsEstimates
{
    // A standard error past this share of the range says no more than the range does.
    private const double Undetermined = 0.25;

    // Other parameters that make up for all but this share of one's effect make up for all of it, bar rounding.
    private const double LeastOwnEffect = 1e-8;

    // A parameter presses on its bound if, without the bound, it would pass it by this many standard errors.
    private const double Pressing = 2;

    // A push of less than this share of the range is rounding, however exact the data.
    private const double LeastPush = 1e-4;

    private readonly TrajectorySolution solution;
    private readonly FitCovariance covariance;
    private readonly ParameterSlots slots;

    public PhysicsEstimates(TrajectorySolution solution, FitCovariance covariance)
    {
        this.solution = solution;
        this.covariance = covariance;
        slots = solution.Problem.Slots;
    }

    /// <summary>If so, the standard errors measure that misfit, and cannot excuse a parameter on its bound.</summary>
    public bool IsFarFromTheReadings { get; init; }

    public OrderedDictionary<string, ParameterEstimate> ByName()
    {
        var natural = SharedUnits.ToModel(solution, covariance.Shared);
        foreach (int k in Indices().Where(IsUndetermined))
        {
            natural[k, k] = double.PositiveInfinity;
        }

        return ParameterEstimate.ByName(slots.Parameters, solution.Theta, natural, Episodes);
    }

    public IEnumerable<Warning> UndeterminedWarnings()
    {
        string[] names = [.. Indices().SelectMany(UndeterminedNames)];
        if (names.Length > 0)
        {
            yield return new Warning(
                "parameter-undetermined",
                $"The readings do not determine {Text.List(names)}: a change of a quarter of the range is lost in the "
                + "errors, or another parameter or a hidden state makes up for it. Fix one as a constant, or collect "
                + "data in which it matters.");
        }
    }

    public IEnumerable<Warning> BoundWarnings()
    {
        double[]? free = covariance.Equations.SolveFreely();
        foreach (int k in Indices().Where(k => free is not null && !IsUndetermined(k)))
        {
            var pressed = slots.Of(k).Select(slot => PressedBound(k, slot, free![slot]));
            if (pressed.FirstOrDefault(bound => bound is not null) is { } bound)
            {
                var parameter = slots.Parameters[k];
                yield return new Warning(
                    "parameter-at-bound",
                    $"The best {parameter.Name} lies at the {(bound == parameter.Low ? "lower" : "upper")} end of its "
                    + $"range, {Text.Number(bound)}, and the readings call for a value beyond it. Widen the range if "
                    + "that is physical, or look for a missing term.");
            }
        }
    }

    private IEnumerable<int> Indices() => Enumerable.Range(0, slots.Parameters.Count);

    private double ErrorOf(int slot) => Math.Sqrt(covariance.Shared[slot, slot]);

    private bool IsUndetermined(int parameter) => slots.Of(parameter).All(IsSlotUndetermined);

    /// <summary>The parameter, or its value in some logs, which spoils the mean that a model takes.</summary>
    private IEnumerable<string> UndeterminedNames(int parameter)
    {
        string name = slots.Parameters[parameter].Name;
        int[] episodes = slots.Of(parameter).IndicesWhere(IsSlotUndetermined);
        return IsUndetermined(parameter) ? [name] : episodes.Select(episode => $"{name} in log {episode + 1}");
    }

    private bool IsSlotUndetermined(int slot)
    {
        double alone = covariance.ErrorVariance / covariance.Equations.Curvature[slot, slot];

        // Below 1, a move across the whole range changes the cost by less than one reading's noise does.
        bool hasNoEffect = covariance.Equations.Curvature[slot, slot] < 1;
        return hasNoEffect || !(ErrorOf(slot) < Undetermined) || alone < LeastOwnEffect * covariance.Shared[slot, slot];
    }

    private ParameterEstimate[] Episodes(int k)
    {
        var parameter = slots.Parameters[k];
        return parameter.PerEpisode ? [.. slots.Of(k).Select(InSlot)] : [];

        ParameterEstimate InSlot(int slot)
        {
            double value = parameter.At(solution.Unknowns.Fractions[slot]);
            return IsSlotUndetermined(slot)
                ? new ParameterEstimate(value, double.PositiveInfinity)
                : new ParameterEstimate(value, ErrorOf(slot) * parameter.SlopeAt(value));
        }
    }

    private double? PressedBound(int k, int slot, double freeMove)
    {
        var parameter = slots.Parameters[k];
        var physics = solution.Problem.Physics;
        double fraction = solution.Unknowns.Fractions[slot];
        double push = Math.Max(LeastPush, IsFarFromTheReadings ? 0 : Pressing * ErrorOf(slot));
        bool isZeroDeadTime = parameter.Low == 0 && physics.Delays.Any(delay => delay.ParameterOf(physics) == k);
        if (fraction < LeastPush && freeMove < -push && !isZeroDeadTime)
        {
            return parameter.Low;
        }

        return fraction > 1 - LeastPush && freeMove > push ? parameter.High : null;
    }
}

using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>
/// Plans over the horizon and applies the first move. Its state is the last plan, which the next step starts from.
/// Errors z and moves v are in half-ranges from the target.
/// </summary>
internal sealed class MpcLaw : Law
{
    // The first step has no plan to linearise along, so it iterates.
    private const int FirstPasses = 3;

    // A move this close to a bound is on it, and a signal this little past a limit is within it.
    private const double SaturationTolerance = 1e-9;
    private const double LimitTolerance = 1e-3;

    private readonly MpcDesign design;
    private readonly Sampling sampling;
    private readonly int[] manipulated;
    private readonly StageLinearizer linearizer;
    private readonly LimitLinearizer limits;
    private readonly Goals goals;
    private readonly HorizonQp qp;
    private bool hasPlan;

    public MpcLaw(MpcDesign design, Sampling sampling, InputHistory history)
        : base(design.Setup)
    {
        this.design = design;
        this.sampling = sampling;
        manipulated = design.Setup.Frame.Manipulated;
        linearizer = new StageLinearizer(design.Setup, sampling, history);
        limits = new LimitLinearizer(design, sampling, history);
        goals = new Goals(design, sampling, history);
        qp = new HorizonQp(design, sampling);
        SetRateLimits();
    }

    public HorizonQp Qp => qp;

    public override void Start() => DropPlan();

    public override void Foresee(Target present, ReadOnlySpan<double> disturbance) =>
        qp.Goals = goals.Step(present, disturbance) ? goals : null;

    public override LawOutcome Step(ReadOnlySpan<double> state, Span<double> input)
    {
        for (int j = 0; j < manipulated.Length; j++)
        {
            qp.PreviousInput[j] = PreviousMove(j, input);
        }

        var status = Plan(state);
        hasPlan = VectorMath.AllFinite(qp.States.Data);
        ViolatedLimit = hasPlan ? MostViolatedLimit() : null;

        var conditions = ApplyFirstMove(input);
        if (status != QpStatus.Optimal || !hasPlan)
        {
            conditions |= ControlConditions.NotConverged;
        }

        return new LawOutcome(conditions);
    }

    public override LawOutcome Hold(Span<double> input)
    {
        DropPlan();
        return new LawOutcome(ApplyFirstMove(input) | ControlConditions.BadMeasurement);
    }

    protected override void Retarget(Regulator regulator)
    {
        qp.StateCost = regulator.StateCost;
        qp.Terminal = regulator.Cost;
        linearizer.Aim(Target);
        limits.Aim(Target, qp);
        SetInputBounds();
    }

    private void DropPlan()
    {
        hasPlan = false;
        ViolatedLimit = null;
    }

    private void SetInputBounds()
    {
        for (int j = 0; j < manipulated.Length; j++)
        {
            int k = manipulated[j];
            var input = design.Setup.Frame.Inputs[k];
            qp.Lower[j] = Target.InputError(k, input.Low);
            qp.Upper[j] = Target.InputError(k, input.High);
        }
    }

    private void SetRateLimits()
    {
        for (int i = 0; i < design.RatedMoves.Length; i++)
        {
            int k = manipulated[design.RatedMoves[i]];
            double mostPerStep = design.RateLimits[i] * sampling.Period / design.Setup.Frame.InputScale[k];
            qp.Lower[design.FirstRateRow + i] = -mostPerStep;
            qp.Upper[design.FirstRateRow + i] = mostPerStep;
        }
    }

    private QpStatus Plan(ReadOnlySpan<double> state)
    {
        if (hasPlan)
        {
            qp.Shift();
            return ImprovePlan(state);
        }

        qp.Clear();
        for (int pass = 1; pass < FirstPasses; pass++)
        {
            ImprovePlan(state);
        }

        return ImprovePlan(state);
    }

    // Linearises along the plan, and solves for a better one.
    private QpStatus ImprovePlan(ReadOnlySpan<double> state)
    {
        sampling.WriteErrors(Target, state, qp.States[0]);
        linearizer.LinearizeAlongPlan(qp, state);
        limits.LinearizeAlongPlan(qp);
        return qp.Solve();
    }

    private string? MostViolatedLimit()
    {
        string? name = null;
        double worst = LimitTolerance;
        for (int stage = 0; stage < design.Horizon; stage++)
        {
            for (int i = 0; i < design.LimitedSignals.Length; i++)
            {
                double error = qp.Constrained[stage, design.FirstLimitRow + i];
                double below = qp.Lower[design.FirstLimitRow + i] - error;
                double above = error - qp.Upper[design.FirstLimitRow + i];
                double violation = Math.Max(below, above);
                if (violation > worst)
                {
                    worst = violation;
                    name = above > below ? design.SignalLimits[i].HighName : design.SignalLimits[i].LowName;
                }
            }
        }

        return name;
    }

    // The input that was applied last, as a move within the bounds.
    private double PreviousMove(int j, ReadOnlySpan<double> input)
    {
        int k = manipulated[j];
        double move = Target.InputError(k, input[k]);
        return double.IsNaN(move) ? 0 : Math.Clamp(move, qp.Lower[j], qp.Upper[j]);
    }

    // With no plan, the move is to the target's input. Whatever the QP returned, it keeps the rate limits.
    private ControlConditions ApplyFirstMove(Span<double> input)
    {
        var conditions = ControlConditions.None;
        for (int j = 0; j < manipulated.Length; j++)
        {
            double planned = hasPlan ? qp.Inputs[0, j] : 0;
            double move = WithinRateLimit(j, planned, PreviousMove(j, input));
            if (Math.Min(move - qp.Lower[j], qp.Upper[j] - move) < SaturationTolerance)
            {
                conditions |= ControlConditions.Saturated;
            }

            int k = manipulated[j];
            input[k] = Target.InputAt(k, move);
        }

        return conditions;
    }

    private double WithinRateLimit(int j, double move, double previous)
    {
        int rated = Array.IndexOf(design.RatedMoves, j);
        if (rated < 0)
        {
            return move;
        }

        int row = design.FirstRateRow + rated;
        return Math.Clamp(move, previous + qp.Lower[row], previous + qp.Upper[row]);
    }
}

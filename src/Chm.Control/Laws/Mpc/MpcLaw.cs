using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>
/// Plans over the horizon and applies the first move. Its state is the last plan, which the next step starts from.
/// Errors e and moves v are in half-ranges from the target.
/// </summary>
internal sealed class MpcLaw : Law
{
    // The first step has no plan to linearise along, so it iterates.
    private const int FirstPasses = 3;

    // A move this close to a bound is on it, and a state this little past a limit is within it.
    private const double SaturationTolerance = 1e-9;
    private const double LimitTolerance = 1e-3;

    private readonly MpcDesign design;
    private readonly int[] manipulated;
    private readonly StageLinearizer linearizer;
    private readonly HorizonQp qp;
    private SteadyPoint target;
    private double period;
    private bool hasPlan;

    public MpcLaw(MpcDesign design)
    {
        this.design = design;
        manipulated = design.Setup.Frame.Manipulated;
        linearizer = new StageLinearizer(design.Setup);
        qp = new HorizonQp(design);
        target = new SteadyPoint(design.Setup.Frame);
    }

    public HorizonQp Qp => qp;

    public override bool Plans => true;

    public override Regulator? DesignRegulator(Linearization linear, double period) =>
        Regulator.Design(linear, period, design.Setup.Weights);

    public override void Start(double step)
    {
        period = step;
        DropPlan();
    }

    public override void Aim(SteadyPoint target, Regulator regulator)
    {
        this.target = target;
        qp.Terminal = regulator.Cost;
        linearizer.Aim(target);
        SetInputBounds();
        SetRateLimits();
        SetStateLimits();
    }

    public override LawOutcome Step(ReadOnlySpan<double> state, Span<double> input)
    {
        for (int j = 0; j < manipulated.Length; j++)
        {
            qp.PreviousInput[j] = PreviousMove(j, input);
        }

        var status = Plan(state);
        hasPlan = VectorMath.AllFinite(qp.States.Data);
        ViolatedLimit = MostViolatedLimit();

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
            qp.Lower[j] = target.InputError(k, input.Low);
            qp.Upper[j] = target.InputError(k, input.High);
        }
    }

    private void SetRateLimits()
    {
        for (int i = 0; i < design.RatedMoves.Length; i++)
        {
            int k = manipulated[design.RatedMoves[i]];
            double mostPerStep = design.RateLimits[i] * period / design.Setup.Frame.InputScale[k];
            qp.Lower[design.FirstRateRow + i] = -mostPerStep;
            qp.Upper[design.FirstRateRow + i] = mostPerStep;
        }
    }

    private void SetStateLimits()
    {
        for (int i = 0; i < design.LimitedStates.Length; i++)
        {
            int s = design.LimitedStates[i];
            qp.Lower[design.FirstLimitRow + i] = target.StateError(s, design.StateLimits[i].Low);
            qp.Upper[design.FirstLimitRow + i] = target.StateError(s, design.StateLimits[i].High);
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
        for (int s = 0; s < state.Length; s++)
        {
            qp.States[0, s] = target.StateError(s, state[s]);
        }

        linearizer.LinearizeAlongPlan(qp, state, period);
        return qp.Solve();
    }

    private string? MostViolatedLimit()
    {
        string? name = null;
        double worst = LimitTolerance;
        for (int stage = 1; stage <= design.Horizon; stage++)
        {
            for (int i = 0; i < design.LimitedStates.Length; i++)
            {
                double error = qp.States[stage, design.LimitedStates[i]];
                double below = qp.Lower[design.FirstLimitRow + i] - error;
                double above = error - qp.Upper[design.FirstLimitRow + i];
                double violation = Math.Max(below, above);
                if (violation > worst)
                {
                    worst = violation;
                    name = above > below ? design.StateLimits[i].HighName : design.StateLimits[i].LowName;
                }
            }
        }

        return name;
    }

    // The input that was applied last, as a move within the bounds.
    private double PreviousMove(int j, ReadOnlySpan<double> input)
    {
        int k = manipulated[j];
        double move = target.InputError(k, input[k]);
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
            input[k] = target.InputAt(k, move);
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

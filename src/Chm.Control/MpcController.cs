using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>
/// Model predictive control with hard input bounds and rate limits, soft state limits and a Riccati terminal cost. Each
/// step linearises the model along the last plan, shifted, and solves one dense QP from the last active set.
/// </summary>
public sealed class MpcController : ModelBasedController
{
    // The first step has no plan to linearise along, so it iterates.
    private const int FirstPasses = 3;

    // A stage keeps its Jacobians until its point has moved this many half-ranges. Its rate is always evaluated afresh.
    private const double Stale = 0.01;

    private readonly HorizonQp qp;
    private readonly int[] rated, limited;
    private readonly double[] rates, x, u, steadyRate, rate;
    private readonly (double Low, double High)[] limits;
    private readonly string[] limitNames;
    private readonly int maxIterations;
    private bool hasPlan;

    /// <summary>Builds the controller.</summary>
    /// <param name="model">A fitted model, or the plant itself.</param>
    /// <param name="options">The choices.</param>
    public MpcController(Dynamics model, MpcOptions? options = null)
        : base(model, options ??= new MpcOptions(), options.Limits)
    {
        int n = Frame.StateCount;
        Input[] manipulated = [.. Frame.Manipulated.Select(k => Frame.Inputs[k])];
        (rated, rates) = ([.. options.RateLimits.Keys.Select(name => manipulated.Find(name, "manipulated input"))], [.. options.RateLimits.Values]);
        (limited, limits) = ([.. options.Limits.Keys.Select(name => Frame.States.Find(name, "state"))], [.. options.Limits.Values]);
        var (key, cause) = options.Horizon < 1 ? ("horizon", "the horizon must be 1 step or more.")
            : options.MaxIterations < 1 ? ("max_iterations", "the iteration cap must be 1 or more.")
            : !rates.All(limit => limit > 0) ? ("rate_limits", "a rate limit must be above zero.")
            : !limits.All(limit => limit.Low < limit.High) ? ("limits", "a limit is reversed or empty. Write it as [low, high] with low < high.")
            : ("", null);
        if (cause is not null)
        {
            throw InputException.At(key, cause);
        }

        SizeLimits.Require(options.Horizon, SizeLimits.Horizon, "the horizon", "horizon");
        double rows = (double)options.Horizon * (manipulated.Length + rated.Length + limited.Length);
        SizeLimits.RequireMemory(16 * rows * rows * Environment.ProcessorCount, "This MPC", "Shorten its horizon.");
        limitNames = [.. limited.SelectMany((s, i) => (string[])[SteadyState.Describe(Frame.States[s], limits[i].Low, false), SteadyState.Describe(Frame.States[s], limits[i].High, true)])];
        qp = new HorizonQp(options.Horizon, n + Frame.InputCount, StateWeights, InputWeights, rated, limited);
        (x, u, steadyRate, rate, maxIterations) = (new double[n], new double[Frame.InputCount], new double[n], new double[n], options.MaxIterations ?? (10 * options.Horizon * manipulated.Length));
    }

    internal HorizonQp Problem => qp;

    private protected override bool Plans => true;

    private protected override void Restart() => (hasPlan, ViolatedLimit) = (false, null);

    private protected override void Retarget(Regulator regulator)
    {
        qp.Terminal = regulator.Cost;
        Predictor.Rate(Target.State, Target.Input, Predictor.Coefficients, steadyRate);
        int[] manipulated = Frame.Manipulated;
        for (int k = 0; k < manipulated.Length; k++)
        {
            var input = Frame.Inputs[manipulated[k]];
            (qp.Lower[k], qp.Upper[k]) = (InputError(k, input.Low), InputError(k, input.High));
        }

        for (int i = 0, row = manipulated.Length; i < rated.Length; i++, row++)
        {
            qp.Lower[row] = -(qp.Upper[row] = rates[i] * Period / Frame.InputScale[manipulated[rated[i]]]);
        }

        for (int i = 0, row = manipulated.Length + rated.Length; i < limited.Length; i++, row++)
        {
            (qp.Lower[row], qp.Upper[row]) = (StateError(limited[i], limits[i].Low), StateError(limited[i], limits[i].High));
        }
    }

    private protected override ControlConditions Law(ReadOnlySpan<double> state, Span<double> input, ref double value)
    {
        int[] manipulated = Frame.Manipulated;
        for (int k = 0; k < manipulated.Length; k++)
        {
            qp.PreviousInput[k] = Previous(k, input);
        }

        QpResult result = default;
        for (int pass = hasPlan ? FirstPasses - 1 : 0; pass < FirstPasses; pass++)
        {
            if (hasPlan || pass == 0)
            {
                qp.Shift(keep: hasPlan);
            }

            for (int s = 0; s < state.Length; s++)
            {
                qp.States[0, s] = StateError(s, state[s]);
            }

            for (int k = 0; k < qp.Stages.Length; k++)
            {
                Linearize(k, state);
            }

            result = qp.Solve(maxIterations);
        }

        hasPlan = VectorMath.AllFinite(qp.States.Data);
        ViolatedLimit = qp.WorstLimit() is >= 0 and int worst ? limitNames[worst] : null;
        return Apply(input, hasPlan) | (result.Status == QpStatus.Optimal && hasPlan ? ControlConditions.None : ControlConditions.NotConverged);
    }

    private protected override ControlConditions Hold(Span<double> input)
    {
        Restart();
        return Apply(input, planned: false) | ControlConditions.BadMeasurement;
    }

    private double StateError(int s, double value) => (value - Target.State[s]) / Frame.StateScale[s];

    private double InputError(int k, double value) => (value - Target.Input[Frame.Manipulated[k]]) / Frame.InputScale[Frame.Manipulated[k]];

    private double Previous(int k, ReadOnlySpan<double> input) =>
        InputError(k, input[Frame.Manipulated[k]]) is var error && double.IsNaN(error) ? 0 : Math.Clamp(error, qp.Lower[k], qp.Upper[k]);

    // Whatever the QP returned, the first move is clipped to the rate limits and the bounds.
    private ControlConditions Apply(Span<double> input, bool planned)
    {
        var conditions = ControlConditions.None;
        for (int k = 0; k < Frame.Manipulated.Length; k++)
        {
            double move = planned ? qp.Inputs[0, k] : 0, previous = Previous(k, input);
            if (Array.IndexOf(rated, k) is >= 0 and int i)
            {
                move = Math.Clamp(move, previous + qp.Lower[Frame.Manipulated.Length + i], previous + qp.Upper[Frame.Manipulated.Length + i]);
            }

            conditions |= Math.Min(move - qp.Lower[k], qp.Upper[k] - move) < 1e-9 ? ControlConditions.Saturated : 0;
            input[Frame.Manipulated[k]] = Target.Input[Frame.Manipulated[k]] + (move * Frame.InputScale[Frame.Manipulated[k]]);
        }

        return conditions;
    }

    // An exponential step about the planned point, which is exact for a linear plant and stable for a stiff one. The point is
    // kept between the ranges and the present state, since a fitted polynomial means nothing further out.
    private void Linearize(int k, ReadOnlySpan<double> now)
    {
        int[] manipulated = Frame.Manipulated;
        for (int s = 0; s < x.Length; s++)
        {
            var range = Frame.States[s];
            x[s] = Math.Clamp(Target.State[s] + (qp.States[k, s] * Frame.StateScale[s]), Math.Min(Math.Min(range.Low, now[s]), Target.State[s]), Math.Max(Math.Max(range.High, now[s]), Target.State[s]));
        }

        Target.Input.CopyTo(u, 0);
        for (int j = 0; j < manipulated.Length; j++)
        {
            u[manipulated[j]] += Math.Clamp(qp.Inputs[k, j], qp.Lower[j], qp.Upper[j]) * Frame.InputScale[manipulated[j]];
        }

        var stage = qp.Stages[k];
        Predictor.Rate(x, u, Predictor.Coefficients, rate);
        if (!VectorMath.AllFinite(rate) || (HasMoved(stage) && !Renew(stage)))
        {
            Target.State.CopyTo(x, 0);
            Target.Input.CopyTo(u, 0);
            Predictor.Rate(x, u, Predictor.Coefficients, rate);
            Renew(stage);
        }

        // The step from the errors (ē, v̄) ends at ē + Φ·(f − f_s), and the offset makes the linear model agree with that.
        for (int s = 0; s < x.Length; s++)
        {
            (x[s], rate[s]) = (StateError(s, x[s]), (rate[s] - steadyRate[s]) / Frame.StateScale[s]);
        }

        for (int j = 0; j < manipulated.Length; j++)
        {
            u[j] = InputError(j, u[manipulated[j]]);
        }

        for (int s = 0; s < x.Length; s++)
        {
            stage.Offset[s] = x[s] + SmallMatrices.Dot(rate, stage.Integral[s]) - SmallMatrices.Dot(x, stage.A[s]) - SmallMatrices.Dot(stage.B[s], u);
        }
    }

    private bool HasMoved(Stage stage)
    {
        bool near = true;
        for (int i = 0; i < stage.Point.Length; i++)
        {
            near &= i < x.Length ? Math.Abs(x[i] - stage.Point[i]) < Stale * Frame.StateScale[i] : Math.Abs(u[i - x.Length] - stage.Point[i]) < Stale * Frame.InputScale[i - x.Length];
        }

        return !near;
    }

    private bool Renew(Stage stage)
    {
        bool finite = Linear.At(x, u, Predictor.Coefficients);
        Linear.Discretize(Period, stage.A, stage.B).Data.CopyTo(stage.Integral.Data, 0);
        x.CopyTo(stage.Point, 0);
        u.CopyTo(stage.Point, x.Length);
        return finite;
    }
}

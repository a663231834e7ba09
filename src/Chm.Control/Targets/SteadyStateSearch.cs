using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>
/// Finds the steady state f(x, u) + d = 0 whose signals are nearest a setpoint, with the inputs in bounds. It takes
/// damped Gauss–Newton steps, each a <see cref="SteadyStateQp"/>, and allocates nothing. Distances are in half-ranges.
/// </summary>
internal sealed class SteadyStateSearch
{
    // The most steps of a search from a guess.
    private const int SearchIterations = 200;

    // The linearisation is trusted no further than the longest step. A search ends at the shortest.
    private const double LongestStep = 0.5, ShortestStep = 1e-11;

    // A search whose last step was longer than this has further to go.
    private const double SettledStep = 1e-7;

    // An output may move this many times as far as its slope foretold, and this much more, before a step is halved.
    private const double OutputOvershoot = 1.5, OutputAllowance = 0.01;
    private const int MostHalvings = 30;

    // Within these distances a point counts as steady, as at the setpoint, and as on a bound.
    private const double SteadyTolerance = 1e-4;
    private const double SetpointTolerance = 2e-3;
    private const double BoundTolerance = 1e-6;

    private readonly TargetDesign design;
    private readonly Variable[] unknowns;
    private readonly NamedBounds[] bounds;
    private readonly Linearization linear;
    private readonly OutputLinearization outputs;
    private readonly SteadyStateQp qp;
    private readonly StepDamping damping = new();
    private readonly double[] step, lastStep, drives;

    /// <summary>A search with no limits on the signals.</summary>
    public SteadyStateSearch(Dynamics model, Dynamics frame)
        : this(new TargetDesign(model, frame))
    {
    }

    public SteadyStateSearch(TargetDesign design)
    {
        this.design = design;
        unknowns = design.Unknowns;
        bounds = design.Bounds;
        Point = new SteadyPoint(design.Model, design.Frame);
        linear = new Linearization(design.Model, design.Frame);
        outputs = new OutputLinearization(design.Model, design.Frame);
        qp = new SteadyStateQp(design);
        step = new double[unknowns.Length];
        lastStep = new double[unknowns.Length];
        drives = new double[design.Model.DriveCount];
    }

    /// <summary>The last answer, from which the next search starts.</summary>
    public SteadyPoint Point { get; }

    public double[] State => Point.State;

    /// <summary>All the inputs. The caller sets the disturbances among them.</summary>
    public double[] Input => Point.Input;

    /// <summary>Whether the last search ended on a steady state.</summary>
    public bool IsSteady { get; private set; }

    /// <summary>Whether the last search ended with nowhere further to go.</summary>
    public bool HasSettled { get; private set; }

    /// <summary>Whether the last search ended with every target met.</summary>
    public bool MeetsTargets { get; private set; }

    /// <summary>What keeps the steady state from the setpoint, or null if nothing does.</summary>
    public string? BlockedBy { get; private set; }

    /// <summary>Whether every entry is NaN, which asks for the nominal point.</summary>
    public static bool NamesNoSignal(ReadOnlySpan<double> setpoint) => !setpoint.ContainsAnyExcept(double.NaN);

    /// <summary>Starts the next search from the setpoint, and from nominal values elsewhere.</summary>
    public void Guess(ReadOnlySpan<double> setpoint)
    {
        for (int i = 0; i < unknowns.Length; i++)
        {
            bool isNamed = i < State.Length && !double.IsNaN(setpoint[i]);
            Point.Unknown(i) = isNamed ? setpoint[i] : unknowns[i].Nominal;
        }
    }

    /// <summary>Searches boldly, and then with care if the setpoint seems out of reach.</summary>
    /// <param name="setpoint">Each signal's target, or NaN.</param>
    /// <param name="coefficients">The model's coefficients.</param>
    public void Solve(ReadOnlySpan<double> setpoint, ReadOnlySpan<double> coefficients)
    {
        Follow(setpoint, disturbance: [], coefficients, SearchIterations, caution: 0);

        // Where the bold search arrived, one more step only judges its answer, at the point where it ended.
        int carefulIterations = BlockedBy is null ? 1 : SearchIterations;
        Follow(setpoint, disturbance: [], coefficients, carefulIterations);
    }

    /// <summary>Moves the last answer to suit a changed disturbance or setpoint.</summary>
    /// <param name="setpoint">Each signal's target, or NaN.</param>
    /// <param name="disturbance">As <see cref="KalmanFilter.Disturbance"/>; empty for none.</param>
    /// <param name="coefficients">The model's coefficients.</param>
    /// <param name="iterations">The most steps to take.</param>
    /// <param name="caution">The first damping, per half-range by which the setpoint is missed.</param>
    public void Follow(
        ReadOnlySpan<double> setpoint,
        ReadOnlySpan<double> disturbance,
        ReadOnlySpan<double> coefficients,
        int iterations,
        double caution = StepDamping.UsualCaution)
    {
        bool wantsNominal = NamesNoSignal(setpoint);
        var goals = wantsNominal ? design.NominalSetpoint : setpoint;
        double imbalance = double.PositiveInfinity;
        double length = 0;
        Array.Clear(lastStep);
        qp.ForgetActiveBounds();
        damping.Start(caution);
        for (int iteration = 0; iteration < iterations; iteration++)
        {
            if (!TryLinearize(disturbance, coefficients))
            {
                // The last step left the equations' domain.
                TakeHalfBack();
                continue;
            }

            qp.SetObjective(Point, goals, damping.At(Miss(goals)));
            imbalance = qp.SetBalances(linear, Point.Drift);
            qp.SetOutputs(outputs);
            qp.Solve(step);

            length = Math.Sqrt(VectorMath.Dot(step, step));
            if (length <= ShortestStep || double.IsNaN(length))
            {
                break;
            }

            damping.Observe(length, turnsBack: VectorMath.Dot(step, lastStep) < 0);
            VectorMath.Scale(Math.Min(1, LongestStep / length), step, lastStep);
            Move(1, lastStep);
            ShortenForOutputs(coefficients);
            ReadOutputs(disturbance);
        }

        IsSteady = imbalance < SteadyTolerance;
        HasSettled = !(length > SettledStep);
        MeetsTargets = Miss(goals) <= SetpointTolerance;
        BlockedBy = wantsNominal || (IsSteady && MeetsTargets) ? null : FindObstacle();
        bool drifts = !IsSteady && TryLinearize(disturbance, coefficients);
        if (!drifts)
        {
            Array.Clear(Point.Drift);
        }
    }

    private bool TryLinearize(ReadOnlySpan<double> disturbance, ReadOnlySpan<double> coefficients)
    {
        design.Model.WriteDrivesAtRest(Input, drives);
        if (!linear.At(State, Input, coefficients) || !outputs.At(State, drives, coefficients))
        {
            return false;
        }

        for (int s = 0; s < State.Length; s++)
        {
            Point.Drift[s] = linear.Rate[s] + (disturbance.IsEmpty ? 0 : disturbance[s]);
        }

        ReadOutputs(disturbance);
        return true;
    }

    private void ReadOutputs(ReadOnlySpan<double> disturbance)
    {
        for (int i = 0; i < Point.Output.Length; i++)
        {
            double bias = disturbance.IsEmpty ? 0 : disturbance[State.Length + i];
            Point.Output[i] = outputs.Value[i] + (bias * outputs.Scale[i]);
        }
    }

    // From the flat part of a steep sensor's curve, a full step would leap to the flat part on the other side.
    private void ShortenForOutputs(ReadOnlySpan<double> coefficients)
    {
        if (Point.Output.Length == 0)
        {
            return;
        }

        Span<double> before = stackalloc double[Point.Output.Length];
        outputs.Value.CopyTo(before);
        for (int halvings = 0; halvings < MostHalvings && Overshoots(before, coefficients); halvings++)
        {
            TakeHalfBack();
        }
    }

    private bool Overshoots(ReadOnlySpan<double> before, ReadOnlySpan<double> coefficients)
    {
        design.Model.WriteDrivesAtRest(Input, drives);
        outputs.ValueAt(State, drives, coefficients);
        bool isAsForetold = true;
        for (int i = 0; i < before.Length; i++)
        {
            double change = Math.Abs(outputs.Value[i] - before[i]) / outputs.Scale[i];
            isAsForetold &= change <= (OutputOvershoot * Math.Abs(lastStep[State.Length + i])) + OutputAllowance;
        }

        return !isAsForetold;
    }

    private void TakeHalfBack()
    {
        VectorMath.Scale(0.5, lastStep, lastStep);
        Move(-1, lastStep);
    }

    private void Move(double sign, double[] by)
    {
        for (int i = 0; i < by.Length; i++)
        {
            ref double value = ref Point.Unknown(i);
            double moved = value + (sign * by[i] * unknowns[i].HalfRange);
            value = Math.Clamp(moved, bounds[i].Low, bounds[i].High);
        }
    }

    // The largest distance of a named signal from its setpoint.
    private double Miss(ReadOnlySpan<double> setpoint)
    {
        double miss = 0;
        for (int i = 0; i < design.SignalCount; i++)
        {
            if (!double.IsNaN(setpoint[i]))
            {
                miss = Math.Max(miss, Math.Abs(setpoint[i] - Point.Unknown(i)) / unknowns[i].HalfRange);
            }
        }

        return miss;
    }

    private string FindObstacle()
    {
        // Backwards, so that an input's bound is blamed before a signal's limit.
        for (int i = unknowns.Length - 1; i >= 0; i--)
        {
            double aboveLow = Point.Unknown(i) - bounds[i].Low;
            double belowHigh = bounds[i].High - Point.Unknown(i);
            if (Math.Min(aboveLow, belowHigh) < BoundTolerance * unknowns[i].HalfRange)
            {
                return aboveLow < belowHigh ? bounds[i].LowName : bounds[i].HighName;
            }
        }

        return "the balances themselves";
    }
}

using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>
/// Finds the steady state f(x, u) + d = 0 nearest a setpoint, with the inputs in bounds. It takes damped Gauss–Newton
/// steps, each a <see cref="SteadyStateQp"/>, and allocates nothing. Distances are in half-ranges.
/// </summary>
internal sealed class SteadyState
{
    // The most steps of a search from a guess.
    private const int SearchIterations = 200;

    // The linearisation is trusted no further than the longest step. A search ends at the shortest.
    private const double LongestStep = 0.5, ShortestStep = 1e-11;

    // The damping per half-range by which the setpoint is missed, and the miss below which none is added.
    private const double Caution = 3;
    private const double NegligibleMiss = 1e-4;

    // Damping rises fast while the steps swing, and fades slowly.
    private const double DampingGrowth = 4, DampingDecay = 0.9;

    // Within these distances a point counts as steady, as at the setpoint, and as on a bound.
    private const double SteadyTolerance = 1e-4;
    private const double SetpointTolerance = 2e-3;
    private const double BoundTolerance = 1e-6;

    private readonly Variable[] unknowns;
    private readonly NamedBounds[] bounds;
    private readonly Linearization linear;
    private readonly SteadyStateQp qp;
    private readonly double[] step, lastStep;

    /// <summary>A search with no limits on the states.</summary>
    public SteadyState(Dynamics model, Dynamics frame)
        : this(new TargetDesign(model, frame))
    {
    }

    public SteadyState(TargetDesign design)
    {
        unknowns = design.Unknowns;
        bounds = design.Bounds;
        Point = new SteadyPoint(design.Frame);
        linear = new Linearization(design.Model, design.Frame);
        qp = new SteadyStateQp(design);
        step = new double[unknowns.Length];
        lastStep = new double[unknowns.Length];
    }

    /// <summary>The last answer, from which the next search starts.</summary>
    public SteadyPoint Point { get; }

    public double[] State => Point.State;

    /// <summary>All the inputs. The caller sets the disturbances among them.</summary>
    public double[] Input => Point.Input;

    /// <summary>Whether the last search ended on a steady state.</summary>
    public bool IsSteady { get; private set; }

    /// <summary>What keeps the steady state from the setpoint, or null if nothing does.</summary>
    public string? BlockedBy { get; private set; }

    /// <summary>Whether every entry is NaN, which asks for the nominal point.</summary>
    public static bool NamesNoState(ReadOnlySpan<double> setpoint) => !setpoint.ContainsAnyExcept(double.NaN);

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
    /// <param name="setpoint">Each state's target, or NaN.</param>
    /// <param name="coefficients">The model's coefficients.</param>
    public void Solve(ReadOnlySpan<double> setpoint, ReadOnlySpan<double> coefficients)
    {
        Follow(setpoint, disturbance: [], coefficients, SearchIterations, caution: 0);
        int carefulIterations = BlockedBy is null ? 1 : SearchIterations;
        Follow(setpoint, disturbance: [], coefficients, carefulIterations);
    }

    /// <summary>Moves the last answer to suit a changed disturbance.</summary>
    /// <param name="setpoint">Each state's target, or NaN.</param>
    /// <param name="disturbance">d, in half-ranges per unit of time; empty for none.</param>
    /// <param name="coefficients">The model's coefficients.</param>
    /// <param name="iterations">The most steps to take.</param>
    /// <param name="caution">The damping per half-range by which the setpoint is missed.</param>
    public void Follow(
        ReadOnlySpan<double> setpoint,
        ReadOnlySpan<double> disturbance,
        ReadOnlySpan<double> coefficients,
        int iterations,
        double caution = Caution)
    {
        bool wantsNominal = NamesNoState(setpoint);
        double imbalance = double.PositiveInfinity;
        double swingDamping = 0;
        double lastLength = 0;
        Array.Clear(lastStep);
        qp.ForgetActiveBounds();
        for (int iteration = 0; iteration < iterations; iteration++)
        {
            if (!linear.At(State, Input, coefficients))
            {
                // The last step left the equations' domain: take half of it back.
                VectorMath.Scale(0.5, lastStep, lastStep);
                Move(-1, lastStep);
                continue;
            }

            // Where the setpoint is out of reach, the curvature that Gauss–Newton ignores is as large as the miss.
            double miss = Miss(setpoint);
            double missDamping = miss > NegligibleMiss ? caution * miss : 0;
            qp.SetObjective(Point, setpoint, wantsNominal, swingDamping + missDamping);
            imbalance = qp.SetBalances(linear, disturbance);
            qp.Solve(step);

            double length = Math.Sqrt(VectorMath.Dot(step, step));
            if (length <= ShortestStep || double.IsNaN(length))
            {
                break;
            }

            swingDamping = NextDamping(swingDamping, length, lastLength);
            lastLength = length;
            VectorMath.Scale(Math.Min(1, LongestStep / length), step, lastStep);
            Move(1, lastStep);
        }

        IsSteady = imbalance < SteadyTolerance;
        BlockedBy = wantsNominal ? null : FindObstacle(setpoint);
    }

    // Steps that swing back and forth mean curvature that the linearisation misses, as at a fold.
    private double NextDamping(double damping, double length, double lastLength)
    {
        bool swings = VectorMath.Dot(step, lastStep) < 0 && length > 0.5 * lastLength;
        return swings ? Math.Max(DampingGrowth * damping, SteadyStateQp.FreeStateWeight) : DampingDecay * damping;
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

    // The largest distance of a named state from its setpoint.
    private double Miss(ReadOnlySpan<double> setpoint)
    {
        double miss = 0;
        for (int s = 0; s < State.Length; s++)
        {
            if (!double.IsNaN(setpoint[s]))
            {
                miss = Math.Max(miss, Math.Abs(Point.StateError(s, setpoint[s])));
            }
        }

        return miss;
    }

    private string? FindObstacle(ReadOnlySpan<double> setpoint)
    {
        if (IsSteady && Miss(setpoint) <= SetpointTolerance)
        {
            return null;
        }

        // Backwards, so that an input's bound is blamed before a state's limit.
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

using System.Runtime.CompilerServices;

namespace Chm.Control;

/// <summary>
/// The step that Lin–Sontag, MPC and LQR share. The inputs stay in bounds whatever the readings, and a step allocates
/// nothing unless the setpoint is one it has not met.
/// </summary>
/// <remarks>
/// A step does this, in order:
/// <list type="number">
/// <item>The estimator, if there is one, turns the readings into a state and its disturbances.</item>
/// <item>If the setpoint has changed, its operating point is recalled or designed.</item>
/// <item>The target follows the disturbances to the model's steady state. If it moves, the law is aimed at it.</item>
/// <item>The law computes the inputs about the target. If the state is not finite, it holds them there.</item>
/// <item>The inputs are clipped to their bounds.</item>
/// </list>
/// </remarks>
public abstract class ModelBasedController : IController
{
    private readonly Dynamics frame;
    private readonly KalmanFilter? estimator;
    private readonly OperatingPoints operatingPoints;
    private readonly Target target;
    private readonly Law law;
    private readonly InputBounds bounds;

    // The estimator's own array, which it updates in place. Empty if there is no estimator.
    private readonly double[] disturbance;

    private double period;

    // Null from Start until a setpoint is chosen.
    private OperatingPoint? operatingPoint;

    private protected ModelBasedController(ControlSetup setup, Law law)
    {
        this.law = law;
        frame = setup.Frame;
        estimator = setup.Estimator is null ? null : new KalmanFilter(setup.Estimator);
        disturbance = estimator?.Disturbance ?? [];
        operatingPoints = new OperatingPoints(setup, law.DesignRegulator);
        target = new Target(setup.Target);
        bounds = new InputBounds(frame);
        IsMemoryless = estimator is null && !law.Plans;
    }

    /// <inheritdoc/>
    public bool IsMemoryless { get; }

    /// <summary>Whether it runs an estimator, because the options ask for one or a state is unmeasured.</summary>
    public bool HasEstimator => estimator is not null;

    /// <summary>The law as expressions, if it has such a form.</summary>
    internal SymbolicLaw? Symbolic => law.Symbolic;

    /// <inheritdoc/>
    public void Start(double step)
    {
        bool isAllowed = step > 0 || (step == 0 && IsMemoryless);
        if (!isAllowed)
        {
            throw new ArgumentOutOfRangeException(nameof(step), "This controller needs a sample time above zero.");
        }

        period = step;
        operatingPoint = null;
        estimator?.Start(step);
        operatingPoints.Start(step);
        law.Start(step);
    }

    /// <summary>
    /// Designs the law at the nominal point, unless a step has already chosen a setpoint. The first step would do so
    /// anyway: call this after <see cref="Start"/> to learn of a fault before the loop is closed.
    /// </summary>
    /// <exception cref="InputException">The model cannot be stabilised at the nominal point.</exception>
    public void Prepare()
    {
        if (operatingPoint is not null)
        {
            return;
        }

        double[] noSetpoint = [.. Enumerable.Repeat(double.NaN, frame.StateCount)];
        Aim(noSetpoint, frame.NominalInput);
    }

    /// <inheritdoc/>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ControlStatus Step(ReadOnlySpan<double> measurement, ReadOnlySpan<double> setpoint, Span<double> input)
    {
        bool isStarted = period != 0 || IsMemoryless;
        int states = frame.StateCount;
        if (!isStarted || measurement.Length != states || setpoint.Length != states || input.Length != frame.InputCount)
        {
            throw Misuse();
        }

        var state = estimator is null ? measurement : estimator.Step(measurement, input);
        var point = Aim(setpoint, input);
        var outcome = IsFinite(state) ? law.Step(state, input) : law.Hold(input);
        var clipping = bounds.Clip(input, target.Point);
        return new ControlStatus
        {
            Conditions = point.Conditions | outcome.Conditions | clipping,
            Lyapunov = double.IsNaN(outcome.Lyapunov) ? null : outcome.Lyapunov,
            ViolatedLimit = law.ViolatedLimit,
            SetpointBlockedBy = target.BlockedBy,
        };
    }

    // 0·x is zero for a finite x and NaN for any other, so the loop needs no branch.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsFinite(ReadOnlySpan<double> state)
    {
        double sum = 0;
        foreach (double value in state)
        {
            sum += 0 * value;
        }

        return sum == 0;
    }

    // The second and third parts of a step. With a fixed setpoint and no disturbances, neither has anything to do.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private OperatingPoint Aim(ReadOnlySpan<double> setpoint, ReadOnlySpan<double> input)
    {
        if (operatingPoint is null || !target.HasSetpoint(setpoint))
        {
            operatingPoint = operatingPoints.At(setpoint, previous: operatingPoint);
            target.ChangeSetpoint(setpoint, operatingPoint.Steady);
        }

        bool hasMoved = target.Step(input, disturbance);
        if (hasMoved)
        {
            law.Aim(target.Point, operatingPoint.Regulator);
        }

        return operatingPoint;
    }

    private ArgumentException Misuse() => new(
        $"Call Start first, then pass {frame.StateCount} measurements, {frame.StateCount} targets " +
        $"and {frame.InputCount} inputs.");
}

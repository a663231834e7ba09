using System.Runtime.CompilerServices;

namespace Chm.Control;

/// <summary>
/// The step that Lin–Sontag, MPC and LQR share. The inputs stay in bounds whatever the readings, and a step allocates
/// nothing.
/// </summary>
/// <remarks>
/// A step does this, in order:
/// <list type="number">
/// <item>The estimator, if there is one, turns the readings into a state and its disturbances.</item>
/// <item>If the setpoint has left its operating point, another is recalled or designed.</item>
/// <item>The target follows the disturbances to the model's steady state. If it moves, the law is aimed at it.</item>
/// <item>The state is predicted through the shortest dead time, if there is one.</item>
/// <item>The law computes the inputs about the target. If the state is not finite, it holds them there.</item>
/// <item>The inputs are clipped to their bounds.</item>
/// </list>
/// </remarks>
public abstract class ModelBasedController : IController
{
    private readonly LawDesign design;
    private readonly int stateCount, signalCount, inputCount;
    private readonly InputBounds bounds;
    private IForecast? forecast;
    private Guidance guidance;

    // Copied from the guidance, since the step of a continuous law is short enough for each indirection to show.
    private Law law;
    private double[] heldSetpoint;
    private bool isIdle;
    private ControlConditions standingConditions;
    private string? blockedBy;

    private protected ModelBasedController(LawDesign design)
    {
        this.design = design;
        var setup = design.Setup;
        stateCount = setup.Frame.StateCount;
        signalCount = setup.Signals.Length;
        inputCount = setup.Frame.InputCount;
        bounds = new InputBounds(setup.Frame);
        Signals = setup.Signals.Names();

        guidance = new Guidance(design, period: 0);
        Continuous = guidance;
        law = guidance.Law;
        heldSetpoint = guidance.Target.Setpoint;
    }

    /// <inheritdoc/>
    public bool IsMemoryless => design.IsMemoryless;

    /// <summary>The model's states and then its outputs, which is the order that <see cref="Step"/> expects.</summary>
    public IReadOnlyList<string> Signals { get; }

    /// <summary>Whether it runs an estimator, because the options ask for one or a state is unmeasured.</summary>
    public bool HasEstimator => design.Setup.Estimator is not null;

    /// <summary>The law for continuous feedback as expressions, if it has such a form.</summary>
    internal SymbolicLaw? Symbolic => Continuous.Law.Symbolic;

    /// <summary>The law for the present sample time.</summary>
    private protected Law Law => law;

    // It is kept for good, since a loop that has compiled the symbolic law reads that law's coefficients.
    private Guidance Continuous { get; }

    /// <inheritdoc/>
    public void LookAhead(IForecast? forecast) => this.forecast = forecast;

    /// <inheritdoc/>
    /// <exception cref="InputException">The dead times span too many of these steps.</exception>
    public void Start(double step)
    {
        bool isAllowed = step > 0 || (step == 0 && IsMemoryless);
        if (!isAllowed)
        {
            throw new ArgumentOutOfRangeException(nameof(step), "This controller needs a sample time above zero.");
        }

        if (step != guidance.Period)
        {
            guidance = step == 0 ? Continuous : new Guidance(design, step);
            law = guidance.Law;
            heldSetpoint = guidance.Target.Setpoint;
        }

        guidance.Start();
        isIdle = false;
    }

    /// <summary>
    /// Designs the law at the nominal point, unless a step has already chosen a setpoint. The first step would do so
    /// anyway: call this after <see cref="Start"/> to learn of a fault before the loop is closed.
    /// </summary>
    /// <exception cref="InputException">The model cannot be stabilised at the nominal point.</exception>
    public void Prepare()
    {
        if (!guidance.IsAimed)
        {
            AimAt([.. Enumerable.Repeat(double.NaN, signalCount)]);
        }
    }

    /// <inheritdoc/>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ControlStatus Step(ReadOnlySpan<double> measurement, ReadOnlySpan<double> setpoint, Span<double> input)
    {
        if (measurement.Length != signalCount || setpoint.Length != signalCount || input.Length != inputCount)
        {
            throw Misuse();
        }

        bool needsGuidance = !isIdle || !Target.AreSame(heldSetpoint, setpoint);
        var state = needsGuidance ? Guide(measurement, setpoint, input) : measurement[..stateCount];
        var outcome = IsFinite(state) ? law.Step(state, input) : law.Hold(input);
        var clipping = bounds.Clip(input, law);
        return new ControlStatus
        {
            Conditions = standingConditions | outcome.Conditions | clipping,
            Lyapunov = double.IsNaN(outcome.Lyapunov) ? null : outcome.Lyapunov,
            ViolatedLimit = law.ViolatedLimit,
            SetpointBlockedBy = blockedBy,
        };
    }

    /// <summary>Aims the law at a setpoint under nominal disturbances, without taking a step.</summary>
    internal void AimAt(ReadOnlySpan<double> setpoint)
    {
        guidance.AimAt(setpoint, design.Setup.Frame.NominalInput);
        isIdle = false;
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

    [MethodImpl(MethodImplOptions.NoInlining)]
    private ReadOnlySpan<double> Guide(
        ReadOnlySpan<double> measurement, ReadOnlySpan<double> setpoint, ReadOnlySpan<double> input)
    {
        if (guidance.Period == 0 && !IsMemoryless)
        {
            throw Misuse();
        }

        var state = guidance.Step(measurement, setpoint, input, forecast);
        isIdle = guidance.IsIdle;
        standingConditions = guidance.Conditions;
        blockedBy = guidance.Target.BlockedBy;
        return state;
    }

    private ArgumentException Misuse() => new(
        $"Call Start first, then pass {signalCount} measurements, {signalCount} targets and {inputCount} inputs.");
}

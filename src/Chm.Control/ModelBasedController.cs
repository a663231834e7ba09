using System.Runtime.CompilerServices;
using Chm.Identification.Koopman;

namespace Chm.Control;

/// <summary>
/// The part that Lin–Sontag, MPC and LQR share. Each step estimates the state and its disturbances, finds the model's steady
/// state for the setpoint, and applies the law about it. The inputs stay in bounds whatever the readings, and a step
/// allocates nothing unless the setpoint is one it has not met.
/// </summary>
public abstract class ModelBasedController : IController
{
    private readonly Estimator? estimator;
    private readonly double[] setpoint, low, high;
    private readonly int[] disturbances;
    private readonly List<OperatingPoint> known = [];
    private OperatingPoint? current;
    private ControlConditions standing;

    private protected ModelBasedController(Dynamics model, ControllerOptions options, IReadOnlyDictionary<string, (double Low, double High)>? limits = null)
    {
        (Model, Frame) = (model, options.Frame ?? model);
        Predictor = model is HybridModel hybrid && options.Bilinear ? hybrid.Bilinear : model;
        if (Frame.Manipulated.Length == 0)
        {
            throw new InputException("there is no manipulated input to control with. Declare one under 'inputs'.");
        }

        Variable[] weighted = [.. Frame.States, .. Frame.Manipulated.Select(k => Frame.Inputs[k])];
        double[] weights = [.. weighted.Select(_ => 1.0)];
        foreach (var (name, weight) in options.Weights)
        {
            int i = weighted.Find(name, "state or manipulated input");
            weights[i] = double.IsFinite(weight) && (weight > 0 || (weight == 0 && i < Frame.StateCount)) ? weight : throw InputException.At("weights", $"the weight of {name} must be above zero, or zero for a state.");
        }

        (StateWeights, InputWeights) = (weights[..Frame.StateCount], weights[Frame.StateCount..]);
        (Target, Linear, setpoint) = (new SteadyState(model, Frame, limits), new Linearization(Predictor, Frame), new double[Frame.StateCount]);
        (disturbances, low, high) = (Frame.Inputs.IndicesWhere(u => !u.Manipulated), [.. Frame.Inputs.Select(u => u.Low)], [.. Frame.Inputs.Select(u => u.High)]);
        estimator = options.Estimator is not null || Frame.States.Any(x => !x.Measured) ? new Estimator(model, Frame, options.Estimator ?? new EstimatorOptions()) : null;
    }

    /// <inheritdoc/>
    public bool IsMemoryless => estimator is null && !Plans;

    internal Dynamics Frame { get; }

    internal SteadyState Target { get; }

    /// <summary>The law as expressions, if it has such a form.</summary>
    internal virtual SymbolicLaw? Symbolic => null;

    private protected Dynamics Model { get; }

    /// <summary>The model that the law predicts with. Its rate at the target is subtracted, so the target is an exact equilibrium.</summary>
    private protected Dynamics Predictor { get; }

    private protected Linearization Linear { get; }

    private protected double[] StateWeights { get; }

    private protected double[] InputWeights { get; }

    private protected double Period { get; private set; }

    private protected string? ViolatedLimit { get; set; }

    /// <summary>Whether the law carries a plan from step to step.</summary>
    private protected virtual bool Plans => false;

    /// <inheritdoc/>
    public void Start(double step)
    {
        if (!(step > 0 || (step == 0 && IsMemoryless)))
        {
            throw new ArgumentOutOfRangeException(nameof(step), "This controller needs a sample time above zero.");
        }

        if (step != Period)
        {
            known.Clear();
        }

        (Period, current) = (step, null);
        estimator?.Start(step);
        Restart();
    }

    /// <inheritdoc/>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ControlStatus Step(ReadOnlySpan<double> measurement, ReadOnlySpan<double> setpoint, Span<double> input)
    {
        double[] held = this.setpoint;
        if (measurement.Length != held.Length || setpoint.Length != held.Length || input.Length != low.Length || (Period == 0 && !IsMemoryless))
        {
            throw Misuse();
        }

        var state = estimator is null ? measurement : estimator.Update(measurement, input);
        bool same = current is not null;
        double poison = 0;
        for (int i = 0; i < held.Length; i++)
        {
            same &= BitConverter.DoubleToInt64Bits(held[i]) == BitConverter.DoubleToInt64Bits(setpoint[i]);
            poison += 0 * state[i];
        }

        if (!same || estimator is not null || disturbances.Length > 0)
        {
            Aim(setpoint, input, same);
        }

        double value = double.NaN;
        var conditions = standing | (poison == 0 ? Law(state, input, ref value) : Hold(input)) | Clip(input);
        return new ControlStatus { Conditions = conditions, Lyapunov = double.IsNaN(value) ? null : value, ViolatedLimit = ViolatedLimit, SetpointBlockedBy = Target.BlockedBy };
    }

    /// <summary>Designs the law at the nominal point, unless a step has already chosen a setpoint.</summary>
    internal void EnsureAimed()
    {
        if (current is null)
        {
            Aim([.. setpoint.Select(_ => double.NaN)], Frame.NominalInput, same: false);
        }
    }

    /// <summary>Designs the law for the linearisation at a new setpoint. Null if that cannot be stabilised.</summary>
    private protected virtual Regulator? Design() => Regulator.Design(Linear, Period, StateWeights, InputWeights);

    /// <summary>Called when the design or the target has changed.</summary>
    private protected abstract void Retarget(Regulator regulator);

    private protected virtual void Restart()
    {
    }

    /// <summary>Writes the manipulated inputs for a finite state, and the Lyapunov function's value if there is one.</summary>
    private protected abstract ControlConditions Law(ReadOnlySpan<double> state, Span<double> input, ref double value);

    private protected virtual ControlConditions Hold(Span<double> input)
    {
        foreach (int k in Frame.Manipulated)
        {
            input[k] = Target.Input[k];
        }

        return ControlConditions.BadMeasurement;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ControlConditions Clip(Span<double> input)
    {
        var conditions = ControlConditions.None;
        foreach (int k in Frame.Manipulated)
        {
            conditions |= input[k] > low[k] && input[k] < high[k] ? ControlConditions.None : Bound(k, ref input[k]);
        }

        return conditions;
    }

    private ControlConditions Bound(int k, ref double input)
    {
        bool failed = double.IsNaN(input);
        input = Math.Clamp(failed ? Target.Input[k] : input, low[k], high[k]);
        return failed ? ControlConditions.NotConverged : ControlConditions.Saturated;
    }

    private ArgumentException Misuse() => new($"Call Start first, then pass {Frame.StateCount} measurements, {Frame.StateCount} targets and {Frame.InputCount} inputs.");

    private void Aim(ReadOnlySpan<double> wanted, ReadOnlySpan<double> input, bool same)
    {
        if (!same)
        {
            wanted.CopyTo(setpoint);
            current = Recall() ?? Meet();
            current.State.CopyTo(Target.State, 0);
            current.Input.CopyTo(Target.Input, 0);
        }

        bool moved = !same || estimator is not null;
        foreach (int k in disturbances)
        {
            if (double.IsFinite(input[k]) && input[k] != Target.Input[k])
            {
                (Target.Input[k], moved) = (input[k], true);
            }
        }

        if (moved)
        {
            Target.Follow(setpoint, estimator is null ? [] : estimator.Disturbance, Model.Coefficients, estimator is null ? 100 : 10);
            standing = current!.IsBorrowed ? ControlConditions.NotConverged : ControlConditions.None;
            Retarget(current.Regulator);
        }
    }

    private OperatingPoint? Recall()
    {
        foreach (var point in known)
        {
            if (point.Setpoint.AsSpan().SequenceEqual(setpoint))
            {
                return point;
            }
        }

        return null;
    }

    // The design depends on the setpoint alone, never on the run so far, so remembering it cannot change a result.
    private OperatingPoint Meet()
    {
        Frame.NominalInput.CopyTo(Target.Input, 0);
        Target.Guess(setpoint);
        Target.Solve(setpoint, Model.Coefficients);
        if ((Linear.At(Target.State, Target.Input, Predictor.Coefficients) ? Design() : null) is not { } regulator)
        {
            string where = Text.List(Frame.States.Select((x, i) => $"{x.Name} = {Text.Number(Target.State[i])}"));
            return current is null
                ? throw new InputException($"the model cannot be stabilised at {where}: it has an unstable or drifting mode there that no input reaches, or no finite slope. Check how the inputs enter it, and that they move in the training data.")
                : new OperatingPoint([.. setpoint], [.. Target.State], [.. Target.Input], current.Regulator, IsBorrowed: true);
        }

        if (known.Count == 64)
        {
            known.RemoveAt(0);
        }

        known.Add(new OperatingPoint([.. setpoint], [.. Target.State], [.. Target.Input], regulator, IsBorrowed: false));
        return known[^1];
    }

    private sealed record OperatingPoint(double[] Setpoint, double[] State, double[] Input, Regulator Regulator, bool IsBorrowed);
}

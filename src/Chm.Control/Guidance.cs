using System.Runtime.CompilerServices;
using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>
/// All that comes before the law in a step, at one sample time: it finds the state that the law acts on, and keeps
/// the law aimed at the target. <see cref="ModelBasedController"/> lists the order.
/// </summary>
internal sealed class Guidance
{
    private readonly int stateCount;
    private readonly bool hasMemory, hasDisturbances;
    private readonly InputHistory history;
    private readonly KalmanFilter? estimator;
    private readonly StatePredictor? predictor;
    private readonly OperatingPoints operatingPoints;
    private readonly double[] acting;

    // Null from Start until a setpoint is chosen.
    private OperatingPoint? operatingPoint;

    public Guidance(LawDesign design, double period)
    {
        var setup = design.Setup;
        var sampling = new Sampling(setup.Delays, period, design.Lead);
        design = design.For(sampling);
        int foreseenSteps = (int)Math.Ceiling(sampling.StepsAhead) + design.Horizon;
        var outlook = design.Horizon > 0 ? new Outlook(setup, period, foreseenSteps) : null;

        Period = period;
        stateCount = setup.Frame.StateCount;
        history = new InputHistory(setup.Delays, sampling, outlook);
        estimator = setup.Estimator is { } filter && period > 0 ? new KalmanFilter(filter, sampling, history) : null;
        bool seesThePresent = sampling.StepsAhead == 0 && sampling.Past.Length == 0;
        predictor = seesThePresent ? null : new StatePredictor(setup, sampling, history, EstimatedDisturbance);
        operatingPoints = new OperatingPoints(setup, sampling, design.NeedsRiccati);
        Target = new Target(setup);
        Law = design.CreateLaw(sampling, history);

        acting = new double[setup.Frame.InputCount];
        hasMemory = !design.IsMemoryless || predictor is not null;
        hasDisturbances = setup.Frame.MeasuredDisturbances().Length > 0;
    }

    public double Period { get; }

    public Law Law { get; }

    public Target Target { get; }

    public bool IsAimed => operatingPoint is not null;

    /// <summary>Whether steps have nothing to do here for as long as the setpoint stays.</summary>
    public bool IsIdle => IsAimed && Target.HasSettled && !hasMemory && !hasDisturbances;

    /// <summary>What stopped short in the last step, if anything did.</summary>
    public ControlConditions Conditions
    {
        get
        {
            bool stoppedShort = operatingPoint is { IsDesigned: false } || predictor is { StoppedShort: true };
            return stoppedShort || !Target.HasSettled ? ControlConditions.NotConverged : ControlConditions.None;
        }
    }

    /// <summary>The estimator's own array, which it updates in place. Empty if there is no estimator.</summary>
    private double[] EstimatedDisturbance => estimator?.Disturbance ?? [];

    /// <summary>Forgets any earlier run.</summary>
    public void Start()
    {
        operatingPoint = null;
        history.Forget();
        estimator?.Start();
        predictor?.Start();
        Law.Start();
    }

    /// <summary>Returns the state for the law, in the user's units. It may not be finite.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public ReadOnlySpan<double> Step(
        ReadOnlySpan<double> measurement,
        ReadOnlySpan<double> setpoint,
        ReadOnlySpan<double> input,
        IForecast? forecast)
    {
        if (!hasMemory)
        {
            AimAt(setpoint, input);
            return measurement[..stateCount];
        }

        history.Record(input);
        history.Outlook?.Step(forecast, setpoint, input);
        var state = Estimate(measurement);

        history.WriteActing(steps: 0, acting);
        AimAt(setpoint, acting);
        Law.Foresee(Target, EstimatedDisturbance);
        return predictor is not null && VectorMath.AllFinite(state) ? predictor.Step(state) : state;
    }

    /// <summary>Aims the law at a setpoint, under the measured disturbances among some inputs.</summary>
    public void AimAt(ReadOnlySpan<double> setpoint, ReadOnlySpan<double> input)
    {
        var regulator = TakeUpSetpoint(setpoint).Regulator;
        if (Target.Step(setpoint, input, EstimatedDisturbance))
        {
            Law.Aim(Target.Point, regulator);
        }
    }

    private ReadOnlySpan<double> Estimate(ReadOnlySpan<double> measurement)
    {
        if (estimator is null)
        {
            return measurement[..stateCount];
        }

        Target.MarkOutOfDate();
        return estimator.Step(measurement);
    }

    private OperatingPoint TakeUpSetpoint(ReadOnlySpan<double> setpoint)
    {
        if (operatingPoint is null || !operatingPoint.Serves(setpoint))
        {
            operatingPoint = operatingPoints.At(setpoint, previous: operatingPoint);
            Target.Restart(operatingPoint.Steady);
        }

        return operatingPoint;
    }
}

using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>Integrates ẋ = f(x, drives) + d while the drives are held.</summary>
internal sealed class DisturbedFlow : IOdeSystem
{
    private const double Tolerance = 1e-6;

    private readonly Dynamics model;
    private readonly double[] stateScale;
    private readonly double[] disturbance;
    private readonly Integrator integrator;
    private readonly double[] end;

    /// <param name="model">The equations.</param>
    /// <param name="frame">The system whose ranges apply.</param>
    /// <param name="disturbance">The estimator's own array, which it updates in place; empty for none.</param>
    public DisturbedFlow(Dynamics model, Dynamics frame, double[] disturbance)
    {
        this.model = model;
        this.disturbance = disturbance;
        stateScale = frame.StateScale;
        Drives = new double[model.DriveCount];
        end = new double[frame.StateCount];
        integrator = new Integrator(this, frame.StateCount, frame.States.Nominals(), stateScale, Tolerance);
    }

    /// <summary>The caller sets these before it advances.</summary>
    public double[] Drives { get; }

    /// <inheritdoc cref="Integrator.Reset"/>
    public void Reset() => integrator.Reset();

    /// <summary>Moves a state on. False, with the state as it was, if the solution ceases to exist.</summary>
    public bool TryAdvance(Span<double> state, double duration)
    {
        integrator.Restart(0, state);
        if (!integrator.Advance(duration, duration, end))
        {
            integrator.Reset();
            return false;
        }

        end.CopyTo(state);
        return true;
    }

    public void Rate(ReadOnlySpan<double> y, Span<double> rate)
    {
        if (Drives.Length > model.InputCount)
        {
            model.DrivenRate(y, Drives, model.Coefficients, rate);
        }
        else
        {
            model.Rate(y, Drives, model.Coefficients, rate);
        }

        if (disturbance.Length > 0)
        {
            VectorMath.AddProduct(disturbance.AsSpan(0, end.Length), stateScale, rate[..end.Length]);
        }
    }
}

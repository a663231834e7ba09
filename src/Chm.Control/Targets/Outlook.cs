using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>An <see cref="IForecast"/>, read at each sample that a plan reaches. Row 0 is the present.</summary>
internal sealed class Outlook(ControlSetup setup, double period, int steps)
{
    /// <summary>Whether anything is foreseen. If not, only the present row is kept.</summary>
    public bool IsKnown { get; private set; }

    public Matrix Inputs { get; } = new(steps + 1, setup.Frame.InputCount);

    private Matrix Setpoints { get; } = new(steps + 1, setup.Signals.Length);

    public ReadOnlySpan<double> SetpointAt(int step) => Setpoints[IsKnown ? step : 0];

    public void Step(IForecast? forecast, ReadOnlySpan<double> setpoint, ReadOnlySpan<double> input)
    {
        IsKnown = forecast is not null;
        setpoint.CopyTo(Setpoints[0]);
        for (int step = 1; forecast is not null && step <= steps; step++)
        {
            setpoint.CopyTo(Setpoints[step]);
            input.CopyTo(Inputs[step]);
            forecast.Foresee(step * period, Setpoints[step], Inputs[step]);
        }
    }
}

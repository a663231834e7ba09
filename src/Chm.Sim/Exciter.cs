using Chm.Control;
using Chm.Core.Numerics;

namespace Chm.Sim;

/// <summary>
/// The experimenter, in a controller's place. It adds random moves to every input, about its nominal value or about
/// what the experiment's own controller asks.
/// </summary>
internal sealed class Exciter(Dynamics plant, ExperimentOptions options, Schedule schedule) : IController
{
    private const int DefaultHoldSteps = 20;

    private readonly IController? feedback =
        options.Controller is { } controller ? MappedController.For(plant, controller, schedule) : null;

    private readonly double[] moves = new double[plant.InputCount];
    private readonly double[] visible = new double[plant.Signals.Count];
    private RandomStream random = new(schedule.Seed, Draw.Experiment);
    private long stepsTaken;
    private long holdSteps;

    public void LookAhead(IForecast? forecast) => feedback?.LookAhead(forecast);

    public void Start(double step)
    {
        double hold = options.Hold ?? (DefaultHoldSteps * step);
        holdSteps = Math.Max(1, (long)Math.Round(hold / step));
        feedback?.Start(step);
    }

    public ControlStatus Step(ReadOnlySpan<double> measurement, ReadOnlySpan<double> setpoint, Span<double> input)
    {
        if (stepsTaken % holdSteps == 0)
        {
            DrawMoves();
        }

        var status = feedback?.Step(MeasuredOnly(measurement), setpoint, input) ?? default;
        for (int k = 0; k < moves.Length; k++)
        {
            bool isControlled = feedback is not null && plant.Inputs[k].Manipulated;
            double centre = isControlled ? input[k] : plant.NominalInput[k];
            input[k] = moves[k] + centre;
        }

        stepsTaken++;
        return status;
    }

    private void DrawMoves()
    {
        for (int k = 0; k < moves.Length; k++)
        {
            double draw = random.Uniform(-1, 1);
            double level = options.Signal == Excitation.Prbs ? Math.CopySign(1, draw) : draw;
            moves[k] = options.Amplitude * plant.InputScale[k] * level;
        }
    }

    /// <summary>The experimenter reads every state, but the controller sees only the plant's own sensors.</summary>
    private double[] MeasuredOnly(ReadOnlySpan<double> measurement)
    {
        for (int s = 0; s < visible.Length; s++)
        {
            visible[s] = plant.Signals[s] is State { Measured: false } ? double.NaN : measurement[s];
        }

        return visible;
    }
}

using Chm.Control;
using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Identification.Vle;

namespace Chm.Sim;

/// <summary>How an experiment moves the inputs.</summary>
public enum Excitation
{
    /// <summary>To a new random level after each hold.</summary>
    Steps,

    /// <summary>A pseudo-random binary sequence between two levels.</summary>
    Prbs,
}

/// <summary>The design of a logged experiment on a simulated plant.</summary>
public sealed record ExperimentOptions
{
    /// <summary>How the inputs move. Each has a sequence of its own.</summary>
    public Excitation Signal { get; init; }

    /// <summary>The size of the moves, as a fraction of half of each input's range.</summary>
    public double Amplitude { get; init; } = 0.5;

    /// <summary>How long each level lasts. The default is 20 steps.</summary>
    public double? Hold { get; init; }

    /// <summary>A controller that the moves are added to, for a plant that cannot run open loop.</summary>
    public IController? Controller { get; init; }

    /// <summary>The initial state. The default is the nominal point.</summary>
    public IReadOnlyList<double>? Start { get; init; }
}

/// <summary>Makes training data from a simulated plant.</summary>
public static class Experiment
{
    /// <summary>Exact rates at random points of the states' and inputs' ranges, in columns <c>STATE_dot</c>.</summary>
    /// <param name="plant">The plant.</param>
    /// <param name="count">The number of rows.</param>
    /// <param name="seed">The seed.</param>
    public static Table Samples(Dynamics plant, int count, long seed = 0)
    {
        string[] names = [.. plant.States.Names(), .. plant.Inputs.Names(), .. plant.States.Select(x => x.Name + "_dot")];
        RequireSize(count, names.Length, "samples");
        var random = new RandomStream(seed, Draw.Experiment);
        var rows = new double[count][];
        for (int r = 0; r < count; r++)
        {
            double[] x = [.. plant.States.Select(s => s.At(random.Uniform()))], u = [.. plant.Inputs.Select(i => i.At(random.Uniform()))], rate = new double[x.Length];
            plant.Evaluate(x, u, rate);
            rows[r] = VectorMath.AllFinite(rate)
                ? [.. x, .. u, .. rate]
                : throw new InputException($"the plant has no finite rate at {Text.List(plant.States.Select((s, i) => $"{s.Name} = {Text.Number(x[i])}"))}. Narrow the states' ranges.");
        }

        return MemoryTable.FromRows("generated samples", names, rows);
    }

    /// <summary>A log of time, every state with the schedule's noise, and the inputs. Measured disturbances are moved too.</summary>
    /// <param name="plant">The plant.</param>
    /// <param name="schedule">The duration, step, noise and seed.</param>
    /// <param name="options">The design.</param>
    /// <exception cref="InputException">The plant diverges under this design.</exception>
    public static Table Log(Dynamics plant, Schedule schedule, ExperimentOptions? options = null)
    {
        options ??= new ExperimentOptions();
        string[] names = ["t", .. plant.States.Names(), .. plant.Inputs.Names()];
        schedule.Validate(plant);
        RequireSize(schedule.Steps, names.Length, "step");
        if (!(options.Amplitude >= 0) || options.Hold <= 0)
        {
            throw new InputException("the hold must be above zero, and the amplitude not below.");
        }

        // The experimenter logs every state and sets every input, which a controller may not.
        var rig = Dynamics.FromDelegate(
            plant.States.Select(x => new State(x.Name, x.Low, x.High) { Nominal = x.Nominal }),
            plant.Inputs.Select(u => new Input(u.Name, u.Low, u.High) { Nominal = u.Nominal }),
            plant.Rate,
            plant.Parameters,
            plant.Constants);
        var loop = new Loop(rig, new Exciter(plant, options, schedule.Seed), schedule with { Feedback = Feedback.Sampled }).Start([.. options.Start ?? plant.States.Nominals()], run: -1);
        var rows = new List<double[]>();
        for (long index = 0; loop.Step(index); index++)
        {
            rows.Add(loop.Current.HasDiverged
                ? throw new InputException($"the plant diverges at t = {Text.Number(loop.Current.Time)} of the experiment. Lower its 'amplitude', or run it under 'feedback'.")
                : [loop.Current.Time, .. loop.Measurement, .. loop.Current.InputValues]);
        }

        return MemoryTable.FromRows("generated log", names, rows);
    }

    /// <summary>Exact bubble points at random x, in the columns x, y, T (K) and P (kPa).</summary>
    /// <param name="truth">The mixture.</param>
    /// <param name="condition">The temperature or the pressure.</param>
    /// <param name="count">The number of rows.</param>
    /// <param name="seed">The seed.</param>
    public static Table BubblePoints(VleModel truth, Condition condition, int count, long seed = 0)
    {
        RequireSize(count, 4, "samples");
        var random = new RandomStream(seed, Draw.Experiment);
        var points = Enumerable.Range(0, count).Select(_ => random.Uniform()).Order().Select(x => truth.BubblePoint(x, condition));
        return MemoryTable.FromRows("generated bubble points", ["x", "y", "T", "P"], [.. points.Select(p => new[] { p.X, p.Y, p.T, p.P })]);
    }

    private static void RequireSize(long rows, int columns, string key)
    {
        SizeLimits.Require(rows > 0 ? rows : throw InputException.At(key, "the number of rows must be 1 or more."), SizeLimits.GeneratedRows, "the number of generated rows", key);
        SizeLimits.RequireMemory(rows * ((24.0 * columns) + 40), "The generated data", "Ask for fewer rows.");
    }

    private sealed class Exciter(Dynamics plant, ExperimentOptions options, long seed) : IController
    {
        private readonly double[] levels = new double[plant.InputCount], readings = new double[plant.StateCount];
        private RandomStream random = new(seed, Draw.Experiment);
        private long index, hold;

        public void Start(double step)
        {
            hold = Math.Max(1, (long)Math.Round((options.Hold ?? (20 * step)) / step));
            options.Controller?.Start(step);
        }

        public ControlStatus Step(ReadOnlySpan<double> measurement, ReadOnlySpan<double> setpoint, Span<double> input)
        {
            for (int k = 0; k < levels.Length; k++)
            {
                double level = index % hold == 0 ? random.Uniform(-1, 1) : double.NaN;
                levels[k] = double.IsNaN(level) ? levels[k] : options.Amplitude * plant.InputScale[k] * (options.Signal == Excitation.Prbs ? Math.CopySign(1, level) : level);
            }

            for (int s = 0; s < readings.Length; s++)
            {
                readings[s] = plant.States[s].Measured ? measurement[s] : double.NaN;
            }

            var status = options.Controller?.Step(readings, setpoint, input) ?? default;
            for (int k = 0; k < levels.Length; k++)
            {
                input[k] = levels[k] + (options.Controller is not null && plant.Inputs[k].Manipulated ? input[k] : plant.NominalInput[k]);
            }

            index++;
            return status;
        }
    }
}

using Chm.Core.Equations;
using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Identification.Vle;

namespace Chm.Sim;

/// <summary>Makes training data from a simulated plant.</summary>
public static class Experiment
{
    /// <summary>A study numbers its runs from 0, so none of them meets the noise that was trained on.</summary>
    private const long NoiseStream = -1;

    // The memory of generated data: about three copies of each number, and an array for each row.
    private const double BytesPerCell = 24;
    private const double BytesPerRow = 40;

    /// <summary>Exact rates at random points of the states' and inputs' ranges, in columns <c>STATE_dot</c>.</summary>
    /// <param name="plant">The plant.</param>
    /// <param name="count">The number of rows.</param>
    /// <param name="seed">The seed.</param>
    public static Table Samples(Dynamics plant, int count, long seed = 0)
    {
        if (plant.States.FirstOrDefault(x => x.PlantOnly) is { } extra)
        {
            throw InputException.At(
                "samples",
                $"the plant's rates depend on {extra.Name}, which no model has, so a fit cannot use samples of them. "
                + "Generate a 'log'.");
        }

        var rateNames = plant.States.Select(x => x.Name + "_dot");
        string[] names = [.. plant.States.Names(), .. plant.Inputs.Names(), .. rateNames];
        RequireSize(count, names.Length, "samples");

        var random = new RandomStream(seed, Draw.Experiment);
        var rows = new double[count][];
        for (int r = 0; r < count; r++)
        {
            double[] state = RandomPoint(plant.States, ref random);
            double[] input = RandomPoint(plant.Inputs, ref random);
            rows[r] = [.. state, .. input, .. FiniteRate(plant, state, input)];
        }

        return MemoryTable.FromRows("generated samples", names, rows);
    }

    /// <summary>
    /// A log of time, the states, the inputs and the outputs, with the schedule's noise. Measured disturbances are
    /// moved too. States that only the plant has are left out.
    /// </summary>
    /// <param name="plant">The plant.</param>
    /// <param name="schedule">The duration, step, noise and seed.</param>
    /// <param name="options">The design.</param>
    /// <exception cref="InputException">The plant diverges under this design.</exception>
    public static Table Log(Dynamics plant, Schedule schedule, ExperimentOptions? options = null)
    {
        options ??= new ExperimentOptions();
        int[] states = plant.States.IndicesWhere(x => options.MeasuredOnly ? x.Measured : !x.PlantOnly);
        var stateNames = states.Select(s => plant.States[s].Name);
        string[] names = ["t", .. stateNames, .. plant.Inputs.Names(), .. plant.Outputs.Names()];
        schedule.Validate(plant);
        RequireSize(schedule.Steps, names.Length, "step");
        if (!(options.Amplitude >= 0) || options.Hold <= 0)
        {
            throw new InputException("the hold must be above zero, and the amplitude not below.");
        }

        var exciter = new Exciter(plant, options, schedule);
        var loop = new Loop(FullyInstrumented(plant), exciter, schedule with { Feedback = Feedback.Sampled });
        loop.Start([.. options.Start ?? plant.States.Nominals()], NoiseStream);
        return MemoryTable.FromRows("generated log", names, Record(loop, states));
    }

    /// <summary>Exact bubble points at random x, in the columns x, y, T (K) and P (kPa).</summary>
    /// <param name="truth">The mixture.</param>
    /// <param name="condition">The temperature or the pressure.</param>
    /// <param name="count">The number of rows.</param>
    /// <param name="seed">The seed.</param>
    public static Table BubblePoints(VleModel truth, Condition condition, int count, long seed = 0)
    {
        string[] names = ["x", "y", "T", "P"];
        RequireSize(count, names.Length, "samples");

        var random = new RandomStream(seed, Draw.Experiment);
        double[] fractions = new double[count];
        for (int r = 0; r < count; r++)
        {
            fractions[r] = random.Uniform();
        }

        Array.Sort(fractions);
        var points = fractions.Select(x => truth.BubblePoint(x, condition));
        double[][] rows = [.. points.Select(point => new[] { point.X, point.Y, point.T, point.P })];
        return MemoryTable.FromRows("generated bubble points", names, rows);
    }

    private static void RequireSize(long rows, int columns, string key)
    {
        if (rows < 1)
        {
            throw InputException.At(key, "the number of rows must be 1 or more.");
        }

        SizeLimits.Require(rows, SizeLimits.GeneratedRows, "the number of generated rows", key);
        double bytes = rows * ((BytesPerCell * columns) + BytesPerRow);
        SizeLimits.RequireMemory(bytes, "The generated data", "Ask for fewer rows.");
    }

    private static double[] RandomPoint(IReadOnlyList<Variable> variables, ref RandomStream random)
    {
        double[] point = new double[variables.Count];
        for (int i = 0; i < point.Length; i++)
        {
            point[i] = variables[i].At(random.Uniform());
        }

        return point;
    }

    private static double[] FiniteRate(Dynamics plant, double[] state, double[] input)
    {
        double[] rate = new double[state.Length];
        plant.Evaluate(state, input, rate);
        if (!VectorMath.AllFinite(rate))
        {
            string where = Text.List(plant.States.Zip(state, (x, value) => $"{x.Name} = {Text.Number(value)}"));
            throw new InputException($"the plant has no finite rate at {where}. Narrow the states' ranges.");
        }

        return rate;
    }

    /// <summary>The experimenter reads every state and sets every input, which a controller may not.</summary>
    private static ReframedDynamics FullyInstrumented(Dynamics plant) => new(
        plant,
        plant.States.Select(x => new State(x.Name, x.Low, x.High) { Nominal = x.Nominal }),
        plant.Inputs.Select(u => new Input(u.Name, u.Low, u.High) { Nominal = u.Nominal }),
        plant.Outputs);

    /// <summary>
    /// Runs a loop to its end. A row is the time, the readings of some states, the inputs, and the readings of the
    /// outputs under those inputs, which is how a fit takes a row.
    /// </summary>
    private static List<double[]> Record(Loop loop, int[] states)
    {
        var rows = new List<double[]>();
        for (long index = 0; loop.Step(index); index++)
        {
            var sample = loop.Current;
            if (sample.HasDiverged)
            {
                throw new InputException(
                    $"the plant diverges at t = {Text.Number(sample.Time)} of the experiment. "
                    + "Lower its 'amplitude', or run it under 'feedback'.");
            }

            double[] readings = [.. sample.SignalValues.Zip(loop.ReadingErrors, (value, error) => value + error)];
            double[] outputs = readings[sample.State.Count..];
            rows.Add([sample.Time, .. states.Select(s => readings[s]), .. sample.InputValues, .. outputs]);
        }

        return rows;
    }
}

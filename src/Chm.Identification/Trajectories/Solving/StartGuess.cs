using Chm.Core.Numerics;
using Chm.Identification.Logs;
using Chm.Identification.Trajectories.Simulation;

namespace Chm.Identification.Trajectories.Solving;

/// <summary>
/// A first guess of a segment's starting state, made without simulating. A state with readings takes its nearest one.
/// The hidden states then make the outputs match their readings, the measured states move as their readings do, and
/// themselves move little.
/// </summary>
internal sealed class StartGuess
{
    // The weights of the three wishes, each measured in half-ranges. A rate counts by its effect over a few rows.
    private const double OutputWeight = 10;
    private const double RowsOfRate = 5;
    private const double NominalWeight = 0.03;

    // A guess stays within this many half-ranges of the nominal point.
    private const double Reach = 3;

    private const int Iterations = 15;
    private const double Tolerance = 1e-2;

    private readonly HybridEquations equations;
    private readonly Dynamics physics;
    private readonly Segment segment;
    private readonly double[] drives;
    private readonly double?[] readings;
    private readonly int[] hidden;

    private StartGuess(HybridEquations equations, Segment segment)
    {
        this.equations = equations;
        this.segment = segment;
        physics = equations.Physics;
        drives = new Drives(equations, segment.Log, segment.From).Values;
        readings = [.. physics.Signals.Select((_, signal) => NearestReading(signal))];
        hidden = readings[..physics.StateCount].IndicesWhere(reading => reading is null);
    }

    public static double[] Of(HybridEquations equations, Segment segment) => new StartGuess(equations, segment).Solve();

    private double[] Solve()
    {
        double[] nominal = new double[hidden.Length];
        if (hidden.Length == 0)
        {
            return StateAt(nominal);
        }

        var problem = new DenseLeastSquares(
            Evaluate, [.. hidden.Select(_ => -Reach)], [.. hidden.Select(_ => Reach)]);
        return StateAt(problem.Minimize(nominal, Iterations, Tolerance)?.Unknowns ?? nominal);
    }

    private double? NearestReading(int signal)
    {
        if (!segment.Log.Reads(signal))
        {
            return null;
        }

        double[] values = segment.Log.Readings[signal];
        int before = Array.FindLastIndex(values, segment.From, double.IsFinite);
        int? after = segment.Log.NextReading(signal, segment.From);
        if (before >= 0 && (after is null || segment.From - before < after - segment.From))
        {
            return values[before];
        }

        return after is { } row ? values[row] : null;
    }

    /// <summary>The slope between a state's next two readings, or zero.</summary>
    private double ReadRate(int state)
    {
        var log = segment.Log;
        if (readings[state] is null
            || log.NextReading(state, segment.From) is not { } first
            || log.NextReading(state, first + 1) is not { } second)
        {
            return 0;
        }

        return (log.Readings[state][second] - log.Readings[state][first]) / (log.Time[second] - log.Time[first]);
    }

    /// <summary>The state with its hidden entries so many half-ranges from nominal.</summary>
    private double[] StateAt(double[] deviations)
    {
        double[] x = [.. physics.States.Select((state, s) => readings[s] ?? state.Nominal)];
        foreach (var (i, state) in hidden.Index())
        {
            x[state] += deviations[i] * physics.StateScale[state];
        }

        return x;
    }

    private DenseLeastSquares.Errors Evaluate(double[] deviations)
    {
        double[] x = StateAt(deviations);
        var rows = RateRows(x).Concat(OutputRows(x)).ToList();
        for (int i = 0; i < hidden.Length; i++)
        {
            double[] row = new double[hidden.Length + 1];
            row[i] = NominalWeight;
            row[^1] = NominalWeight * deviations[i];
            rows.Add(row);
        }

        return DenseLeastSquares.Errors.FromRows(rows, hidden.Length);
    }

    private IEnumerable<double[]> RateRows(double[] x)
    {
        double[] rate = new double[x.Length];
        var linearisation = new RateLinearisation(equations);
        equations.Rate(x, drives, rate);
        linearisation.Evaluate(x, drives);
        for (int s = 0; s < x.Length; s++)
        {
            double weight = RowsOfRate * segment.Log.Step / physics.StateScale[s];
            yield return Row(weight, linearisation.Slopes, s, rate[s] - ReadRate(s));
        }
    }

    private IEnumerable<double[]> OutputRows(double[] x)
    {
        double[] outputs = new double[physics.Outputs.Count];
        var slopes = new Matrix(outputs.Length, equations.SlopeWidth);
        equations.Observe(x, drives, outputs);
        equations.OutputSlopes(x, drives, slopes);
        for (int o = 0; o < outputs.Length; o++)
        {
            if (readings[x.Length + o] is { } reading)
            {
                yield return Row(OutputWeight / physics.Outputs[o].HalfRange, slopes, o, outputs[o] - reading);
            }
        }
    }

    private double[] Row(double weight, Matrix slopes, int row, double error) =>
        [.. hidden.Select(s => weight * slopes[row, s] * physics.StateScale[s]), weight * error];
}

using Chm.Core.Numerics;

namespace Chm.Identification.Logs;

/// <summary>A model's prediction over a log, with NaN before its start and after it diverged.</summary>
internal sealed record Prediction(Episode Episode, double[][] States, double? DivergedAt)
{
    /// <summary>The RMS error of each state over several predictions, in its own unit; infinite if one diverged.</summary>
    public static double[] Rmse(IReadOnlyList<Prediction> predictions) => [.. Enumerable.Range(0, predictions[0].States.Length).Select(s =>
        predictions.Any(p => p.DivergedAt is not null)
            ? double.PositiveInfinity
            : VectorMath.Rms([.. predictions.SelectMany(p => p.States[s].Zip(p.Episode.States[s], (a, b) => a - b)).Where(double.IsFinite)]))];
}

/// <summary>Runs a model from a logged state under the logged inputs, with no further help from the measurements.</summary>
internal sealed class FreeRun : IOdeSystem
{
    /// <summary>A run this many half-ranges from the nominal point has diverged.</summary>
    private const double Escape = 1000;

    private readonly Dynamics model;
    private readonly Integrator integrator;
    private readonly double[] state, input, centre;

    public FreeRun(Dynamics model, double tolerance)
    {
        (this.model, state, input, centre) = (model, new double[model.StateCount], new double[model.InputCount], model.States.Nominals());
        integrator = new Integrator(this, state.Length, centre, model.StateScale, tolerance);
    }

    /// <summary>The run over a whole log from its first known state, started afresh from the readings after every <paramref name="horizon"/>.</summary>
    public static Prediction Whole(Dynamics model, Episode episode, double horizon = double.PositiveInfinity, double tolerance = 1e-9)
    {
        int rows = episode.Time.Length, first = Enumerable.Range(0, rows).FirstOrDefault(episode.IsKnown, -1);
        if (first < 0)
        {
            throw new InputException("no row has a reading of every state, so a run has nowhere to start. Fill in the states of the first row.", episode.Source, episode.Lines[0]);
        }

        double[][] states = [.. model.States.Select(_ => Enumerable.Repeat(double.NaN, rows).ToArray())];
        int reached = new FreeRun(model, tolerance).Run(episode, first, rows - 1, horizon, (row, x) =>
        {
            for (int s = 0; s < x.Length; s++)
            {
                states[s][row] = x[s];
            }
        });
        return new Prediction(episode, states, reached < rows - 1 ? episode.Time[reached + 1] : null);
    }

    public void Rate(ReadOnlySpan<double> y, Span<double> rate) => model.Rate(y, input, model.Coefficients, rate);

    /// <summary>Reports the state at each row from <paramref name="from"/> to <paramref name="to"/>, and returns the last row reached.</summary>
    public int Run(Episode episode, int from, int to, double horizon, Action<int, double[]> report)
    {
        double[] time = episode.Time;
        double started = time[from];
        integrator.Reset();
        Start(from);
        report(from, state);
        for (int row = from; row < to;)
        {
            // Integrate straight through the rows over which the input stands still, in time measured from the first.
            int end = row + 1;
            while (end < to && !IsRestart(end) && !InputChangesAt(end))
            {
                end++;
            }

            for (int k = 0; k < input.Length; k++)
            {
                input[k] = episode.Inputs[k][row];
            }

            integrator.Restart(0, state);
            for (double origin = time[row]; row < end; row++)
            {
                if (!integrator.Advance(time[row + 1] - origin, time[end] - origin, state) || HasEscaped())
                {
                    return row;
                }

                report(row + 1, state);
            }

            if (IsRestart(row))
            {
                Start(row);
            }
        }

        return to;

        bool IsRestart(int row) => time[row] - started >= horizon && episode.IsKnown(row);

        bool InputChangesAt(int row) => Array.Exists(episode.Inputs, u => u[row] != u[row - 1]);

        void Start(int row)
        {
            started = time[row];
            for (int s = 0; s < state.Length; s++)
            {
                state[s] = episode.Bridged[s][row];
            }
        }
    }

    private bool HasEscaped()
    {
        for (int s = 0; s < state.Length; s++)
        {
            if (!(Math.Abs(state[s] - centre[s]) < Escape * model.StateScale[s]))
            {
                return true;
            }
        }

        return false;
    }
}

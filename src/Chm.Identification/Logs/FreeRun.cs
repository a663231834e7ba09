using Chm.Core.Numerics;

namespace Chm.Identification.Logs;

/// <summary>Runs a model from a logged state under the logged inputs, with no further help from the readings.</summary>
internal sealed class FreeRun : IOdeSystem
{
    /// <summary>Tight enough for the integrator to play no part in a figure that users are given.</summary>
    private const double FineTolerance = 1e-9;

    private readonly Dynamics model;
    private readonly Integrator integrator;
    private readonly double[] state;
    private readonly double[] input;
    private readonly double[] nominalState;

    /// <summary>The time at which the state was last taken from the readings.</summary>
    private double startTime;

    public FreeRun(Dynamics model, double tolerance)
    {
        this.model = model;
        state = new double[model.StateCount];
        input = new double[model.InputCount];
        nominalState = model.States.Nominals();
        integrator = new Integrator(this, state.Length, nominalState, model.StateScale, tolerance);
    }

    /// <summary>The run over a whole episode, from its first known state.</summary>
    /// <param name="model">The model.</param>
    /// <param name="episode">The episode.</param>
    /// <param name="horizon">The time after which the run starts afresh from the readings.</param>
    /// <param name="tolerance">The integrator's tolerance.</param>
    public static Prediction Whole(
        Dynamics model,
        Episode episode,
        double horizon = double.PositiveInfinity,
        double tolerance = FineTolerance)
    {
        int firstRow = FirstKnownRow(episode);
        int lastRow = episode.RowCount - 1;
        double[][] states = [.. model.States.Select(_ => Enumerable.Repeat(double.NaN, episode.RowCount).ToArray())];

        int reached = new FreeRun(model, tolerance).Run(episode, firstRow, lastRow, horizon, Record);
        double? divergedAt = reached < lastRow ? episode.Time[reached + 1] : null;
        return new Prediction(episode, states, divergedAt);

        void Record(int row, double[] state)
        {
            for (int s = 0; s < state.Length; s++)
            {
                states[s][row] = state[s];
            }
        }
    }

    public void Rate(ReadOnlySpan<double> y, Span<double> rate) => model.Rate(y, input, model.Coefficients, rate);

    /// <summary>Runs over a stretch, reporting each row with its state. False if the run diverges.</summary>
    public bool TryRun(Stretch stretch, double horizon, Action<int, double[]> report) =>
        Run(stretch.Episode, stretch.From, stretch.To, horizon, report) == stretch.To;

    private static int FirstKnownRow(Episode episode)
    {
        for (int row = 0; row < episode.RowCount; row++)
        {
            if (episode.IsKnown(row))
            {
                return row;
            }
        }

        throw new InputException(
            "no row has a reading of every state, so a run has nowhere to start. Fill in the states of the first row.",
            episode.Source,
            episode.Lines[0]);
    }

    /// <returns>The last row that was reached.</returns>
    private int Run(Episode episode, int from, int to, double horizon, Action<int, double[]> report)
    {
        integrator.Reset();
        StartFromReadings(episode, from);
        report(from, state);

        int row = from;
        while (row < to)
        {
            // Integrate straight through the rows over which the input stands still.
            int end = row + 1;
            while (end < to && !IsRestartDue(episode, end, horizon) && !episode.InputChangesAt(end))
            {
                end++;
            }

            row = RunUnderOneInput(episode, row, end, report);
            if (row < end)
            {
                return row;
            }

            if (IsRestartDue(episode, row, horizon))
            {
                StartFromReadings(episode, row);
            }
        }

        return to;
    }

    /// <returns>The last row that was reached.</returns>
    private int RunUnderOneInput(Episode episode, int from, int to, Action<int, double[]> report)
    {
        for (int k = 0; k < input.Length; k++)
        {
            input[k] = episode.Inputs[k][from];
        }

        // Time is measured from the first row, so that large stamps cost no precision.
        double[] time = episode.Time;
        double origin = time[from];
        integrator.Restart(0, state);
        for (int row = from; row < to; row++)
        {
            if (!integrator.Advance(time[row + 1] - origin, time[to] - origin, state) || HasEscaped())
            {
                return row;
            }

            report(row + 1, state);
        }

        return to;
    }

    private bool IsRestartDue(Episode episode, int row, double horizon) =>
        episode.Time[row] - startTime >= horizon && episode.IsKnown(row);

    private void StartFromReadings(Episode episode, int row)
    {
        startTime = episode.Time[row];
        for (int s = 0; s < state.Length; s++)
        {
            state[s] = episode.Bridged[s][row];
        }
    }

    private bool HasEscaped() => Escape.HasHappened(state, nominalState, model.StateScale);
}

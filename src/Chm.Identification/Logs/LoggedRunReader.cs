using Chm.Core.Delays;
using Chm.Core.Numerics;
using Chm.Core.Tables;

namespace Chm.Identification.Logs;

/// <summary>Turns tables into <see cref="LoggedRun"/>s of a system's signals and inputs.</summary>
internal sealed class LoggedRunReader(Dynamics system, TimeUnit unit)
{
    // A gap is measured against the log's longer waits, so that rows which are always uneven make none.
    private const double LongWaitQuantile = 0.9;

    /// <summary>Whether tables are told of gaps and missing inputs. False where another reader tells them.</summary>
    public bool NotesGaps { get; init; } = true;

    /// <summary>Reads logs to fit or validate on. Each is broken where its inputs are unknown for too long.</summary>
    /// <param name="tables">The logs. Each has a column for every output and measured state.</param>
    /// <param name="maxGap">The longest wait that is no gap.</param>
    public List<LoggedRun> ReadBrokenAtGaps(IReadOnlyList<Table> tables, double? maxGap)
    {
        var logs = new List<LoggedRun>();
        int episode = 0;
        foreach (var table in tables)
        {
            RequireSignalColumns(table);
            foreach (var rows in ReadEpisodes(table))
            {
                var runs = UnbrokenRuns(rows, maxGap);
                if (NotesGaps)
                {
                    NoteGaps(table, rows, runs);
                }

                logs.AddRange(runs.Select(run => Record(table, rows, episode, run)));
                episode++;
            }
        }

        return logs;
    }

    /// <summary>Reads a table to predict over, straight through any gap. It need have no signal's column.</summary>
    public List<LoggedRun> ReadWhole(Table table)
    {
        var logs = new List<LoggedRun>();
        foreach (var rows in ReadEpisodes(table))
        {
            var resumptions = UnbrokenRuns(rows, maxGap: null).Skip(1).Select(run => run.Start.Value).ToHashSet();
            table.NoteRows(
                "log-gap",
                rows.Lines,
                resumptions.Contains,
                "came after a gap. The run takes the inputs as held through it, and is wrong after it if they moved");
            logs.Add(Record(table, rows, logs.Count, 0..rows.Time.Length));
        }

        return logs;
    }

    /// <summary>The stretches of rows over which a moving input is unknown for too long.</summary>
    private static IEnumerable<Range> GapsIn(double[] time, double[] input, double? maxGap)
    {
        int[] known = input.IndicesWhere(double.IsFinite);
        bool isConstant = known.All(row => input[row] == input[known[0]]);
        if (known.Length < 2 || (isConstant && maxGap is null))
        {
            yield break;
        }

        double[] waits = Differences.Of([.. known.Select(row => time[row])]);
        double longest = maxGap ?? Gaps.LongestBridged(Statistics.Quantile(waits, LongWaitQuantile));
        for (int i = 0; i < waits.Length; i++)
        {
            if (waits[i] > longest)
            {
                yield return known[i]..known[i + 1];
            }
        }

        if (time[known[0]] - time[0] > longest)
        {
            yield return 0..known[0];
        }

        if (time[^1] - time[known[^1]] > longest)
        {
            yield return known[^1]..(time.Length - 1);
        }
    }

    private static List<Range> UnbrokenRuns(Rows rows, double? maxGap)
    {
        // An interval is numbered by the row that begins it, so the last row begins none.
        bool[] isKnown = [.. rows.Time.Select((_, row) => row + 1 < rows.Time.Length)];

        // A log without inputs is treated as if it had a constant one, so that 'max_gap' still breaks it.
        foreach (double[] input in rows.Inputs.DefaultIfEmpty(new double[rows.Time.Length]))
        {
            foreach (var gap in GapsIn(rows.Time, input, maxGap))
            {
                isKnown.AsSpan(gap).Clear();
            }
        }

        var runs = new List<Range>();
        for (int first = 0; first < isKnown.Length;)
        {
            int last = Array.IndexOf(isKnown, false, first);
            if (last > first)
            {
                runs.Add(first..(last + 1));
            }

            first = last + 1;
        }

        return runs;
    }

    private static void NoteGaps(Table table, Rows rows, List<Range> runs)
    {
        bool[] isUsed = new bool[rows.Time.Length];
        runs.ForEach(run => isUsed.AsSpan(run).Fill(true));
        var resumptions = runs.Skip(1).Select(run => run.Start.Value).ToHashSet();
        table.NoteRows(
            "log-gap",
            rows.Lines,
            resumptions.Contains,
            "came after a gap, where the fit starts afresh. 'max_gap' sets how long a gap is");
        table.NoteRows("rows-dropped", rows.Lines, row => !isUsed[row], "lay in a gap and went unused");
    }

    private void RequireSignalColumns(Table table)
    {
        int[] columns = FindSignals(table);
        foreach (var (index, signal) in system.Signals.Index())
        {
            if (columns[index] < 0 && signal is not State { Measured: false })
            {
                string remedy = signal is State
                    ? "If no sensor reads this state, give it 'measured: false'."
                    : "If no sensor reads this output, remove it.";
                throw table.NoColumn(signal.Name, remedy);
            }
        }
    }

    // The time and the inputs are looked up too, so that no signal takes a column that is theirs.
    private int[] FindSignals(Table table) =>
        table.Find(["t", .. system.Signals.Names(), .. system.Inputs.Names()], "t")[1..(system.Signals.Count + 1)];

    private IEnumerable<Rows> ReadEpisodes(Table table)
    {
        int[] logged = FindSignals(table).IndicesWhere(column => column >= 0);
        string[] names = [.. logged.Select(signal => system.Signals[signal].Name), .. system.Inputs.Names()];
        foreach (var log in Log.Read(table, names, unit))
        {
            double[] unread = [.. Enumerable.Repeat(double.NaN, log.Rows.Count)];
            double[][] readings = [.. system.Signals.Select(_ => unread)];
            foreach (var (column, signal) in logged.Index())
            {
                readings[signal] = log.Rows.Columns[1 + column];
            }

            var rows = new Rows(log.Time, log.Rows.Lines, readings, log.Rows.Columns[(1 + logged.Length)..]);
            CheckInputs(table, rows);
            yield return rows;
        }
    }

    private void CheckInputs(Table table, Rows rows)
    {
        foreach (var (values, input) in rows.Inputs.Zip(system.Inputs))
        {
            if (!values.Any(double.IsFinite))
            {
                throw table.Error(
                    rows.Lines[0],
                    $"the input {input.Name} has no readings from this row on. "
                    + "Check its column and the 'missing' values.");
            }
        }

        table.NoteRows(
            "input-missing",
            rows.Lines,
            row => NotesGaps && row + 1 < rows.Time.Length && rows.Inputs.Any(input => double.IsNaN(input[row])),
            "lacked an input's reading, so its neighbours stand in for it");
    }

    private LoggedRun Record(Table table, Rows rows, int episode, Range run)
    {
        double[] time = rows.Time[run];
        double[] elapsed = [.. time.Select(t => t - time[0])];
        double[][] readings = [.. rows.Readings.Select(signal => signal[run])];
        double[][] inputs = [.. rows.HeldInputs.Select(input => input[run])];
        return new LoggedRun(table.Source, episode, time, rows.Lines[run], readings, inputs)
        {
            BeginsEpisode = run.Start.Value == 0,
            Histories = [.. system.Inputs.Select((input, k) => History(input.Between, rows.Inputs[k][run], inputs[k]))],
            Step = time.Length > 1 ? Gaps.UsualStep(time) : 1,
        };

        // A line or a spline passes through the real readings, and the first row, only.
        DelayLine History(Between between, double[] logged, double[] held)
        {
            int[] known = [.. logged.IndicesWhere(double.IsFinite).Prepend(0).Distinct()];
            double[] knots = [.. known.Select(row => elapsed[row])];
            return DelayLine.FromLog(knots, [.. known.Select(row => held[row])], between);
        }
    }

    /// <summary>The columns of one episode, with NaN for each missing cell.</summary>
    private sealed record Rows(double[] Time, long[] Lines, double[][] Readings, double[][] Inputs)
    {
        /// <summary>The inputs with their missing cells filled in.</summary>
        public double[][] HeldInputs => field ??= [.. Inputs.Select(input => Gaps.Hold(input))];
    }
}

using System.Text;
using Chm.Sim;
using Chm.Sim.Studies;

namespace Chm.Cli.Output;

/// <summary>
/// Records a paced run in flat memory. Rows go to trajectories.partial.csv as they come, whole lines at a time, so a kill loses
/// only the last few milliseconds. At the end they are sorted by controller into trajectories.csv.
/// </summary>
internal sealed class PacedRecorder : IDisposable
{
    private readonly FileStream file;
    private readonly Dynamics system;
    private readonly string[] names;
    private readonly TrajectoryRows rows;
    private readonly RunMetrics[] metrics;
    private readonly Sample?[] latest;
    private readonly int? benchmark;
    private int unwritten;

    public PacedRecorder(OutputFolder folder, Dynamics system, string[] names, StateLimit[] limits, int? benchmark)
    {
        // What an earlier run left when it was killed is its only record, so it is not overwritten.
        string path = Enumerable.Range(1, int.MaxValue).Select(i => Path.Combine(folder.Root, $"trajectories.partial{(i == 1 ? "" : $"-{i}")}.csv")).First(name => !File.Exists(name));
        (this.system, this.names, this.benchmark, file) = (system, names, benchmark, new FileStream(path, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.Read, 0));
        (rows, metrics, latest) = (new TrajectoryRows(), [.. names.Select(_ => new RunMetrics(system, limits))], new Sample?[names.Length]);
        Results = [.. names.Select(name => new ControllerResult(name, system.StateCount) { Traces = { new Trace(1000) } })];
        TrajectoryRows.WriteHeader(file, system);
    }

    public ControllerResult[] Results { get; }

    public bool IsEmpty => latest[0] is null;

    public void Add(Sample sample)
    {
        int c = Math.Max(0, Array.IndexOf(names, sample.Controller));
        latest[c] = sample;
        rows.Add(names[c], 0, sample);
        metrics[c].Add(sample);
        Results[c].Traces[0].Add(sample);
        for (int other = 0; benchmark is { } b && other < names.Length; other++)
        {
            if (latest[other]?.Time == sample.Time && latest[b]?.Time == sample.Time)
            {
                StudyWorker.Widen(Results[other].Gaps, latest[other]!, latest[b]!);
            }
        }

        if (++unwritten == 1000)
        {
            Flush();
        }
    }

    public void Flush()
    {
        rows.MoveTo(file);
        unwritten = 0;
    }

    /// <summary>Completes the results, and writes the sorted rows.</summary>
    public void Finish(string path)
    {
        using var sorted = new StreamWriter(path) { NewLine = "\n" };
        TrajectoryRows.WriteHeader(sorted.BaseStream, system);
        foreach (var (c, name) in names.Index())
        {
            string prefix = Text.CsvCell(name) + ",0,";
            file.Position = 0;
            using var reader = new StreamReader(file, Encoding.UTF8, false, 1 << 16, leaveOpen: true);
            while (reader.ReadLine() is { } line)
            {
                sorted.Write(line.StartsWith(prefix, StringComparison.Ordinal) ? line + "\n" : "");
            }

            Results[c].RunList.Add(metrics[c].Result);
            Results[c].Traces.RemoveAll(trace => trace.Rows.Count == 0);
        }
    }

    public void Dispose() => file.Dispose();

    /// <summary>Removes the partial file, once its rows are in trajectories.csv.</summary>
    public void Discard()
    {
        file.Dispose();
        File.Delete(file.Name);
    }
}

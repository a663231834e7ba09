using System.Text;
using Chm.Control;
using Chm.Sim;
using Chm.Sim.Metrics;
using Chm.Sim.RealTime;
using Chm.Sim.Studies;

namespace Chm.Reports.Recording;

/// <summary>
/// Records a paced run in flat memory. Rows go to trajectories.partial.csv as they come, whole lines at a time, so a
/// kill loses only the last few milliseconds. At the end they are sorted by controller into trajectories.csv.
/// </summary>
internal sealed class PacedRecorder : IDisposable
{
    /// <summary>A paced run is the only run, so this is its number in the rows.</summary>
    private const int Run = 0;

    /// <summary>A recorder that never catches up still writes after this many rows.</summary>
    private const int MostUnwrittenRows = 1000;

    private const int PointsPerTrace = 1000;
    private const int ReadBufferBytes = 1 << 16;

    private readonly Dynamics system;
    private readonly string[] names;
    private readonly Track[] tracks;
    private readonly Track? benchmark;
    private readonly FileStream file;
    private readonly TrajectoryRows rows = new();
    private int unwrittenRows;

    /// <param name="folder">Where the partial file goes.</param>
    /// <param name="system">The system that the samples describe.</param>
    /// <param name="controllers">The controllers, by name.</param>
    /// <param name="limits">The limits whose violations are counted.</param>
    /// <param name="benchmark">The name of the controller from which the others' gaps are measured.</param>
    public PacedRecorder(
        string folder,
        Dynamics system,
        IReadOnlyDictionary<string, IController> controllers,
        IReadOnlyDictionary<string, (double Low, double High)> limits,
        string? benchmark)
    {
        var signalLimits = SignalLimit.From(system, limits);
        this.system = system;
        names = [.. controllers.Keys];
        tracks = [.. names.Select(name => new Track(ResultFor(name), system, signalLimits))];
        this.benchmark = Array.Find(tracks, track => track.Result.Name == benchmark);
        file = new FileStream(UnusedPath(folder), FileMode.CreateNew, FileAccess.ReadWrite, FileShare.Read, 0);
        TrajectoryRows.WriteHeader(file, system);

        ControllerResult ResultFor(string name) =>
            new(name, system, benchmark) { IsOpenLoop = controllers[name] is ConstantController };
    }

    public bool IsEmpty => tracks[0].Latest is null;

    /// <summary>The same pacing, with this as its recorder.</summary>
    public PacingOptions AttachTo(PacingOptions pacing) => pacing with { Recorder = Add, Flush = Flush };

    /// <summary>Writes the sorted rows, and returns how each controller did.</summary>
    public ControllerResult[] Finish(string path)
    {
        using var sorted = new StreamWriter(path) { NewLine = "\n" };
        TrajectoryRows.WriteHeader(sorted.BaseStream, system);
        foreach (string name in names)
        {
            CopyRowsOf(name, sorted);
        }

        return [.. tracks.Select(track => track.Finish())];
    }

    /// <summary>Removes the partial file, once its rows are in trajectories.csv.</summary>
    public void Discard()
    {
        file.Dispose();
        File.Delete(file.Name);
    }

    public void Dispose() => file.Dispose();

    // What an earlier run left when it was killed is its only record, so it is not overwritten.
    private static string UnusedPath(string folder)
    {
        string path = Path.Combine(folder, "trajectories.partial.csv");
        for (int number = 2; File.Exists(path); number++)
        {
            path = Path.Combine(folder, $"trajectories.partial-{number}.csv");
        }

        return path;
    }

    private void Add(Sample sample)
    {
        // The one controller of an outside plant has no name in its samples.
        var track = tracks.Length == 1 ? tracks[0] : tracks[Array.IndexOf(names, sample.Controller)];
        track.Add(sample);
        WidenGaps(sample.Time);

        rows.Add(track.Result.Name, Run, sample);
        unwrittenRows++;
        if (unwrittenRows == MostUnwrittenRows)
        {
            Flush();
        }
    }

    /// <summary>Samples come one controller at a time, so only those that have reached this time count.</summary>
    private void WidenGaps(double time)
    {
        if (benchmark?.Latest is not { } from || from.Time != time)
        {
            return;
        }

        foreach (var track in tracks)
        {
            if (track.Latest?.Time == time)
            {
                track.Result.SignalGaps.Widen(track.Latest, from);
            }
        }
    }

    private void Flush()
    {
        rows.MoveTo(file);
        unwrittenRows = 0;
    }

    private void CopyRowsOf(string controller, StreamWriter destination)
    {
        string prefix = TrajectoryRows.PrefixOf(controller, Run);
        file.Position = 0;
        using var reader = new StreamReader(
            file, Encoding.UTF8, detectEncodingFromByteOrderMarks: false, ReadBufferBytes, leaveOpen: true);
        while (reader.ReadLine() is { } line)
        {
            if (line.StartsWith(prefix, StringComparison.Ordinal))
            {
                destination.WriteLine(line);
            }
        }
    }

    /// <summary>What is gathered of one controller's samples.</summary>
    private sealed class Track(ControllerResult result, Dynamics system, SignalLimit[] limits)
    {
        private readonly RunMetrics metrics = new(system, limits, mayHaveEvents: true);
        private readonly Trace trace = new(PointsPerTrace);

        public ControllerResult Result => result;

        public Sample? Latest { get; private set; }

        public void Add(Sample sample)
        {
            Latest = sample;
            metrics.Add(sample);
            trace.Add(sample);
        }

        public ControllerResult Finish()
        {
            result.Add(new FinishedRun(metrics, trace));
            return result;
        }
    }
}

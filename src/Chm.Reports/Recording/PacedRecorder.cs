using Chm.Control;
using Chm.Sim;
using Chm.Sim.Metrics;
using Chm.Sim.RealTime;
using Chm.Sim.Studies;

namespace Chm.Reports.Recording;

/// <summary>
/// Records a paced run in flat memory. Rows go to <see cref="RecordingFiles"/> as they come, so a kill loses only the
/// last few milliseconds. At the end they are sorted by controller into trajectories.csv, unless they are in parts.
/// </summary>
internal sealed class PacedRecorder : IDisposable
{
    /// <summary>A paced run is the only run, so this is its number in the rows.</summary>
    private const int Run = 0;

    /// <summary>A recorder that never catches up still writes after this many rows.</summary>
    private const int MostUnwrittenRows = 1000;

    private const int PointsPerTrace = 1000;

    private readonly string[] names;
    private readonly Track[] tracks;
    private readonly Track? benchmark;
    private readonly RecordingFiles files;
    private readonly TrajectoryRows rows = new();
    private int unwrittenRows;

    /// <param name="folder">Where the partial file goes.</param>
    /// <param name="system">The system that the samples describe.</param>
    /// <param name="controllers">The controllers, by name.</param>
    /// <param name="limits">The limits whose violations are counted.</param>
    /// <param name="benchmark">The name of the controller from which the others' gaps are measured.</param>
    /// <param name="isEndless">Whether the run has no end, so that its files must be bounded.</param>
    public PacedRecorder(
        string folder,
        Dynamics system,
        IReadOnlyDictionary<string, IController> controllers,
        IReadOnlyDictionary<string, (double Low, double High)> limits,
        string? benchmark,
        bool isEndless)
    {
        var signalLimits = SignalLimit.From(system, limits);
        names = [.. controllers.Keys];
        tracks = [.. names.Select(name => new Track(ResultFor(name), system, signalLimits))];
        this.benchmark = Array.Find(tracks, track => track.Result.Name == benchmark);
        files = new RecordingFiles(folder, "trajectories", partsName: "recording", WriteHeader, isBounded: isEndless);

        void WriteHeader(Stream file) => TrajectoryRows.WriteHeader(file, system);

        ControllerResult ResultFor(string name) =>
            new(name, system, benchmark) { IsOpenLoop = controllers[name] is ConstantController };
    }

    public bool IsEmpty => tracks[0].Latest is null;

    /// <summary>The time of the latest sample.</summary>
    public double Time => tracks.Max(track => track.Latest?.Time ?? 0);

    /// <inheritdoc cref="RecordingFiles.Parts"/>
    public IReadOnlyList<string> Parts => files.Parts;

    /// <summary>The same pacing, with this as its recorder.</summary>
    public PacingOptions AttachTo(PacingOptions pacing) => pacing with { Recorder = Add, Flush = Flush };

    /// <summary>Completes the recording, and returns how each controller did.</summary>
    /// <param name="path">Where the sorted rows go, unless the recording is in <see cref="Parts"/>.</param>
    /// <param name="isDryRun">Whether the controllers' inputs never reached the plant.</param>
    public ControllerResult[] Finish(string path, bool isDryRun = false)
    {
        if (Parts.Count > 0)
        {
            files.ClosePart();
        }
        else
        {
            files.CopySorted(path, names.Select(name => TrajectoryRows.PrefixOf(name, Run)));
        }

        return [.. tracks.Select(track => track.Finish(isDryRun))];
    }

    /// <summary>Removes the partial file, once its rows are in trajectories.csv.</summary>
    public void Discard() => files.Discard();

    public void Dispose() => files.Dispose();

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
        if (unwrittenRows > 0)
        {
            rows.MoveTo(files.MakeRoom());
            unwrittenRows = 0;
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

        public ControllerResult Finish(bool isDryRun)
        {
            result.IsOpenLoop |= isDryRun;
            result.Add(new FinishedRun(metrics, trace));
            return result;
        }
    }
}

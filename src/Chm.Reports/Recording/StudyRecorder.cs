using Chm.Sim.Studies;

namespace Chm.Reports.Recording;

/// <summary>
/// Records a study in trajectories.csv. Runs finish in order for all controllers at once, while the file lists one
/// controller after another, so the rows of all but the first wait in scratch files.
/// </summary>
/// <param name="file">Where trajectories.csv goes.</param>
/// <param name="newScratch">Opens an empty file that can be read back.</param>
internal sealed class StudyRecorder(Stream file, Func<Stream> newScratch) : IDisposable
{
    private readonly List<Stream> waiting = [];

    /// <summary>How many runs, from the first, are recorded.</summary>
    public required int RecordedRuns { get; init; }

    /// <summary>Whether to keep what the figures need.</summary>
    public required bool KeepsTraces { get; init; }

    /// <summary>Begins the file, and returns the same options with this as their recorder.</summary>
    public StudyOptions AttachTo(StudyOptions options, Dynamics plant, int controllerCount)
    {
        for (int c = 1; c < controllerCount; c++)
        {
            waiting.Add(newScratch());
        }

        TrajectoryRows.WriteHeader(file, plant);
        return options with
        {
            Recorders = [file, .. waiting],
            RecordedRuns = RecordedRuns,
            TracedRuns = KeepsTraces ? options.TracedRuns : 0,
        };
    }

    /// <summary>Appends the rows that have waited.</summary>
    public void Finish()
    {
        foreach (var scratch in waiting)
        {
            scratch.Position = 0;
            scratch.CopyTo(file);
        }
    }

    public void Dispose()
    {
        foreach (var scratch in waiting)
        {
            scratch.Dispose();
        }
    }
}

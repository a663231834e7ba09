using Chm.Core.Numerics;

namespace Chm.Sim.Studies;

/// <summary>What varies between the runs of a study, besides the start.</summary>
public sealed record StudyOptions
{
    /// <summary>The number of runs from each start, each with its own noise and constants.</summary>
    public int Repeats { get; init; } = 1;

    /// <summary>Plant constants that each run draws uniformly from a range.</summary>
    public IReadOnlyDictionary<string, (double Low, double High)> Constants { get; init; } =
        new Dictionary<string, (double, double)>();

    /// <summary>
    /// Limits on signals whose violations are counted, under every controller alike. Either end may be infinite.
    /// </summary>
    public IReadOnlyDictionary<string, (double Low, double High)> Limits { get; init; } =
        new Dictionary<string, (double, double)>();

    /// <summary>The number of threads; by default one for each core. It changes no result.</summary>
    public int? Threads { get; init; }

    /// <summary>Told how many runs are done.</summary>
    public IProgress<string>? Progress { get; init; }

    /// <summary>Ends the study at its next step, with an <see cref="OperationCanceledException"/>.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>The name of the controller from which <see cref="ControllerResult.Gaps"/> are measured.</summary>
    public string? Benchmark { get; init; }

    /// <summary>For each controller, where its rows of CSV go.</summary>
    internal IReadOnlyList<Stream>? Recorders { get; init; }

    /// <summary>How many runs, from the first, are recorded.</summary>
    internal int RecordedRuns { get; init; } = int.MaxValue;

    /// <summary>How many runs, from the first, are kept for figures.</summary>
    internal int TracedRuns { get; init; } = 200;

    /// <summary>Refuses options that do not suit a plant, as a study would.</summary>
    /// <param name="plant">The plant.</param>
    /// <param name="startCount">The number of initial states.</param>
    /// <exception cref="InputException">A count or a range is wrong, or a constant is not the plant's.</exception>
    public void Validate(Dynamics plant, int startCount)
    {
        SizeLimits.Require((double)startCount * Repeats, SizeLimits.Runs, "the number of runs", "starts");
        if (startCount < 1 || Repeats < 1 || Threads < 1 || !Constants.Values.All(IsFiniteRange))
        {
            throw InputException.At(
                "starts",
                "a study needs at least one start, repeat and thread, "
                + "and each range of a constant written as [low, high].");
        }

        foreach (var (name, range) in Constants)
        {
            DeadTimes.RequireCausal(plant, name, range.Low);
        }
    }

    /// <summary>The plant's coefficients in a run, with its constants drawn; null if none is drawn.</summary>
    internal double[]? DrawCoefficients(Dynamics plant, long seed, int run)
    {
        if (Constants.Count == 0)
        {
            return null;
        }

        var random = new RandomStream(seed, Draw.Constants, run);
        double[] coefficients = [.. plant.Coefficients];
        foreach (var (name, range) in Constants)
        {
            coefficients[plant.FindConstant(name)] = random.Uniform(range.Low, range.High);
        }

        return coefficients;
    }

    private static bool IsFiniteRange((double Low, double High) range) =>
        range.Low <= range.High && double.IsFinite(range.High - range.Low);
}

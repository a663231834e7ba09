using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Chm.Cli;
using Chm.Cli.Output;
using Chm.Cli.Scenarios;
using Chm.Identification.Koopman;

namespace Chm.Bench;

/// <summary>The shipped scenarios, and the way in which kernels are measured.</summary>
internal static class Setup
{
    private const int Warmups = 5;
    private const int Iterations = 8;
    private const double SecondsPerNanosecond = 1e-9;

    private static readonly Terminal Silent = new(Stream.Null, TextWriter.Null, CancellationToken.None);

    /// <summary>The folder of the shipped scenarios.</summary>
    public static string Scenarios { get; set; } = "";

    /// <summary>The folder for files that are shared with the peers, and for scratch.</summary>
    public static string Work { get; set; } = "";

    /// <summary>Reads a shipped scenario and fits its model.</summary>
    public static FittedScenario Load(string example)
    {
        var scenario = (DynamicScenario)Scenario.Load(Path.Combine(Scenarios, example, "scenario.yaml"), Silent);
        using var folder = new OutputFolder(Path.Combine(Work, "scratch"));
        var fit = scenario.Model!.Fit(new Results(folder), Silent);
        return new FittedScenario(scenario, fit);
    }

    /// <summary>Runs the benchmarks of a class in this process, and gives a report on each.</summary>
    public static BenchmarkReport[] Measure<T>()
    {
        var job = Job.Default
            .WithWarmupCount(Warmups)
            .WithIterationCount(Iterations)
            .WithToolchain(InProcessEmitToolchain.Instance);
        var config = ManualConfig.CreateMinimumViable()
            .AddJob(job)
            .AddDiagnoser(MemoryDiagnoser.Default)
            .WithArtifactsPath(Path.Combine(Work, "benchmarkdotnet"));
        return [.. BenchmarkRunner.Run<T>(config).Reports];
    }

    /// <summary>The fastest iteration, since the peers report their fastest too.</summary>
    public static double Seconds(this BenchmarkReport report) => SecondsPerNanosecond * report.ResultStatistics!.Min;

    /// <summary>A scenario with the fit of its model.</summary>
    public sealed record FittedScenario(DynamicScenario Scenario, KoopmanFit Fit);
}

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
    private static readonly Terminal Silent = new(Stream.Null, TextWriter.Null, CancellationToken.None);

    public static string Scenarios { get; set; } = "";

    public static string Work { get; set; } = "";

    public static (DynamicScenario Scenario, KoopmanFit Fit) Load(string example)
    {
        var scenario = (DynamicScenario)Scenario.Load(Path.Combine(Scenarios, example, "scenario.yaml"), Silent);
        using var folder = new OutputFolder(Path.Combine(Work, "scratch"));
        return (scenario, scenario.Model!.Fit(new Results(folder), Silent));
    }

    public static BenchmarkReport[] Measure<T>() => [.. BenchmarkRunner.Run<T>(ManualConfig.CreateMinimumViable()
        .AddJob(Job.Default.WithWarmupCount(5).WithIterationCount(8).WithToolchain(InProcessEmitToolchain.Instance))
        .AddDiagnoser(MemoryDiagnoser.Default)
        .WithArtifactsPath(Path.Combine(Work, "benchmarkdotnet"))).Reports];

    /// <summary>The fastest iteration, since the peers report their fastest too.</summary>
    public static double Seconds(this BenchmarkReport report) => 1e-9 * report.ResultStatistics!.Min;
}

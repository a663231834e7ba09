using System.Text.Json.Nodes;
using BenchmarkDotNet.Attributes;
using Chm.Control;

namespace Chm.Bench;

/// <summary>The public step of the paper's hybrid controller, at the states that the C peer uses.</summary>
public class SontagStep
{
    private const int States = 1024;

    private readonly double[] states = [.. Enumerable.Range(0, States).SelectMany(n => new[] { 0.25 * Math.Sin(n), 0.25 * Math.Cos(3 * n) })];
    private readonly double[] setpoint = [double.NaN, double.NaN], input = [0];
    private readonly IController controller;

    public SontagStep()
    {
        var (scenario, fit) = Setup.Load("paper-cstr");
        controller = scenario.Controllers.First(section => section.Name == "hybrid-loose").Create(fit);
        File.WriteAllLines(Path.Combine(Setup.Work, "generator.txt"), fit.ModelAt(1e-5).Bilinear.Generator.Data.Select(Text.Exact));
    }

    public static JsonObject Report() => Setup.Measure<SontagStep>()[0] is var report
        ? new() { ["seconds"] = report.Seconds(), ["bytes"] = report.GcStats.GetBytesAllocatedPerOperation(report.BenchmarkCase), ["input"] = new SontagStep().MeanInput() }
        : [];

    [Benchmark(OperationsPerInvoke = States)]
    public double MeanInput()
    {
        double sum = 0;
        for (int i = 0; i < States; i++)
        {
            controller.Step(states.AsSpan(2 * i, 2), setpoint, input);
            sum += Math.Abs(input[0]);
        }

        return sum / States;
    }
}

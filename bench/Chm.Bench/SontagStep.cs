using System.Text.Json.Nodes;
using BenchmarkDotNet.Attributes;
using Chm.Control;

namespace Chm.Bench;

/// <summary>The public step of the paper's hybrid controller, at the states that the C peer uses.</summary>
public class SontagStep
{
    private const int Points = 1024;
    private const int StateCount = 2;
    private const double Amplitude = 0.25;

    // The controller's own λ, at which the peer is given the model.
    private const double Lambda = 1e-5;

    private readonly double[] states = [.. Enumerable.Range(0, Points).SelectMany(StateAt)];
    private readonly double[] setpoint = [double.NaN, double.NaN];
    private readonly double[] input = [0];
    private readonly IController controller;

    public SontagStep()
    {
        var (scenario, fit) = Setup.Load("paper-cstr");
        controller = scenario.Controllers.First(section => section.Name == "hybrid-loose").Create(fit);

        var generator = fit.ModelAt(Lambda).Bilinear.Generator;
        File.WriteAllLines(Path.Combine(Setup.Work, "generator.txt"), generator.Data.Select(Text.Exact));
    }

    public static JsonObject Report()
    {
        var report = Setup.Measure<SontagStep>()[0];
        return new JsonObject
        {
            ["seconds"] = report.Seconds(),
            ["bytes"] = report.GcStats.GetBytesAllocatedPerOperation(report.BenchmarkCase),
            ["input"] = new SontagStep().MeanInput(),
        };
    }

    /// <summary>The mean size of the input, which the peer must reproduce.</summary>
    [Benchmark(OperationsPerInvoke = Points)]
    public double MeanInput()
    {
        double sum = 0;
        for (int i = 0; i < Points; i++)
        {
            controller.Step(states.AsSpan(StateCount * i, StateCount), setpoint, input);
            sum += Math.Abs(input[0]);
        }

        return sum / Points;
    }

    private static double[] StateAt(int i) => [Amplitude * Math.Sin(i), Amplitude * Math.Cos(3 * i)];
}

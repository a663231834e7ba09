using Chm.Control;
using Chm.Core.Numerics;
using Chm.Sim;

namespace Chm.Tests.Sim;

public sealed class OutputTests
{
    [Fact]
    public void ContinuousFeedbackOnAnOutputGivesTheExactSolutionAndCost()
    {
        // x = e^(−2t)/2, and in half-ranges x, y and u are x, x and 2x.
        var plant = Unit("x: u").WithOutputs(Map(("y", "2*x")));
        var schedule = new Schedule(1, 0.1) { Feedback = Feedback.Continuous };

        var last = Run(plant, new Proportional(signal: 1), [0.5], schedule)[^1];

        Close.Absolute([Math.Exp(-2), 6 * (1 - Math.Exp(-4)) / 16], [last["y"], last.Cost], 1e-8);
    }

    [Fact]
    public void StatesThatAModelCannotKnowCostNothing()
    {
        State[] states = [new("x", -1, 1) { Measured = false }, new("wall", -1, 1) { PlantOnly = true }];
        var plant = Dynamics.Parse(states, [new Input("u", -1, 1)], Map(("x", "u - x"), ("wall", "u - wall")));
        var withSensor = plant.WithOutputs(Map(("y", "x")), [new Output("y", -2, 2)]);
        double ofX = (1 - Math.Exp(-4)) / 2;

        double CostOn(Dynamics system) =>
            Run(system, new ConstantController(system), [1, 1], new Schedule(2, 0.1))[^1].Cost;

        Close.Absolute([ofX, ofX / 4], [CostOn(plant), CostOn(withSensor)], 1e-8);
        Assert.Throws<InputException>(() => new LoopEvent(0) { Setpoint = Map(("wall", 0.0)) }.Validate(plant));
    }

    [Fact]
    public void AnOutputsTargetPlacesTheWholeReferenceOrIsNamedAsOutOfReach()
    {
        // y = 0.375 needs x = u = 0.5, and the run stays at zero.
        var plant = Unit("x: u - x").WithOutputs(Map(("y", "x^3 + x - 0.5*u")), [new Output("y", -2, 2)]);
        Schedule AimedAt(double y) => new(2, 0.5) { Events = [new(0) { Setpoint = Map(("y", y)) }] };

        var last = Run(plant, new ConstantController(plant), [0], AimedAt(0.375))[^1];

        Close.Relative(2 * (0.25 + 0.25 + Math.Pow(0.375 / 2, 2)), last.Cost, 1e-4);
        Assert.Contains("blocked by u ≤ 1", Assert.Single(AimedAt(1.8).Warnings(plant)).Message);
    }

    [Fact]
    public void AnOutputThatLeavesItsDomainEndsTheRun()
    {
        var plant = Unit("x: u - 1").WithOutputs(Map(("y", "sqrt(x)")));

        var last = Run(plant, new ConstantController(plant), [0.55], new Schedule(2, 0.1))[^1];

        Assert.True(last.HasDiverged);
        Assert.Equal(0.6, last.Time);
    }

    [Fact]
    public void ALogReadsOutputsUnderTheInputsOfTheirOwnRow()
    {
        var plant = Unit("x: u - x", hidden: "x").WithOutputs(Map(("y", "u + 2*delay(u, 0.2)"), ("z", "x")));
        var schedule = new Schedule(400, 0.1) { Noise = Map(("z", 0.3)) };
        var design = new ExperimentOptions { Hold = 0.1 };

        var log = Experiment.Log(plant, schedule, design);
        var measured = Experiment.Log(plant, schedule, design with { MeasuredOnly = true });

        double[] u = log.Column("u");
        double[] noise = [.. log.Column("z").Zip(log.Column("x"), (z, x) => z - x)];
        Close.Absolute([.. u.Select((now, row) => now + (2 * u[Math.Max(0, row - 2)]))], log.Column("y"), 1e-12);
        Close.Relative(0.3, VectorMath.Rms(noise), 0.04);
        Assert.Equal(["t", "u", "y", "z"], measured.Headers);
    }
}

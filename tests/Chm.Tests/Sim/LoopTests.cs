using Chm.Control;
using Chm.Sim;

namespace Chm.Tests.Sim;

public sealed class LoopTests
{
    [Theory]
    [InlineData(Feedback.Sampled)]
    [InlineData(Feedback.Continuous)]
    public void AUsersControllerGivesTheExactSolutionAndCost(Feedback feedback)
    {
        // ẋ = u under u = −x. Held for h, x shrinks by 1 − h a step.
        double heldCost = 0.25 * (0.2 - 0.01 + (0.001 / 3)) * (1 - Math.Pow(0.81, 20)) / 0.19;
        double[] sampled = [0.5 * Math.Pow(0.9, 20), heldCost];
        double[] continuous = [0.5 * Math.Exp(-2), 0.25 * (1 - Math.Exp(-4))];

        var last = Run(Unit("x: u"), new Proportional(), [0.5], new Schedule(2, 0.1) { Feedback = feedback })[^1];

        Close.Absolute(feedback == Feedback.Sampled ? sampled : continuous, [last["x"], last.Cost], 1e-8);
    }

    [Theory]
    [InlineData(Feedback.Sampled)]
    [InlineData(Feedback.Continuous)]
    public void EventsHappenAtTheirExactTimes(Feedback feedback)
    {
        var plant = Unit("x: c + 0*u", constants: Map(("c", 0.0)));
        LoopEvent[] events =
        [
            new(0.7) { Constants = Map(("c", 0.0)) },
            new(0.234) { Constants = Map(("c", 1.0)) },
            new(0.85) { Setpoint = Map(("x", 0.466)) },
        ];
        var schedule = new Schedule(1.05, 0.1) { Feedback = feedback, Events = events };

        var samples = Run(plant, new ConstantController(plant), [0], schedule);

        double cost = (Math.Pow(0.466, 3) / 3) + (0.15 * 0.466 * 0.466);
        Assert.Equal([0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.05], samples.Select(sample => sample.Time));
        Close.Absolute([0.066, 0.466, cost], [samples[3]["x"], samples[^1]["x"], samples[^1].Cost], 1e-12);
    }

    [Fact]
    public void TheActuatorClipsAUsersControllerAndHiddenStatesStayHidden()
    {
        var schedule = new Schedule(1, 0.5);
        var clipped = Run(Unit("x: u"), new Proportional(), [5], schedule);
        var blind = Run(Unit("x: u", hidden: "x"), new Proportional(), [0.5], schedule);

        Assert.Equal(-1, clipped[0]["u"]);
        Assert.All(blind, sample => Assert.Equal(0, sample["u"]));
    }

    [Fact]
    public void ARunThatDivergesEndsWithAStatus()
    {
        // From 2, x reaches infinity at ln 2.
        var plant = Unit("x: -x + x^2 + u");
        var last = Run(plant, new ConstantController(plant), [2], new Schedule(10, 0.1))[^1];

        Assert.True(last.HasDiverged);
        Assert.Equal(0.7, last.Time);
    }

    [Fact]
    public void AnExperimentHasTheNoiseAndLevelsAskedFor()
    {
        var schedule = new Schedule(1000, 0.1) { Noise = Map(("x", 0.3)) };
        var design = new ExperimentOptions { Signal = Excitation.Prbs, Amplitude = 0.4, Hold = 0.5 };

        var log = Experiment.Log(Unit("x: 0*u"), schedule, design);

        Close.Relative(0.3, Chm.Core.Numerics.VectorMath.Rms(log.Column("x")), 0.03);
        Assert.Equal([-0.4, 0.4], log.Column("u").Distinct().Order());
        Assert.All(log.Column("u").Chunk(5), hold => Assert.Single(hold.Distinct()));
    }
}

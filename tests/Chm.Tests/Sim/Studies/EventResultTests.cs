using Chm.Control;
using Chm.Sim;
using Chm.Sim.Studies;

namespace Chm.Tests.Sim.Studies;

public sealed class EventResultTests
{
    [Fact]
    public void AFirstOrderLoopHasItsExactFigures()
    {
        // Under u = 2e, the error of ẋ = u shrinks by 0.8 a step. The trapezoids sum to 0.1·(1/0.2 − 1/2) of the step.
        var plant = Unit("x: u");
        LoopEvent[] events = [new(2) { Setpoint = Map(("x", 0.4)) }, new(22) { Setpoint = Map(("x", 0.3)) }];

        var met = Run(plant, () => new PidController(plant, [new PidLoop("x", "u", Kp: 2)]), new(42, 0.1), events);

        // 0.4·0.8¹⁴ and 0.1·0.8⁸ are the first errors below 0.02.
        Assert.Equal([2, 22], met.Select(each => each.At));
        Close.Absolute([1.4, 0.8], [.. met.Select(each => each.SettlingTime!.Value)], 1e-12);
        Close.Absolute([0.18, 0.045], [.. met.Select(each => each.IntegratedError["x"])], 1e-9);
        Close.Absolute([0.4, 0.1], [.. met.Select(each => each.PeakError["x"])], 1e-9);
        Close.Absolute([1.6, 0.4], [.. met.Select(each => each.InputTravel["u"])], 1e-9);
        Close.Absolute([0, 0], [.. met.Select(each => each.Overshoot["x"])], 1e-9);
    }

    [Theory]
    [InlineData(0.5)]
    [InlineData(-0.2)]
    public void ASecondOrderResponseHasTheTextbooksOvershootAndALoadHasNone(double step)
    {
        const double Damping = 0.3;
        var plant = Unit("x: v; v: d - x - 0.6*v + 0*u", "u d");
        LoopEvent[] events =
        [
            new(1.003) { Setpoint = Map(("x", step)), Inputs = Map(("d", step)) },
            new(50) { Inputs = Map(("d", step + 0.1)) },
        ];

        var met = Run(plant, () => new ConstantController(plant), new(70, 0.01), events);

        double overshoot = Math.Exp(-Math.PI * Damping / Math.Sqrt(1 - (Damping * Damping)));
        Close.Absolute(overshoot, met[0].Overshoot["x"], 1e-5);
        Close.Absolute(0.1 * (1 + overshoot), met[1].PeakError["x"], 1e-5);
        Assert.Empty(met[1].Overshoot);
        Assert.Null(met[1].SettlingTime);
    }

    [Fact]
    public void GapsAreMeasuredFromTheNamedController()
    {
        var plant = Unit("x: u").WithOutputs(Map(("y", "3*x")));
        var controllers = Map<Func<IController>>(
            ("fills", () => new ConstantController(plant, Map(("u", 0.25)))),
            ("rests", () => new ConstantController(plant)));

        var results = Study.Run(plant, controllers, [[0]], new(2, 0.5), new() { Benchmark = "rests" });

        Close.Absolute([0.5, 1.5, 0], [results[0].Gaps["x"], results[0].Gaps["y"], results[1].Gaps["x"]], 1e-12);
        Assert.Empty(Study.Run(plant, controllers, [[0]], new(2, 0.5))[0].Gaps);
    }

    private static IReadOnlyList<EventResult> Run(
        Dynamics plant, Func<IController> controller, Schedule schedule, LoopEvent[] events)
    {
        var controllers = Map(("only", controller));
        double[] atRest = new double[plant.StateCount];
        return Study.Run(plant, controllers, [atRest], schedule with { Events = events })[0].Events;
    }
}

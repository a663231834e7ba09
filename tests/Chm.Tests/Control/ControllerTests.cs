using Chm.Control;
using Chm.Sim;

namespace Chm.Tests.Control;

/// <summary>What every controller must do.</summary>
public sealed class ControllerTests
{
    /// <summary>Each kind, without and with an estimator.</summary>
    public static TheoryData<ControllerKind, bool> Kinds => new()
    {
        { ControllerKind.LinSontag, false },
        { ControllerKind.LinSontag, true },
        { ControllerKind.Mpc, false },
        { ControllerKind.Mpc, true },
        { ControllerKind.Lqr, false },
        { ControllerKind.Lqr, true },
        { ControllerKind.Pid, false },
    };

    [Theory]
    [MemberData(nameof(Kinds))]
    public void InputsStayInBoundsForAnyReadingAndControlResumes(ControllerKind kind, bool estimates)
    {
        double[] wild =
            [double.NaN, double.PositiveInfinity, double.NegativeInfinity, 0, 1e300, -1e300, 1e-300, 0.5, 350, 500, -3];
        var random = new Random(1);
        var controller = Controllers.Create(kind, Controllers.HybridReactor, estimates);
        double input = 300;
        controller.Start(0.02);
        for (int trial = 0; trial < 500; trial++)
        {
            bool isWild = trial % 2 == 0;
            double[] readings = isWild ? random.GetItems(wild, 2) : [random.Uniform(0, 1), random.Uniform(300, 400)];
            double previous = trial % 50 == 0 ? double.NaN : input;
            input = controller.Input(readings, previous)[0];
            Assert.InRange(input, 280, 320);
        }

        controller.Start(0.02);
        Assert.InRange(controller.Input([0.5, 351], 300)[0], 280, 299);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void AStepOfTheLoopAllocatesNothing(ControllerKind kind, bool estimates)
    {
        const int WarmUpSteps = 500;
        var controller = Controllers.Create(kind, Controllers.HybridReactor, estimates);
        var schedule = new Schedule(20, 0.02) { Noise = Map(("T", 1.5)) };
        var loop = new Loop(Reactor, controller, schedule).Start([0.52, 352]);
        long before = 0;
        for (int index = 0; index <= 1000; index++)
        {
            if (index == WarmUpSteps)
            {
                before = GC.GetAllocatedBytesForCurrentThread();
            }

            loop.Step(index);
        }

        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
        Assert.False(loop.Current.HasDiverged);
    }

    [Fact]
    public void AModelThatCannotBeStabilisedIsRefusedWhenPreparedOrStepped()
    {
        var controller = new LqrController(Unit("x: -x + u; y: y"));
        var whenPrepared = Assert.Throws<InputException>(controller.Prepare);
        var whenStepped = Assert.Throws<InputException>(() => controller.Input([0, 0], 0));
        Assert.Contains("cannot be stabilised", whenPrepared.Message);
        Assert.Contains("cannot be stabilised", whenStepped.Message);
    }

    [Fact]
    public void TheFrameSetsTheBoundsAndMustHaveTheModelsVariables()
    {
        var model = Unit("x: x + u");
        var narrow = Dynamics.Parse(model.States, [new Input("u", -0.1, 0.1)], Map(("x", "0")));
        var controller = new LqrController(model, new ControllerOptions { Frame = narrow });
        Assert.Equal(-0.1, controller.Input([0.9], 0)[0]);

        var other = new ControllerOptions { Frame = Unit("y: u") };
        Assert.Contains("x, u", Assert.Throws<InputException>(() => new LqrController(model, other)).Message);
    }
}

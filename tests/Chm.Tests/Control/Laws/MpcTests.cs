using Chm.Control;
using Chm.Sim;

namespace Chm.Tests.Control;

/// <summary>MPC, and the LQR that it must equal when no limit is reached.</summary>
public sealed class MpcTests
{
    private static readonly Dynamics Pendulum = Unit("x: y; y: x + u");

    [Theory]
    [InlineData(1)]
    [InlineData(30)]
    [InlineData(400)]
    public void WithNoActiveLimitItIsDiscreteLqr(int horizon)
    {
        // At 400 steps the open loop grows by e^40, which would ruin a Hessian condensed without feedback.
        var plant = Unit("x: y + 0.2*v; y: x + u - z; z: -3*z + v", "u v");
        var weights = Map(("x", 5.0), ("v", 0.3));
        var lqr = new LqrController(plant, new ControllerOptions { Weights = weights });
        var mpc = new MpcController(plant, new MpcOptions { Horizon = horizon, Weights = weights });
        Close.Absolute(InputsOf(lqr), InputsOf(mpc), 1e-10);

        double[] InputsOf(IController controller) =>
            [.. Run(plant, controller, [0.1, -0.05, 0.1], new Schedule(2, 0.1)).SelectMany(sample => sample.Input)];
    }

    [Fact]
    public void TheLqrGainIsThatOfTheScalarRiccatiEquations()
    {
        var controller = new LqrController(Unit("x: x + u"));
        Close.Relative(-0.1 * (1 + Math.Sqrt(2)), controller.Input([0.1], 0)[0], 1e-12);

        // For x⁺ = ax + bu with unit weights, b²p² + cp − 1 = 0.
        double a = Math.Exp(0.1);
        double b = a - 1;
        double c = 1 - (a * a) - (b * b);
        double p = (-c + Math.Sqrt((c * c) + (4 * b * b))) / (2 * b * b);
        controller.Start(0.1);
        Close.Relative(-0.1 * a * b * p / (1 + (b * b * p)), controller.Input([0.1], 0)[0], 1e-12);
    }

    [Fact]
    public void ConstrainedPlansMatchCvxopt() => Assert.All(Repository.Independent["mpc"]!.AsArray(), problem =>
    {
        var options = new MpcOptions
        {
            Horizon = 15,
            RateLimits = Map(("u", 4.0)),
            Limits = Map(("y", (-0.3, double.PositiveInfinity))),
        };
        var controller = new MpcController(Pendulum, options);
        controller.Start(0.1);
        controller.Input(problem!["x"].Numbers(), problem["previous"].Number());
        Close.Absolute(problem["plan"].Numbers(), controller.Qp.Inputs.Data, 1e-5);
    });

    [Fact]
    public void ASoftLimitIsKeptWhenItCanBeAndNamedWhenItCannot()
    {
        var options = new MpcOptions { Horizon = 30, Limits = Map(("y", (-0.1, 1.0))) };
        var schedule = new Schedule(15, 0.1);
        var kept = Run(Pendulum, new MpcController(Pendulum, options), [0.6, 0], schedule);
        Close.Absolute([-0.1, 0], [kept.Min(sample => sample["y"]), kept[^1]["x"]], 1e-3);
        Assert.All(kept, sample => Assert.Null(sample.Status.ViolatedLimit));

        var violated = Run(Pendulum, new MpcController(Pendulum, options), [0.3, -0.8], schedule);
        Assert.Equal("y ≥ -0.1", violated[0].Status.ViolatedLimit);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1000)]
    public void BoundsAndRateLimitsHoldAtAnyIterationCap(int cap)
    {
        var options = new MpcOptions { RateLimits = Map(("u", 2.0)), MaxIterations = cap };
        var samples = Run(Pendulum, new MpcController(Pendulum, options), [0.55, 0], new Schedule(3, 0.1));
        double[] inputs = [0, .. samples.Select(sample => sample["u"])];
        Close.Absolute(0.2, inputs.Zip(inputs.Skip(1), (a, b) => Math.Abs(a - b)).Max(), 1e-9);

        bool stoppedShort = samples.Any(sample => sample.Status.Conditions.HasFlag(ControlConditions.NotConverged));
        Assert.Equal(cap == 1, stoppedShort);
    }
}

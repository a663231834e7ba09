using Chm.Control;
using Chm.Sim;

namespace Chm.Tests.Control;

/// <summary>Lin and Sontag's law at a sample time, and with inputs that do not enter affinely.</summary>
public sealed class ImplicitSontagTests
{
    [Fact]
    public void VFallsAtEverySampleOfAnyLinearPlantNearItsTarget()
    {
        var random = new Random(1);
        var constants = Map(("a", 0.0), ("b", 0), ("c", 0), ("e", 0), ("f", 0), ("g", 0), ("h", 0));
        for (int trial = 0; trial < 25; trial++)
        {
            double strength = Math.Pow(10, random.Uniform(0, 2));
            constants = constants.Keys.Index().ToDictionary(
                entry => entry.Item, entry => random.Uniform() * (entry.Index < 4 ? 3 : strength));
            var plant = Unit("x: a*x + b*y + f*u + h*v; y: c*x + e*y + g*u", "u v", constants: constants);
            var options = new LinSontagOptions { Weights = Map(("u", Math.Pow(10, random.Uniform(-2, 2)))) };
            double step = Math.Pow(10, random.Uniform(-1.5, -0.3));

            var controller = new LinSontagController(plant, options);
            var samples = Run(plant, controller, [1e-3, -2e-3], new Schedule(12 * step, step));
            double[] values = [.. samples.Select(sample => sample.Status.Lyapunov!.Value).TakeWhile(v => v > 1e-18)];
            Assert.All(values.Zip(values.Skip(1)), pair => Assert.True(pair.Second < pair.First, $"Trial {trial}."));
        }
    }

    [Theory]
    [InlineData("riccati")]
    [InlineData("x^2 + x*y + y^2 + x^4")]
    public void ItTendsToTheFormulaAsTheStepShrinks(string clf)
    {
        var options = new LinSontagOptions { Lyapunov = clf == "riccati" ? Lyapunov.Riccati : Lyapunov.Parse(clf) };
        var controller = new LinSontagController(Unit("x: y + 0.3*v; y: sin(x) + (2 + x)*u", "u v"), options);
        double[] continuous = controller.Input([0.2, 0.1], 0, 0);
        controller.Start(1e-5);
        Close.Relative(continuous, controller.Input([0.2, 0.1], 0, 0), 1e-3);
    }

    [Theory]
    [InlineData("x: 0.5*x + tanh(3*u)", 0)]
    [InlineData("x: 0.5*x + tanh(3*u)", 0.2)]
    [InlineData("x: 20*(exp(2*u) - 1) + x", 0.2)]
    [InlineData("x: u^3 - x", 0.2)]
    [InlineData("x: max(u - 0.3, 0) - x", 0.2)]
    public void AnInputThatIsNotAffineReachesItsSetpoint(string equation, double period)
    {
        var plant = Unit(equation);
        var schedule = new Schedule(25, 0.2)
        {
            Feedback = period > 0 ? Feedback.Sampled : Feedback.Continuous,
            Events = [new(0) { Setpoint = Map(("x", 0.4)) }],
        };
        var samples = Run(plant, new LinSontagController(plant), [-0.6], schedule);
        Close.Absolute(0.4, samples[^1]["x"], 1e-4);
    }

    [Fact]
    public void TheLevelSetIsThatOfTheSampledLoop()
    {
        // Held at −1, ẋ = 2x + u brings x nearer to zero only from below ½, where V = x²/2 < ⅛.
        var options = new LinSontagOptions { Lyapunov = Lyapunov.Parse("x^2/2") };
        var controller = new LinSontagController(Unit("x: 2*x + u"), options);
        controller.Start(0.3);
        Close.Relative(0.125, controller.FindLevelSet(3000).Level, 0.01);
    }
}

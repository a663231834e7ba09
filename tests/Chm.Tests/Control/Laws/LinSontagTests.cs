using Chm.Control;
using Chm.Identification.Koopman;
using Chm.Sim;

namespace Chm.Tests.Control;

public sealed class LinSontagTests
{
    private static readonly LinSontagOptions Square = new() { Lyapunov = Lyapunov.Parse("x^2/2") };

    [Theory]
    [InlineData(0.5)]
    [InlineData(-0.2)]
    public void TheLawIsLinAndSontagsFormula(double x)
    {
        double a = 0.5 * x * x, b = x;
        Close.Relative(-(a + Math.Sqrt((a * a) + Math.Pow(b, 4))) / (b * (1 + Math.Sqrt(1 + (b * b)))), new LinSontagController(Unit("x: 0.5*x + u"), Square).Input([x], 0)[0], 1e-14);
    }

    [Theory]
    [InlineData(1e-6)]
    [InlineData(1e-12)]
    [InlineData(1e-40)]
    [InlineData(0)]
    public void ItIsAccurateAsBVanishes(double gain)
    {
        // With a = −1 and b = gain, the law tends to −b³/4. The plain formula gives 0 or noise.
        var controller = new LinSontagController(Unit("x: -x + g*u", constants: Map(("g", gain))), Square);
        Close.Relative(-Math.Pow(gain, 3) / 4, controller.Input([1], 0)[0], 1e-9);
    }

    [Fact]
    public void VFallsWhereverAnInputCanMakeItFall()
    {
        var random = new Random(1);
        State[] states = [new("x", -1, 1), new("y", -1, 1)];
        Input[] inputs = [new("u", -0.5, 2) { Nominal = 0 }, new("v", -3, 0.4) { Nominal = 0 }];
        var plant = Dynamics.Parse(states, inputs, Map(("x", "x + x*y + u*(1 + 0.3*y)"), ("y", "2*sin(y) + v - 0.5*u*x")));
        var controller = new LinSontagController(plant, new LinSontagOptions { Lyapunov = Lyapunov.Parse("x^2 + y^2") });
        int possible = 0;
        for (int trial = 0; trial < 3000; trial++)
        {
            double[] x = random.Vector(2), input = [0, 0], rate = new double[2];
            var status = controller.Step(x, [double.NaN, double.NaN], input);
            plant.Evaluate(x, input, rate);
            double a = 2 * ((x[0] * (x[0] + (x[0] * x[1]))) + (2 * x[1] * Math.Sin(x[1]))), b1 = (2 * x[0] * (1 + (0.3 * x[1]))) - (x[0] * x[1]), b2 = 2 * x[1];
            bool can = a < double.Hypot(b1 * (b1 > 0 ? 0.5 : 2), b2 * (b2 > 0 ? 3 : 0.4));
            possible += can ? 1 : 0;
            Assert.Equal(can, (x[0] * rate[0]) + (x[1] * rate[1]) < 0);
            Assert.Equal(!can, status.Conditions.HasFlag(ControlConditions.LyapunovViolated));
            Assert.InRange(double.Hypot(input[0] / (input[0] < 0 ? 0.5 : 2), input[1] / (input[1] < 0 ? 3 : 0.4)), 0, 1 + 1e-12);
        }

        Assert.InRange(possible, 500, 2900);
    }

    [Fact]
    public void TheLevelSetStopsWhereTheInputRunsOut()
    {
        // ẋ = 2x + u can be held only for |x| < ½, where V = x²/2 < ⅛.
        var set = new LinSontagController(Unit("x: 2*x + u"), Square).FindLevelSet();
        Close.Relative(0.125, set.Level, 0.005);
        Assert.False(set.IsLimitedByRegion);
        Assert.Equal(new LevelSet(0.5, true, 100), new LinSontagController(Unit("x: -x + u"), Square).FindLevelSet(100));
    }

    [Fact]
    public void TheRiccatiFunctionIsThatOfTheLinearisation()
    {
        // For ẋ = x + u with unit weights, P = 1 + √2.
        var status = new LinSontagController(Unit("x: x + x^3 + u")).Step([0.1], [double.NaN], new double[1]);
        Close.Relative(0.01 * (1 + Math.Sqrt(2)), status.Lyapunov!.Value, 1e-12);
    }

    [Theory]
    [InlineData(null)]
    [InlineData("lifted-norm")]
    [InlineData("(T - 350)^2/25 + (Ca - 0.5)^2")]
    [InlineData("4*T^2 + Ca^2/100")]
    public void EveryKindOfFunctionHoldsTheReactorAtANewSetpoint(string? clf)
    {
        var lyapunov = clf is null ? Lyapunov.Riccati : clf == "lifted-norm" ? Lyapunov.LiftedNorm(Basis.Monomials(Reactor.States)) : Lyapunov.Parse(clf);
        var code = Dynamics.FromDelegate(Reactor.States, Reactor.Inputs, Reactor.Rate, constants: Reactor.Constants);
        var schedule = new Schedule(15, 0.01) { Events = [new(0.5) { Setpoint = Map(("T", 352.0)) }] };
        var runs = new[] { Reactor, code }.Select(model => Run(Reactor, new LinSontagController(model, new LinSontagOptions { Lyapunov = lyapunov }), [0.5, 350.5], schedule)).ToList();
        Close.Absolute([1 / (1 + Math.Exp(-8750 * ((1 / 352.0) - (1 / 350.0)))), 352], runs[0][^1].State, 1e-3);
        Close.Relative(runs[0][^1].Cost, runs[1][^1].Cost, 1e-4);
    }

    [Fact]
    public void AFunctionThatIsNotPositiveIsRefused() =>
        Assert.Contains("no Lyapunov function", Assert.Throws<InputException>(() => new LinSontagController(Unit("x: u"), new LinSontagOptions { Lyapunov = Lyapunov.Parse("x^3") })).Message);
}

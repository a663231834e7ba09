using Chm.Control;
using Chm.Identification.Koopman;
using Chm.Sim;

namespace Chm.Tests.Control;

/// <summary>Lin and Sontag's law, its Lyapunov functions and their level sets.</summary>
public sealed class LinSontagTests
{
    private static readonly LinSontagOptions Square = With(Lyapunov.Parse("x^2/2"));

    [Theory]
    [InlineData(0.5)]
    [InlineData(-0.2)]
    public void TheLawIsLinAndSontagsFormula(double x)
    {
        double a = 0.5 * x * x;
        double b = x;
        double expected = -(a + Math.Sqrt((a * a) + Math.Pow(b, 4))) / (b * (1 + Math.Sqrt(1 + (b * b))));
        Close.Relative(expected, new LinSontagController(Unit("x: 0.5*x + u"), Square).Input([x], 0)[0], 1e-14);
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
        Input u = new("u", -0.5, 2) { Nominal = 0 };
        Input v = new("v", -3, 0.4) { Nominal = 0 };
        var equations = Map(("x", "x + x*y + u*(1 + 0.3*y)"), ("y", "2*sin(y) + v - 0.5*u*x"));
        var plant = Dynamics.Parse([new State("x", -1, 1), new State("y", -1, 1)], [u, v], equations);
        var controller = new LinSontagController(plant, With(Lyapunov.Parse("x^2 + y^2")));
        int possible = 0;
        for (int trial = 0; trial < 3000; trial++)
        {
            double[] state = random.Vector(2);
            double[] input = [0, 0];
            double[] rate = new double[2];
            var status = controller.Step(state, [double.NaN, double.NaN], input);
            plant.Evaluate(state, input, rate);

            // V̇ = a + b₁·u + b₂·v, and each input helps most at the bound against its slope.
            double x = state[0], y = state[1];
            double a = 2 * ((x * (x + (x * y))) + (2 * y * Math.Sin(y)));
            double b1 = (2 * x * (1 + (0.3 * y))) - (x * y);
            double b2 = 2 * y;
            bool canFall = a < double.Hypot(b1 * Reach(u, -b1), b2 * Reach(v, -b2));
            possible += canFall ? 1 : 0;
            Assert.Equal(canFall, (x * rate[0]) + (y * rate[1]) < 0);
            Assert.Equal(!canFall, status.Conditions.HasFlag(ControlConditions.LyapunovViolated));
            Assert.InRange(double.Hypot(input[0] / Reach(u, input[0]), input[1] / Reach(v, input[1])), 0, 1 + 1e-12);
        }

        Assert.InRange(possible, 500, 2900);

        static double Reach(Input input, double direction) => direction < 0 ? -input.Low : input.High;
    }

    [Fact]
    public void TheLevelSetStopsWhereTheInputRunsOut()
    {
        // ẋ = 2x + u can be held only for |x| < ½, where V = x²/2 < ⅛.
        var unstable = new LinSontagController(Unit("x: 2*x + u"), Square).FindLevelSet();
        Close.Relative(0.125, unstable.Level, 0.005);
        Assert.False(unstable.IsLimitedByRegion);

        var stable = new LinSontagController(Unit("x: -x + u"), Square).FindLevelSet(100);
        Assert.Equal(new LevelSet(0.5, IsLimitedByRegion: true, Samples: 100), stable);
    }

    [Fact]
    public void TheRiccatiFunctionIsThatOfTheLinearisation()
    {
        // For ẋ = x + u with unit weights, P = 1 + √2.
        var status = new LinSontagController(Unit("x: x + x^3 + u")).Step([0.1], [double.NaN], new double[1]);
        Close.Relative(0.01 * (1 + Math.Sqrt(2)), status.Lyapunov!.Value, 1e-12);
    }

    [Fact]
    public void TheRiccatiFunctionHoldsTheReactorAtANewSetpoint() => AssertHoldsTheReactor(Lyapunov.Riccati);

    [Fact]
    public void TheLiftedNormHoldsTheReactorAtANewSetpoint() =>
        AssertHoldsTheReactor(Lyapunov.LiftedNorm(Basis.Monomials(Reactor.States)));

    [Theory]
    [InlineData("(T - 350)^2/25 + (Ca - 0.5)^2")]
    [InlineData("4*T^2 + Ca^2/100")]
    public void AnExpressionHoldsTheReactorAtANewSetpoint(string clf) => AssertHoldsTheReactor(Lyapunov.Parse(clf));

    [Fact]
    public void AFunctionThatIsNotPositiveIsRefused()
    {
        var odd = With(Lyapunov.Parse("x^3"));
        var error = Assert.Throws<InputException>(() => new LinSontagController(Unit("x: u"), odd));
        Assert.Contains("no Lyapunov function", error.Message);
    }

    private static LinSontagOptions With(Lyapunov lyapunov) => new() { Lyapunov = lyapunov };

    // The law is the same whether the model is given as equations or as code.
    private static void AssertHoldsTheReactor(Lyapunov lyapunov)
    {
        var code = Dynamics.FromDelegate(Reactor.States, Reactor.Inputs, Reactor.Rate, constants: Reactor.Constants);
        var schedule = new Schedule(15, 0.01) { Events = [new(0.5) { Setpoint = Map(("T", 352.0)) }] };
        var onEquations = Run(Reactor, new LinSontagController(Reactor, With(lyapunov)), [0.5, 350.5], schedule)[^1];
        var onCode = Run(Reactor, new LinSontagController(code, With(lyapunov)), [0.5, 350.5], schedule)[^1];

        double steadyConcentration = 1 / (1 + Math.Exp(-8750 * ((1 / 352.0) - (1 / 350.0))));
        Close.Absolute([steadyConcentration, 352], onEquations.State, 1e-3);
        Close.Relative(onEquations.Cost, onCode.Cost, 1e-4);
    }
}

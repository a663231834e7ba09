using Chm.Core.Equations;

namespace Chm.Tests.Core.Equations;

public sealed class ExpressionTests
{
    [Theory]
    [InlineData("-x^2", -9)]
    [InlineData("2^-1 + 2**3**2", 512.5)]
    [InlineData("x - y - 1", 0)]
    [InlineData("12/x/y", 2)]
    [InlineData("min(x, y, 1) + max(x, -y) + abs(-y)", 6)]
    [InlineData("log10(1e2) + ln(exp(x)) + sqrt(8*y)", 9)]
    [InlineData("x^-2 * 9 + (−y)·x", -5)]
    public void ExpressionsFollowTheUsualPrecedence(string text, double expected) =>
        Close.Absolute(expected, Value(Parse(text), 3, 2), 1e-12);

    [Theory]
    [InlineData("x + z1", "unknown variable 'z1', at position 5")]
    [InlineData("2x", "an operator is missing, at position 2")]
    [InlineData("(x + 1", "never closed")]
    [InlineData("x *", "ends too soon, at position 4")]
    [InlineData("log(x)", "Write ln or log10")]
    [InlineData("0,5*x", "decimals with a point")]
    [InlineData("x/0", "division by zero")]
    [InlineData("System.IO.File", "unknown variable 'System'")]
    public void ErrorsGiveThePositionAndARemedy(string text, string expected) =>
        Assert.Contains(expected, Assert.Throws<InputException>(() => Parse(text)).Message);

    [Fact]
    public void DerivativesMatchFiniteDifferencesAndEveryEvaluatorAgrees()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 300; trial++)
        {
            var expression = Parse(RandomExpression(random, 4));
            double x = random.Uniform(0.3, 2), y = random.Uniform(0.3, 2);
            double value = Value(expression, x, y);
            double size = 1 + Math.Abs(value);

            const double h = 1e-6;
            double difference = (Value(expression, x + h, y) - Value(expression, x - h, y)) / (2 * h);
            Close.Absolute(difference, Value(expression.Derivative("x"), x, y), 1e-6 * (size + Math.Abs(difference)));

            var folded = expression.Substitute(Map<Expr>(("x", x), ("y", y)));
            Close.Absolute(value, folded.Value, 1e-11 * size);
            Close.Absolute(value, Value(Parse(expression.ToString()), x, y), 1e-10 * size);

            // y plays the parameter, and the second member must not see what was hoisted for the first.
            var lanes = new LaneEvaluator(new Tape([expression], ["x"], [], ["y"]), 11, 1);
            lanes.Column(0).Fill(x);
            lanes.Load(11);
            lanes.Evaluate([y + 1]);
            lanes.Evaluate([y]);
            Close.Absolute([.. Enumerable.Repeat(value, 11)], lanes.Output(0).ToArray(), 1e-11 * size);
        }
    }

    [Fact]
    public void ATapeTooLongToCompileIsInterpreted()
    {
        var sum = Expr.Sum([.. Enumerable.Range(1, 5000).Select(k => k * Expr.Symbol("x"))]);
        Close.Relative(3 * 5000.0 * 5001 / 2, Value(sum, 3, 0), 1e-15);
    }

    [Fact]
    public void TheSplitRebuildsTheEquations()
    {
        var system = Unit("x: sin(x)*(u + 2*v) - y/(2 + x); y: (u - 1)*exp(y) + 3", "u v");
        double[] fields = new double[6];
        double[] rate = new double[2];
        system.RequireInputAffine();
        system.Fields([0.3, -0.4], [], fields);
        system.Evaluate([0.3, -0.4], [0.7, -0.2], rate);

        double[] drift = fields[..2], ofU = fields[2..4], ofV = fields[4..];
        Close.Absolute(rate, [.. drift.Select((f, i) => f + (0.7 * ofU[i]) - (0.2 * ofV[i]))], 1e-15);
        Close.Absolute([Math.Sin(0.3), Math.Exp(-0.4), 2 * Math.Sin(0.3), 0], [.. ofU, .. ofV], 1e-15);
    }

    [Theory]
    [InlineData("x: -x + 2*u^2", "'u^2'")]
    [InlineData("x: x/(2 + u)", "'x/(2 + u)'")]
    [InlineData("x: 1 + u*v", "'u*v'")]
    public void ATermThatIsNotAffineIsNamed(string equation, string term) =>
        Assert.Contains(term, Assert.Throws<InputException>(Unit(equation, "u v").RequireInputAffine).Message);

    [Fact]
    public void CodeThatIsNotAffineIsFoundBySampling()
    {
        var system = Dynamics.FromDelegate(
            [new State("x", -1, 1)], [new Input("u", -1, 1)], (x, u, _, rate) => rate[0] = x[0] + Math.Sin(u[0]));
        Assert.Throws<InputException>(system.RequireInputAffine);
    }

    [Fact]
    public void LetNamesExpandInAnyOrderButNotInACircle()
    {
        Assert.Equal(8, Value(new Scope(["x", "y"], Map(("a", "2*b"), ("b", "x + 1"))).Parse("a", ""), 3, 0));

        var error = Assert.Throws<InputException>(() => new Scope([], Map(("a", "b"), ("b", "a"))));
        Assert.Contains("a → b → a", error.Message);
    }

    [Fact]
    public void AKinkStillHasAFiniteJacobian()
    {
        double[] jacobian = new double[2];
        Unit("x: u - sqrt(max(x, 0))").Jacobian([-0.5], [0], [], jacobian);
        Close.Absolute([0, 1], jacobian, 1e-9);
    }

    private static Expr Parse(string text) => new Scope(["x", "y"]).Parse(text, "");

    private static double Value(Expr expression, double x, double y)
    {
        double[] result = [0];
        new CompiledFunction(new Tape([expression], ["x", "y"])).Evaluate([x, y], [], [], result);
        return result[0];
    }

    // Every form is smooth or has isolated kinks, and stays in its domain.
    private static string RandomExpression(Random random, int depth)
    {
        string[] leaves = ["x", "y", "x", "0.7", "1.9"];
        string[] forms =
        [
            "(A + B)", "(A - B)", "A*B", "A/(2 + B^2)", "-A", "exp(sin(A))", "ln(1 + A^2)", "log10(2 + cos(A))",
            "sqrt(1 + A^2)", "tanh(A)", "abs(A + 0.123)", "min(A, B + 0.01)", "max(A, B + 0.01)",
            "(1 + A^2)^tanh(B)", "(2 + sin(A))^1.5", "tanh(A)^3",
        ];
        if (depth == 0)
        {
            return leaves[random.Next(leaves.Length)];
        }

        return forms[random.Next(forms.Length)]
            .Replace("A", $"({RandomExpression(random, depth - 1)})")
            .Replace("B", $"({RandomExpression(random, depth - 1)})");
    }
}

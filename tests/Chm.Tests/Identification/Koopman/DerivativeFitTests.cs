using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Identification.Evidence;
using Chm.Identification.Koopman;
using Chm.Sim;

namespace Chm.Tests.Identification.Koopman;

public sealed class DerivativeFitTests
{
    private const string Bilinear = "x: 0.1 - x + 2*y + u*(1 + 0.5*z); y: -0.3*y + z - 0.7*v*x; z: 0.4*x - 2*z + v + 0.25*u*y";

    private static readonly Dynamics Cubic = Unit("x: -0.7*x + y - 0.4*x^3 + u; y: -exp(0.6*x)*y + 0.5*u*x");

    private static readonly Dynamics Family = Unit("x: -a*x + y + u; y: -exp(b*x)*y + 0.5*u*x", parameters: [new("a", 0, 2), new("b", 0, 1)]);

    [Fact]
    public void AKnownBilinearSystemIsRecoveredToRounding()
    {
        var (plant, family) = (Unit(Bilinear, "u v"), Unit("x: -a*x + u; y: -y; z: -a*z", "u v", [new("a", 0.5, 3)]));
        var fit = HybridKoopman.Fit(family, Basis.Monomials(family.States, 1), [Experiment.Samples(plant, 300)], new KoopmanOptions { Lambdas = [0], Residual = ResidualFields.All });
        double[] expected = [0.1, -1, 2, 0, 1, 0, 0, 0.5, 0, 0, 0, 0, 0, 0, -0.3, 1, 0, 0, 0, 0, 0, -0.7, 0, 0, 0, 0.4, 0, -2, 0, 0, 0.25, 0, 1, 0, 0, 0];
        Assert.All([fit.Model, fit.BlackBox.Model], model =>
        {
            Close.Absolute(expected, model.Bilinear.Generator.Data, 1e-13);
            Close.Absolute(-0.7, model.Bilinear.Coefficient("y", "v*x"), 1e-13);
            Close.Absolute(0, model.Bilinear.ClosureError, 1e-13);
        });
    }

    [Fact]
    public void TheUsersUnitsAreRespected()
    {
        State[] states = [new("x", 100, 140) { Nominal = 110 }];
        Input[] inputs = [new("u", 0, 0.01) { Nominal = 0.002 }];
        var (plant, family) = (Dynamics.Parse(states, inputs, Map(("x", "3 - 0.02*x + u*(900 - 2*x)"))), Dynamics.Parse(states, inputs, Map(("x", "500*u"))));
        Assert.All([Scaling.Range, Scaling.None], scaling =>
        {
            var model = HybridKoopman.Fit(family, Basis.Monomials(states, 2, scaling), [Experiment.Samples(plant, 100)], new KoopmanOptions { Lambdas = [0], Residual = ResidualFields.All }).Model;
            Close.Absolute([0, 0], [RateErrors.FieldError(model, plant), RateErrors.FieldError(model.Bilinear, plant)], 1e-8);
        });
    }

    [Fact]
    public void RefinementFindsParametersThatASampleMisses()
    {
        Parameter[] parameters = [new("a", 0, 2), new("b", 0, 1), new("c", 0.1, 10) { LogSpacing = true }, new("e", 0, 3)];
        const string Equations = "x: -a*x + sin(c*y/5) + e*u; y: -exp(b*x)*y";
        var (family, data) = (Unit(Equations, parameters: parameters), Experiment.Samples(Unit(Equations, constants: Map(("a", 0.7), ("b", 0.6), ("c", 4.0), ("e", 1.1))), 200));
        var basis = Basis.Monomials(family.States);
        Assert.True(HybridKoopman.Fit(family, basis, [data], new KoopmanOptions { Refine = false }).Physics.Path[0].TrainRmse > 1e-4);
        Close.Absolute([0.7, 0.6, 4, 1.1], [.. HybridKoopman.Fit(family, basis, data).Physics.Model.Mixture.Mean.Values], 1e-5);
    }

    [Fact]
    public void StreamedSumsGiveTheObjectiveOfTheDefinition()
    {
        // More rows than one chunk, a term that is no monomial, and learned input fields.
        var (data, basis) = (Experiment.Samples(Cubic, 11_000), Basis.Parse(Family.States, ["x^2", "x*y", "sin(x*y)"]));
        var fit = HybridKoopman.Fit(Family, basis, [data], new KoopmanOptions { Lambdas = [0.01], MemberCount = 7, Residual = ResidualFields.All });
        var rows = data.Load([0, 1, 2, 3, 4]);
        double meanSquare = Enumerable.Range(0, rows.Count).Select(rows.Row).Average(row =>
        {
            var (x, y, u, mixture) = (row[0], row[1], row[2], fit.Model.Mixture);
            double ex = mixture.Expect(p => (-p[0] * x) + y + u) - row[3], ey = mixture.Expect(p => (-Math.Exp(p[1] * x) * y) + (0.5 * u * x)) - row[4];
            double[] z = [1, x, y, x * x, x * y, Math.Sin(x * y)], lifted = [ex, ey, 2 * x * ex, (y * ex) + (x * ey), Math.Cos(x * y) * ((y * ex) + (x * ey))];
            return fit.Model.Residual.Times([.. z, .. z.Select(term => u * term)]).Zip(lifted).Sum(pair => Math.Pow(pair.First + pair.Second, 2));
        });
        Close.Relative(meanSquare + (0.01 * VectorMath.Dot(fit.Model.Residual.Data, fit.Model.Residual.Data)), fit.Path[0].Objective, 1e-10);
    }

    [Fact]
    public void TheHybridBeatsBothBaselinesOnLittleData()
    {
        // Enough rows for the residual's 10 regressors, and too few for the black box's 20.
        var fit = HybridKoopman.Fit(Family, Basis.Monomials(Family.States, 3), Experiment.Samples(Cubic, 18));
        Assert.True(RateErrors.FieldError(fit.Model, Cubic) < 0.5 * Math.Min(RateErrors.FieldError(fit.Physics.Model, Cubic), RateErrors.FieldError(fit.BlackBox.Model, Cubic)));
    }

    [Fact]
    public void ADelegateFitsLikeText()
    {
        var code = Dynamics.FromDelegate(Family.States, Family.Inputs, (x, u, p, rate) => (rate[0], rate[1]) = ((-p[0] * x[0]) + x[1] + u[0], (-Math.Exp(p[1] * x[0]) * x[1]) + (0.5 * u[0] * x[0])), Family.Parameters);
        var fits = new[] { Family, code }.Select(family => HybridKoopman.Fit(family, Basis.Monomials(family.States), [Experiment.Samples(Cubic, 80)], new KoopmanOptions { MemberCount = 10, Lambdas = [1e-3] })).ToList();
        Close.Absolute(fits[0].Model.Bilinear.Generator.Data, fits[1].Model.Bilinear.Generator.Data, 1e-8);
    }

    [Fact]
    public void ASavedModelPredictsIdentically()
    {
        using var folder = new Workspace();
        var model = HybridKoopman.Fit(Family, Basis.Monomials(Family.States, 3), Experiment.Samples(Cubic, 60)).Model;
        var log = Experiment.Log(Cubic, new Schedule(5, 0.1));
        model.Save(folder["model.json"]);
        var loaded = HybridModel.Load(folder["model.json"]);
        Assert.All([false, true], bilinear => Assert.Equal(model.Predict(log, bilinear).Column("y"), loaded.Predict(log, bilinear).Column("y")));
    }

    [Theory]
    [InlineData("constant-input", "x: -a*x + u + v", 1, 0)]
    [InlineData("collinear-inputs", "x: -a*x + u + v", 1, 2)]
    [InlineData("low-coverage", "x: -a*x + u + v", 0.1, 1)]
    [InlineData("data-outside-range", "x: -a*x + u + v", 50, 1)]
    [InlineData("validation-outside-training", "x: -a*x + u + v", 0.5, 1)]
    [InlineData("parameter-at-bound", "x: -0.1*a*x + u + v", 1, 1)]
    [InlineData("parameter-undetermined", "x: -a*b*x + u + v", 1, 1)]
    [InlineData("closure-error", "x: -a*x + b*sin(9*x) + u + v", 1, 1)]
    [InlineData("members-dropped", "x: -sqrt(a - 1)*x + u + v", 1, 1)]
    public void EachWarningAppearsWhenItsCauseDoes(string code, string equation, double reach, int inputs)
    {
        Assert.Contains(code, Warnings(equation, reach, inputs));
        Assert.DoesNotContain(code, Warnings("x: -a*x + b*u + v", 1, 1));

        static IEnumerable<string> Warnings(string equation, double reach, int inputs)
        {
            var family = Unit(equation, "u v", [new("a", 0.5, 2), new("b", 0.5, 2)]);
            return HybridKoopman.Fit(family, Basis.Monomials(family.States), [Rows(reach)], new KoopmanOptions { Lambdas = [10], Validation = [Rows(1)] }).Warnings.Select(warning => warning.Code);

            Table Rows(double size)
            {
                var random = new Random(1);
                double[] x = [.. random.Vector(200).Select(value => size * value)], u = random.Vector(200), v = inputs switch { 0 => new double[200], 1 => random.Vector(200), _ => u };
                return Table.FromColumns(Map(("x", x), ("u", u), ("v", v), ("x_dot", x.Select((value, i) => -value + u[i] + v[i]).ToArray())));
            }
        }
    }

    [Fact]
    public void ARowOutsideTheEquationsDomainIsNamed()
    {
        var family = Unit("x: -sqrt(x)", "");
        var data = Table.FromColumns(Map(("x", new[] { 0.5, -0.25, 1 }), ("x_dot", [0, 0, 0])));
        Assert.Contains("x = -0.25", Assert.Throws<InputException>(() => HybridKoopman.Fit(family, Basis.Monomials(family.States), data)).Message);
    }
}

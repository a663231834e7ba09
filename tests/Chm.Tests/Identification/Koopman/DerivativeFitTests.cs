using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Identification.Evidence;
using Chm.Identification.Koopman;
using Chm.Sim;

namespace Chm.Tests.Identification.Koopman;

public sealed class DerivativeFitTests
{
    private static readonly Dynamics Cubic = Unit("x: -0.7*x + y - 0.4*x^3 + u; y: -exp(0.6*x)*y + 0.5*u*x");

    private static readonly Dynamics Family = Unit(
        "x: -a*x + y + u; y: -exp(b*x)*y + 0.5*u*x",
        parameters: [new("a", 0, 2), new("b", 0, 1)]);

    private static readonly KoopmanOptions FreeResidual = new() { Lambdas = [0], Residual = ResidualFields.All };

    [Fact]
    public void AKnownBilinearSystemIsRecoveredToRounding()
    {
        var plant = Unit(
            "x: 0.1 - x + 2*y + u*(1 + 0.5*z); y: -0.3*y + z - 0.7*v*x; z: 0.4*x - 2*z + v + 0.25*u*y",
            "u v");
        var family = Unit("x: -a*x + u; y: -y; z: -a*z", "u v", [new("a", 0.5, 3)]);
        var data = Experiment.Samples(plant, 300);

        var fit = HybridKoopman.Fit(family, Basis.Monomials(family.States, 1), [data], FreeResidual);

        // One row for each state: the coefficients of [1, x, y, z], then of u times those, then of v times those.
        double[] expected =
        [
            0.1, -1, 2, 0, 1, 0, 0, 0.5, 0, 0, 0, 0,
            0, 0, -0.3, 1, 0, 0, 0, 0, 0, -0.7, 0, 0,
            0, 0.4, 0, -2, 0, 0, 0.25, 0, 1, 0, 0, 0,
        ];
        Assert.All([fit.Model, fit.BlackBox.Model], model =>
        {
            Close.Absolute(expected, model.Bilinear.Generator.Data, 1e-13);
            Close.Absolute(-0.7, model.Bilinear.Coefficient("y", "v*x"), 1e-13);
            Close.Absolute(0, model.Bilinear.ClosureError, 1e-13);
        });
    }

    [Theory]
    [InlineData(Scaling.Range)]
    [InlineData(Scaling.None)]
    public void TheUsersUnitsAreRespected(Scaling scaling)
    {
        State[] states = [new("x", 100, 140) { Nominal = 110 }];
        Input[] inputs = [new("u", 0, 0.01) { Nominal = 0.002 }];
        var plant = Dynamics.Parse(states, inputs, Map(("x", "3 - 0.02*x + u*(900 - 2*x)")));
        var family = Dynamics.Parse(states, inputs, Map(("x", "500*u")));
        var basis = Basis.Monomials(states, 2, scaling);

        var model = HybridKoopman.Fit(family, basis, [Experiment.Samples(plant, 100)], FreeResidual).Model;

        Close.Absolute(0, RateErrors.FieldError(model, plant), 1e-8);
        Close.Absolute(0, RateErrors.FieldError(model.Bilinear, plant), 1e-8);
    }

    [Fact]
    public void RefinementFindsParametersThatASampleMisses()
    {
        const string Equations = "x: -a*x + sin(c*y/5) + e*u; y: -exp(b*x)*y";
        var family = Unit(
            Equations,
            parameters: [new("a", 0, 2), new("b", 0, 1), new("c", 0.1, 10) { LogSpacing = true }, new("e", 0, 3)]);
        var plant = Unit(Equations, constants: Map(("a", 0.7), ("b", 0.6), ("c", 4.0), ("e", 1.1)));
        var data = Experiment.Samples(plant, 200);
        var basis = Basis.Monomials(family.States);

        var sampled = HybridKoopman.Fit(family, basis, [data], new KoopmanOptions { Refine = false }).Physics;
        var refined = HybridKoopman.Fit(family, basis, data).Physics;

        Assert.True(sampled.Path[0].TrainRmse > 1e-4);
        Close.Absolute([0.7, 0.6, 4, 1.1], [.. refined.Model.Mixture.Mean.Values], 1e-5);
    }

    [Fact]
    public void StreamedSumsGiveTheObjectiveOfTheDefinition()
    {
        // More rows than one chunk, a term that is no monomial, and learned input fields.
        const double Lambda = 0.01;
        var data = Experiment.Samples(Cubic, 11_000);
        var basis = Basis.Parse(Family.States, ["x^2", "x*y", "sin(x*y)"]);
        var options = new KoopmanOptions { Lambdas = [Lambda], MemberCount = 7, Residual = ResidualFields.All };

        var fit = HybridKoopman.Fit(Family, basis, [data], options);

        var rows = data.Load([0, 1, 2, 3, 4]);
        var residual = fit.Model.Lifted!.Matrix;
        double meanSquare = Enumerable.Range(0, rows.Count)
            .Select(rows.Row)
            .Average(row => SquaredMisfit(x: row[0], y: row[1], u: row[2], xDot: row[3], yDot: row[4]));
        double penalty = Lambda * VectorMath.Dot(residual.Data, residual.Data);
        Close.Relative(meanSquare + penalty, fit.Path[0].Objective, 1e-10);

        double SquaredMisfit(double x, double y, double u, double xDot, double yDot)
        {
            double ex = fit.Model.Mixture.Expect(p => (-p[0] * x) + y + u) - xDot;
            double ey = fit.Model.Mixture.Expect(p => (-Math.Exp(p[1] * x) * y) + (0.5 * u * x)) - yDot;
            double exy = (y * ex) + (x * ey);
            double[] liftedErrors = [ex, ey, 2 * x * ex, exy, Math.Cos(x * y) * exy];
            double[] z = [1, x, y, x * x, x * y, Math.Sin(x * y)];
            double[] corrections = residual.Times([.. z, .. z.Select(term => u * term)]);
            return corrections.Zip(liftedErrors, (correction, error) => Math.Pow(correction + error, 2)).Sum();
        }
    }

    [Fact]
    public void TheHybridBeatsBothBaselinesOnLittleData()
    {
        // Enough rows for the residual's 10 regressors, and too few for the black box's 20.
        var fit = HybridKoopman.Fit(Family, Basis.Monomials(Family.States, 3), Experiment.Samples(Cubic, 18));

        double hybrid = RateErrors.FieldError(fit.Model, Cubic);
        double physics = RateErrors.FieldError(fit.Physics.Model, Cubic);
        double blackBox = RateErrors.FieldError(fit.BlackBox.Model, Cubic);
        Assert.True(hybrid < 0.5 * Math.Min(physics, blackBox));
    }

    [Fact]
    public void ADelegateFitsLikeText()
    {
        RateFunction equations = (x, u, p, rate) =>
        {
            rate[0] = (-p[0] * x[0]) + x[1] + u[0];
            rate[1] = (-Math.Exp(p[1] * x[0]) * x[1]) + (0.5 * u[0] * x[0]);
        };
        var code = Dynamics.FromDelegate(Family.States, Family.Inputs, equations, Family.Parameters);

        Close.Absolute(Generator(Family), Generator(code), 1e-8);

        static double[] Generator(Dynamics family)
        {
            var options = new KoopmanOptions { MemberCount = 10, Lambdas = [1e-3] };
            var data = Experiment.Samples(Cubic, 80);
            var fit = HybridKoopman.Fit(family, Basis.Monomials(family.States), [data], options);
            return fit.Model.Bilinear.Generator.Data;
        }
    }

    [Fact]
    public void ASavedModelPredictsIdentically()
    {
        using var folder = new Workspace();
        var model = HybridKoopman.Fit(Family, Basis.Monomials(Family.States, 3), Experiment.Samples(Cubic, 60)).Model;
        var log = Experiment.Log(Cubic, new Schedule(5, 0.1));

        model.Save(folder["model.json"]);
        var loaded = HybridModel.Load(folder["model.json"]);

        Assert.All([false, true], bilinear =>
            Assert.Equal(model.Predict(log, bilinear).Column("y"), loaded.Predict(log, bilinear).Column("y")));
    }

    [Fact]
    public void APreparedFitShowsItsDataBeforeItRuns()
    {
        // The rows follow ẋ = −x, and have no column for the input.
        var family = Unit("x: -a*x + u", parameters: [new("a", 0.5, 2)]);
        var data = Table.FromColumns(Map(("x", new[] { -1, 0.5, 1 }), ("x_dot", [1, -0.5, -1])));

        var prepared = HybridKoopman.Prepare(family, Basis.Monomials(family.States), [data], new KoopmanOptions());

        Assert.Equal(["training: 3 rows with derivatives; x from -1 to 1, u from 0 to 0"], prepared.Describe());
        Assert.Equal(["constant-input"], prepared.Check().Select(warning => warning.Code));
        Close.Absolute(1, prepared.Fit().Physics.Model.Mixture.Mean["a"], 1e-6);
    }

    [Fact]
    public void ARowOutsideTheEquationsDomainIsNamed()
    {
        var family = Unit("x: -sqrt(x)", "");
        var basis = Basis.Monomials(family.States);
        var data = Table.FromColumns(Map(("x", new[] { 0.5, -0.25, 1 }), ("x_dot", [0, 0, 0])));

        var error = Assert.Throws<InputException>(() => HybridKoopman.Fit(family, basis, data));

        Assert.Contains("x = -0.25", error.Message);
    }
}

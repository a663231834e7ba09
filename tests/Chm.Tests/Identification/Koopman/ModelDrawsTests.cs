using Chm.Core.Numerics;
using Chm.Identification;
using Chm.Identification.Koopman;
using MathNet.Numerics.Statistics;

namespace Chm.Tests.Identification.Koopman;

public sealed class ModelDrawsTests
{
    private static readonly Parameter[] Parameters = [new("a", 0, 4), new("b", 0, 4), new("c", 0, 4), new("L", 0, 9)];

    [Fact]
    public void DrawsHaveTheEstimatesSpreadAndCorrelationWithinTheRanges()
    {
        double[] theta = [2, 1, 3, 0];
        var covariance = Matrix.Diagonal([0.04, 0.01, double.PositiveInfinity, 1]);
        covariance[0, 1] = -0.016;
        covariance[1, 0] = -0.016;
        var family = Unit("x: a*delay(u, L) - b*x + c", parameters: Parameters);
        var mixture = new Mixture(Parameters, [theta], [1]);
        var model = new HybridModel(family, mixture, Basis.Monomials(family.States), 1, _ => null);
        var draws = new ModelDraws(model, ParameterEstimate.ByName(Parameters, theta, covariance));

        HybridModel[] plants = [.. Enumerable.Range(0, 4000).Select(k => draws.Draw(seed: 1, k))];

        double[] Drawn(string name) => [.. plants.Select(plant => plant.Mixture.Mean[name])];
        Close.Relative(0.2, Drawn("a").StandardDeviation(), 0.04);
        Close.Relative(0.1, Drawn("b").StandardDeviation(), 0.04);
        Close.Absolute(-0.8, Correlation.Pearson(Drawn("a"), Drawn("b")), 0.02);
        Assert.All(Drawn("c"), c => Assert.Equal(3, c));

        // An estimate on its bound is drawn from half a normal.
        Close.Relative(Math.Sqrt(2 / Math.PI), plants.Average(plant => plant.Delays[0].Duration), 0.04);
    }
}

using System.Text.Json.Nodes;
using BenchmarkDotNet.Attributes;
using Chm.Core.Tables;
using Chm.Identification.Koopman;

namespace Chm.Bench;

/// <summary>From the paper's rows in memory to the weights, residual and objective at nine λ, which is the work that the peer does.</summary>
public class PaperPath
{
    private readonly DerivativeData data;
    private readonly Regression regression;
    private readonly double[] lambdas;

    public PaperPath()
    {
        var fit = Setup.Load("paper-cstr").Fit;
        var table = fit.Evidence.Train.Tables[0];
        data = new DerivativeData([Table.FromColumns(table.Headers.ToDictionary(name => name, table.Column))], fit.Model.Family);
        (regression, lambdas) = (new Regression(fit.Model.Family, fit.Model.Regressors, fit.Evidence.Members), fit.Candidates.Lambdas);
    }

    public static JsonObject Report() => new() { ["seconds"] = Setup.Measure<PaperPath>()[0].Seconds(), ["objectives"] = Json.Numbers(new PaperPath().Solve()) };

    [Benchmark]
    public List<double> Solve()
    {
        var sums = data.Sum([regression], 0)[0].Total;
        return new ReducedQp(sums, 0).Solve(lambdas).ConvertAll(s => sums.MeanSquare(s.Weights, s.Residual) + (s.Lambda * Core.Numerics.VectorMath.Dot(s.Residual.Data, s.Residual.Data)));
    }
}

using System.Text.Json.Nodes;
using BenchmarkDotNet.Attributes;
using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Identification.Koopman;
using Chm.Identification.Koopman.Sums;
using Chm.Identification.Logs;

namespace Chm.Bench;

/// <summary>
/// From the paper's rows in memory to the weights, residual and objective at nine λ, which is the work that the peer
/// does.
/// </summary>
public class PaperPath
{
    private readonly DerivativeRows rows;
    private readonly Regression regression;
    private readonly double[] lambdas;

    public PaperPath()
    {
        var fit = Setup.Load("paper-cstr").Fit;
        var family = fit.Model.Family;
        var file = fit.Findings.Convex!.Train.Tables[0];
        var inMemory = Table.FromColumns(file.Headers.ToDictionary(name => name, file.Column));
        rows = new DerivativeRows(new DerivativeSet([inMemory], family));
        regression = new Regression(family, fit.Model.Lifted!.Regressors, fit.Findings.Convex!.Members);
        lambdas = [.. fit.Path.Select(point => point.Lambda)];
    }

    public static JsonObject Report() => new()
    {
        ["seconds"] = Setup.Measure<PaperPath>()[0].Seconds(),
        ["objectives"] = Json.Numbers(new PaperPath().Solve()),
    };

    [Benchmark]
    public List<double> Solve()
    {
        var sums = rows.Sum([regression])[regression].Total();
        var path = new ReducedQp(sums, weightPenalty: 0).Solve(lambdas);
        return path.ConvertAll(solution => Objective(solution, sums));
    }

    private static double Objective(Solution solution, Moments sums)
    {
        double[] residual = solution.Residual.Data;
        return solution.MeanSquareOn(sums) + (solution.Lambda * VectorMath.Dot(residual, residual));
    }
}

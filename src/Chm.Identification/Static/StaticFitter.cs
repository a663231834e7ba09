using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Identification.Evidence;
using Chm.Identification.Mixtures;

namespace Chm.Identification.Static;

/// <summary>The course of one static fit: the members, the kernel's width, the path of λ, then the evidence.</summary>
internal sealed class StaticFitter(StaticRequest request, StaticData data)
{
    // The width and the members are searched for on this many rows at most. Both change slowly with more.
    private const int MostSearchRows = 500;

    // The last search for members, at the chosen λ, is made only once, so it can afford more.
    private const int MostLastSearchRows = 10 * MostSearchRows;

    // Widths do about equally well if their errors are within this factor of the least.
    private const double AboutAsGood = 1.005;

    private readonly StaticOptions options = request.Options;

    public StaticFit Fit()
    {
        var searchRows = data.Train.Take(Thinning.Indices(data.Train.Count, MostSearchRows));
        var kernel = InitialKernel();
        var members = request.InitialMembers;
        if (request.RefinesMembers)
        {
            options.Progress?.Report("Refining the members");
            var physicsAlone = Problem(searchRows, kernel, smallestLambda: 1);
            members = MemberSearch.Refine(physicsAlone, members, [double.PositiveInfinity]);
        }

        if (options.Gamma is null)
        {
            options.Progress?.Report("Choosing the kernel's width");
            kernel = ChooseWidth(searchRows, kernel, members);
        }

        options.Progress?.Report($"Fitting {request.Output}");
        double[] lambdas = Lambdas(data.Train.Count);
        var problem = Problem(data.Train, kernel, lambdas.Min());
        var path = SolvePath(problem, members, lambdas);
        if (request.RefinesMembers)
        {
            var search = data.Train.Count <= MostLastSearchRows ? problem : Problem(searchRows, kernel, lambdas.Min());
            members = MemberSearch.Refine(search, members, [Best(path).Solution.Lambda]);
            path = SolvePath(problem, members, lambdas);
        }

        return new StaticEvidence(request, data, problem, members).Describe(Best(path), path);
    }

    private Kernel InitialKernel() =>
        new(options.Kernel, options.Gamma ?? 1, Array.ConvertAll(request.KernelInputs, KernelScale));

    /// <summary>A given gamma is in the columns' own units. A chosen one is on columns of unit deviation.</summary>
    private double KernelScale(int input)
    {
        if (options.Gamma is not null)
        {
            return 1;
        }

        double deviation = data.InputDeviation(input);
        return deviation > 0 ? deviation : 1;
    }

    /// <summary>Those given, or else half decades from interpolation to no residual at all.</summary>
    private double[] Lambdas(int rowCount)
    {
        if (options.Lambdas.Count > 0)
        {
            return [.. options.Lambdas];
        }

        // λ weighs against a plain sum of squares, so the grid moves with the number of rows.
        int rowsExponent = (int)Math.Log10(rowCount);
        int lowest = rowsExponent - 9, highest = rowsExponent + 3;
        var lambdas = new List<double>();
        for (int exponent = lowest; exponent < highest; exponent++)
        {
            lambdas.Add(Statistics.Decimal(1, exponent));
            lambdas.Add(Statistics.Decimal(3, exponent));
        }

        return [.. lambdas, Statistics.Decimal(1, highest)];
    }

    private StaticProblem Problem(Chunk rows, Kernel kernel, double smallestLambda)
    {
        var points = Matrix.FromRows([.. request.KernelInputs.Select(input => rows.Columns[input])], rows.Count);
        return new StaticProblem(request.Relation, rows, new KernelFactor(kernel, points, smallestLambda));
    }

    /// <summary>Tries gamma from 3⁻⁴ to 3⁵, shared among the inputs, by the error on rows left out.</summary>
    private Kernel ChooseWidth(Chunk rows, Kernel kernel, List<Member> members)
    {
        int inputCount = request.KernelInputs.Length;
        Kernel[] smoothestFirst =
            [.. Enumerable.Range(-4, 10).Select(power => kernel with { Gamma = Math.Pow(3, power) / inputCount })];
        double[] errors = Workers.Map(smoothestFirst.Length, i => LeastError(rows, smoothestFirst[i], members));

        // Of widths that do about equally well, the smoothest extrapolates best.
        double acceptable = AboutAsGood * errors.Min();
        return smoothestFirst.Where((_, i) => errors[i] <= acceptable).FirstOrDefault(smoothestFirst[0]);
    }

    /// <summary>A kernel's leave-one-out error at its best λ.</summary>
    private double LeastError(Chunk rows, Kernel kernel, List<Member> members)
    {
        double[] lambdas = Lambdas(rows.Count);
        var problem = Problem(rows, kernel, lambdas.Min());
        var solver = StaticSolver.For(request, problem, members);
        return lambdas.Select(solver.Solve).Min(solution => problem.LeaveOneOut(solution).Rmse);
    }

    private List<StaticCandidate> SolvePath(StaticProblem problem, List<Member> members, double[] lambdas)
    {
        var solver = StaticSolver.For(request, problem, members);
        return [.. lambdas.Select(lambda => AddResidual(problem, solver.Solve(lambda)))];
    }

    /// <summary>Fits the residual to what the physics leaves, and scores the two together.</summary>
    private StaticCandidate AddResidual(StaticProblem problem, StaticSolution solution)
    {
        var factor = problem.Factor;
        double lambda = solution.Lambda;
        double[] coefficients = factor.Ridge.Coefficients(solution.Unexplained, lambda);
        var residual = new KernelExpansion(
            factor.Kernel, request.KernelInputs, factor.Centres, factor.OnCentres(coefficients));
        var model = new StaticModel(
            request.Relation, request.Output, request.Inputs, data.Ranges, solution.Mixture, lambda, residual);

        double rmse = VectorMath.Rms(factor.Ridge.Remainder(solution.Unexplained, lambda));
        double squaredNorm = VectorMath.Dot(coefficients, coefficients);
        var point = new PathPoint
        {
            Lambda = lambda,
            Objective = (data.Train.Count * rmse * rmse) + (lambda * squaredNorm) + solution.Penalty,
            TrainRmse = rmse,
            ValidationRmse = data.ValidationRmse(model),
            CrossValidationRmse = problem.LeaveOneOut(solution).Rmse,
            ResidualNorm = Math.Sqrt(squaredNorm),
            Parameters = solution.Mixture.Mean,
        };
        return new StaticCandidate(solution, model, point, Error(point) ?? double.NaN);
    }

    private static StaticCandidate Best(List<StaticCandidate> path) => ChoiceRule.BestScore.Rank(path)[0];

    /// <summary>Validation data chooses only among λ that the user listed.</summary>
    private double? Error(PathPoint point) =>
        options.Lambdas.Count > 0 && point.ValidationRmse is not null
            ? point.ValidationRmse
            : point.CrossValidationRmse;
}

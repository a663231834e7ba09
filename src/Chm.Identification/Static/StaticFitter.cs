using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Identification.Mixtures;

namespace Chm.Identification.Static;

/// <summary>The course of one static fit: the kernel's width, the members, the path of λ, then the standard errors and warnings.</summary>
internal sealed class StaticFitter
{
    // The width and the members are searched for on this many rows at most. Both change slowly with more.
    private const int SearchRows = 500;

    private readonly Relation relation;
    private readonly string output;
    private readonly StaticOptions options;
    private readonly IReadOnlyList<Table> tables;
    private readonly string[] inputs;
    private readonly int[] kernelInputs;
    private readonly List<(Table Table, Chunk Rows)> validation;
    private readonly Matrix ranges;
    private List<Member> members;

    /// <summary>Checks the request and reads the data.</summary>
    public StaticFitter(Relation relation, string output, IReadOnlyList<Table> data, StaticOptions options)
    {
        (this.relation, this.output, this.options, tables) = (relation, output, options, data);
        Setting = options.Setting ?? (relation.Parameters.Count == 0 ? Setting.Reference
            : relation is { Source: not null, NonlinearTerm: null } && options is { Members: null, MemberCount: null } ? Setting.Subspace : Setting.Manifold);
        inputs = [.. relation.Inputs.Union(options.KernelInputs ?? [])];
        kernelInputs = [.. (options.KernelInputs ?? relation.Inputs).Distinct().Select(name => Array.IndexOf(inputs, name))];
        Validate();
        members = Setting == Setting.Manifold ? options.InitialMembers(relation.Parameters, options.Members) : [new Member(0, relation.Parameters.Nominals())];
        var train = Read(data);
        (Train, validation) = (Chunk.Join([.. train.Select(part => part.Rows)], inputs.Length + 1), Read(options.Validation));
        if (Train.Count < 3)
        {
            throw new InputException($"there are only {Train.Count} complete rows, and a fit needs at least 3.", data.Count > 0 ? data[0].Source : null);
        }

        SizeLimits.RequireMemory(8.0 * members.Count * (Train.Count + (4.0 * members.Count)), "This fit", "Use fewer members or rows.");
        train.ForEach(part => RequireFinite(part.Table, part.Rows));
        ranges = Matrix.Build(inputs.Length, 2, (i, end) => end == 0 ? Train.Columns[i].Min() : Train.Columns[i].Max());
    }

    public Setting Setting { get; }

    public Chunk Train { get; }

    public StaticFit Fit()
    {
        double[] lambdas = Lambdas(Train.Count);
        bool refines = Setting == Setting.Manifold && options.Refines(options.Members);

        // Rows are thinned by the golden ratio, which falls in step with no grid.
        var few = Train.Count <= SearchRows ? Train : Train.Take([.. Enumerable.Range(0, SearchRows).Select(i => (int)(i * 0.6180339887498949 % 1 * Train.Count)).Distinct()]);
        var kernel = new Kernel(options.Kernel, options.Gamma ?? 1, [.. kernelInputs.Select(i => options.Gamma is null && Deviation(Train.Columns[i]) is > 0 and double scale ? scale : 1)]);
        if (refines)
        {
            options.Progress?.Report("Refining the members");
            members = MemberSearch.Refine(Problem(few, kernel, 1), members, [double.PositiveInfinity]);
        }

        if (options.Gamma is null)
        {
            options.Progress?.Report("Choosing the kernel's width");
            kernel = ChooseWidth(few, kernel);
        }

        options.Progress?.Report($"Fitting {output}");
        var problem = Problem(Train, kernel, lambdas.Min());
        var path = Solve(problem, lambdas);
        if (refines)
        {
            members = MemberSearch.Refine(Train.Count <= 10 * SearchRows ? problem : Problem(few, kernel, lambdas.Min()), members, [Best(path).Solution.Lambda]);
            path = Solve(problem, lambdas);
        }

        return Finish(problem, path, refines);
    }

    private static double Deviation(double[] values) => values.Average() is var mean ? Math.Sqrt(values.Average(value => (value - mean) * (value - mean))) : 0;

    private void Validate()
    {
        options.RequireLambdas(allowZero: false);
        var (key, cause) = Setting switch
        {
            _ when inputs.Contains(output) => ("output", $"the output {Text.Quote(output)} is also an input. Name another column."),
            _ when kernelInputs.Length == 0 => ("kernel", "the residual has no inputs, since the equation names no column. List them under kernel: {inputs: […]}."),
            _ when options.Gamma <= 0 || options.ParameterGamma <= 0 => ("kernel", "gamma must be above zero."),
            _ when options.ParameterPenalty < 0 || options.WeightPenalty < 0 => ("", "a penalty cannot be negative."),
            Setting.Reference when relation.Parameters.Count > 0 => ("parameters", "the reference setting has no parameters. Make them constants, or use the subspace or manifold setting."),
            not Setting.Reference when relation.Parameters.Count == 0 => ("setting", "this setting needs parameters. Declare them, or use the reference setting."),
            Setting.Subspace when relation.NonlinearTerm is { } term => ("equation", $"the term {Text.Quote(term)} is not linear in the parameters. Use the manifold setting, and give each parameter a range."),
            not Setting.Manifold when options is { Members: not null } or { MemberCount: not null } or { WeightPenalty: > 0 } => ("setting", "members and 'lambda_omega' belong to the manifold setting. Remove them, or change the setting."),
            not Setting.Subspace when options.ParameterPenalty > 0 => ("lambda_theta", "'lambda_theta' belongs to the subspace setting. Remove it, or change the setting."),
            _ => ("", null),
        };
        if (cause is not null)
        {
            throw InputException.At(key, cause);
        }
    }

    private List<(Table Table, Chunk Rows)> Read(IReadOnlyList<Table> data) => [.. data.Select(table => (table, table.LoadComplete(table.Require([.. inputs, output]))))];

    private void RequireFinite(Table table, Chunk rows)
    {
        int fault = -1;
        foreach (var member in members)
        {
            if ((fault = Array.FindIndex(relation.Evaluate(rows.Columns, [member.Theta]).Data, value => !double.IsFinite(value))) < 0)
            {
                return;
            }
        }

        throw table.Error(rows.Lines[fault], "the equation has no finite value on this row. Look for a division by zero, or a root or logarithm of a negative number.");
    }

    // Half decades, from interpolation to no residual at all.
    private double[] Lambdas(int rows) => options.Lambdas.Count > 0 ? [.. options.Lambdas]
        : [.. Enumerable.Range(2 * ((int)Math.Log10(rows) - 9), 25).Select(k => Statistics.Decimal(k % 2 == 0 ? 1 : 3, k >> 1))];

    private StaticProblem Problem(Chunk rows, Kernel kernel, double smallestLambda) =>
        new(relation, rows.Columns, rows.Columns[^1], new KernelFactor(kernel, Matrix.FromRows([.. kernelInputs.Select(i => rows.Columns[i])], rows.Count), smallestLambda), options);

    private Kernel ChooseWidth(Chunk rows, Kernel kernel)
    {
        double[] lambdas = Lambdas(rows.Count), gammas = [.. Enumerable.Range(-4, 10).Select(k => Math.Pow(3, k) / kernelInputs.Length)];
        double[] errors = Workers.Map(gammas.Length, i =>
        {
            var problem = Problem(rows, kernel with { Gamma = gammas[i] }, lambdas.Min());
            return lambdas.Select(problem.Solver(Setting, members)).Min(solution => VectorMath.Rms(problem.LeaveOneOut(solution).Errors));
        });

        // Of widths that do about equally well, the smoothest extrapolates best.
        return kernel with { Gamma = gammas[Math.Max(0, Array.FindIndex(errors, error => error <= 1.005 * errors.Min()))] };
    }

    private List<Entry> Solve(StaticProblem problem, double[] lambdas)
    {
        var (solver, factor) = (problem.Solver(Setting, members), problem.Factor);
        return [.. lambdas.Select(lambda =>
        {
            var solution = solver(lambda);
            double[] coefficients = factor.Ridge.Coefficients(solution.Unexplained, lambda);
            double misfit = VectorMath.Rms(factor.Ridge.Remainder(solution.Unexplained, lambda)), norm = VectorMath.Dot(coefficients, coefficients);
            var model = new StaticModel(relation, output, inputs, ranges, solution.Mixture, lambda, new KernelExpansion(factor.Kernel, kernelInputs, factor.Centres, factor.OnCentres(coefficients)));
            double[] misses = [.. validation.SelectMany(part => model.Predict(part.Table, part.Rows).Zip(part.Rows.Columns[^1], (estimate, y) => estimate.Value - y))];
            return new Entry(solution, model, new PathPoint
            {
                Lambda = lambda,
                Objective = (Train.Count * misfit * misfit) + (lambda * norm) + solution.Penalty,
                TrainRmse = misfit,
                ValidationRmse = misses.Length > 0 ? VectorMath.Rms(misses) : null,
                CrossValidationRmse = VectorMath.Rms(problem.LeaveOneOut(solution).Errors),
                ResidualNorm = Math.Sqrt(norm),
                Parameters = solution.Mixture.Mean,
            });
        })];
    }

    private Entry Best(List<Entry> path) =>
        path.OrderByDescending(entry => entry.Point.Lambda).MinBy(entry => (options.Lambdas.Count > 0 ? entry.Point.ValidationRmse : null) ?? entry.Point.CrossValidationRmse)!;

    private StaticFit Finish(StaticProblem problem, List<Entry> path, bool refined)
    {
        var (solution, plain, point) = Best(path);
        var (factor, lambda, mixture) = (problem.Factor, solution.Lambda, solution.Mixture);
        var mimics = problem.Values(solution.Directions).ToRows().Select(row => factor.OnCentres(factor.Ridge.Coefficients(row, lambda)));
        double noise = Train.Count * point.TrainRmse * point.TrainRmse / Math.Max(problem.LeaveOneOut(solution).Freedom, 1e-9), bound = factor.Remainder / lambda;
        var model = new StaticModel(relation, output, inputs, ranges, mixture, lambda, plain.Residual)
        {
            Uncertainty = new(noise, factor.Certainty(lambda), solution.Directions, Matrix.FromRows([.. mimics], factor.Centres.Columns), problem.Physics(solution).Covariance),
            TableOptions = tables[0].Options,
        };

        var warnings = tables.Concat(options.Validation).SelectMany(table => table.Warnings).ToList();
        if (relation.Parameters.All(p => double.IsFinite(p.HalfRange)))
        {
            warnings.AddRange(ParameterChecks.AtBounds(mixture, refined || Setting == Setting.Subspace).Concat(ParameterChecks.Identifiability(problem, mixture, lambda, Train.Count)));
        }

        if (Setting == Setting.Manifold)
        {
            warnings.AddRange(ParameterChecks.Dropped(members.Count(member => !VectorMath.AllFinite(problem.Errors(member))), members.Count));
        }

        if (bound > 0.05)
        {
            warnings.Add(new("kernel-approximation", $"The residual uses {factor.Centres.Columns} of the {Train.Count} rows as centres, and may differ from the full kernel fit. The errors reported are those of this model. A smoother kernel or a larger lambda needs fewer centres."));
        }

        var alone = problem.Solver(Setting, members)(double.PositiveInfinity);
        double variance = Math.Max(Math.Pow(Deviation(Train.Columns[^1]), 2), double.Epsilon), unexplained = Math.Pow(VectorMath.Rms(alone.Unexplained), 2);
        return new StaticFit(model, Train)
        {
            Setting = Setting,
            Path = [.. path.Select(entry => entry.Point)],
            PathModels = [.. path.Select(entry => entry.Model)],
            PhysicsShare = 1 - (unexplained / variance),
            ResidualShare = (unexplained - (point.TrainRmse * point.TrainRmse)) / variance,
            PhysicsAlone = alone.Mixture,
            MixtureRmse = VectorMath.Rms(solution.Unexplained),
            MeanModelRmse = VectorMath.Rms(problem.Errors(new Member(0, [.. mixture.Mean.Values]))),
            ApproximationBound = bound,
            Validation = validation.Count > 0 ? Chunk.Join([.. validation.Select(part => part.Rows)], inputs.Length + 1) : null,
            Members = [.. members.Select(member => member.Theta)],
            Warnings = warnings,
        };
    }

    private sealed record Entry(StaticSolution Solution, StaticModel Model, PathPoint Point);
}

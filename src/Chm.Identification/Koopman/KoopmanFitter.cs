using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Identification.Evidence;
using Chm.Identification.Logs;
using Chm.Identification.Mixtures;

namespace Chm.Identification.Koopman;

/// <summary>The course of one fit: members, sums, the choice of λ and window, then the baselines and warnings.</summary>
internal sealed class KoopmanFitter
{
    private readonly Dynamics family;
    private readonly KoopmanOptions options;
    private readonly Regressors regressors, full;
    private readonly Lazy<Closure> closure;
    private readonly List<Warning> warnings = [];
    private List<Member> members;
    private double horizon = double.PositiveInfinity;

    /// <summary>Checks the request and opens the data.</summary>
    public KoopmanFitter(Dynamics family, Basis basis, IReadOnlyList<Table> data, KoopmanOptions options)
    {
        if (!basis.States.SequenceEqual(family.States))
        {
            throw new InputException("the basis lifts other states than the family's. Build it from the family's States.");
        }

        if (options.WeightPenalty < 0 || options.Window <= 0 || options.MaxGap <= 0)
        {
            throw new InputException("the window and the longest gap must be above zero, and the weight penalty not below.");
        }

        family.RequireInputAffine();
        options.RequireLambdas(allowZero: true);
        (this.family, this.options, members) = (family, options, options.InitialMembers(family.Parameters, options.Members));
        regressors = new Regressors(basis, family.Inputs, options.Affine, options.Residual == ResidualFields.All);
        full = new Regressors(basis, family.Inputs, affine: true, withInputs: true);
        double size = Math.Pow(members.Count, 2) + (members.Count * (double)basis.Count * regressors.Count) + (basis.Count * (double)full.Count);
        SizeLimits.RequireMemory(8 * ((size * (30 + (6 * Environment.ProcessorCount))) + (256.0 * basis.Slopes.Length * full.Count)), "This fit", "Use fewer members or a smaller basis.");
        Train = DynamicData.From(data, family, options);
        Validation = options.Validation.Count > 0 ? DynamicData.From(options.Validation, family, options) : null;
        closure = new(() => new Closure(full, options.Closure == ClosureSample.Region ? Closure.Region(basis) : Train.Sample.Rows.Select(row => row[..family.StateCount])));
    }

    public DynamicData Train { get; }

    public DynamicData? Validation { get; }

    private bool ByValidation => Validation is not null && options.Lambdas.Count > 1;

    public KoopmanFit Fit()
    {
        var log = Train as LogData;
        int[] windows = log is null ? [0] : options.Window is { } duration ? [(int)Math.Clamp(Math.Round(duration / log.Step), 2, 1 << 20)] : log.Windows();
        int typical = windows[windows.Length / 2];
        bool refines = options.Refines(options.Members);
        if (refines)
        {
            options.Progress?.Report("Refining the members");
            RequireFinite(Train.Sample);
            double[] given = [.. options.Lambdas.Order()];
            members = MemberSearch.Refine(new SampledProblem(Train, family, regressors, typical), members, [double.PositiveInfinity, .. given.Length == 0 ? [1e-3] : new[] { given[^1], given[0] }]);
        }

        Regression[] regressions = [new(family, regressors, [.. members.Select(member => family.CoefficientsAt(member.Theta))]), new(RateErrors.Zero(family), full, [[]])];
        var (hybrid, physics, blackBox) = (new List<Candidates>(), new List<Candidates>(), new List<Candidates>());
        foreach (int window in windows)
        {
            options.Progress?.Report(log is null ? "Fitting" : $"Fitting with windows of {window} rows");
            var sums = Train.Sum(regressions, window, folded: options.Lambdas.Count != 1 && !ByValidation, options.Progress);
            double[] lambdas = Lambdas(RequireFinite(sums[0].Total));
            hybrid.Add(new(sums[0], window, lambdas, options.WeightPenalty, solution => Build(regressions[0], solution)));
            physics.Add(new(sums[0], window, [double.PositiveInfinity], options.WeightPenalty, solution => Build(regressions[0], solution)));
            blackBox.Add(new(sums[1], window, lambdas, 0, solution => Build(regressions[1], solution)));
        }

        if (log is not null)
        {
            var probe = hybrid[windows.Length / 2];
            horizon = MultiStep.Horizon([probe.Model(probe.Qp.Solve(double.PositiveInfinity)), probe.Model(probe.Qp.Solve(1e-3))], log);
        }

        options.Progress?.Report("Choosing lambda");
        var validationSums = new Dictionary<int, FoldedMoments[]>();
        KoopmanFit[] fits = [Choose("hybrid", hybrid, 0), Choose("physics", physics, 0), Choose("black-box", blackBox, 1)];
        var evidence = Examine(fits[0], refines);
        foreach (var fit in fits)
        {
            (fit.Physics, fit.BlackBox, fit.Warnings, fit.Evidence) = (fits[1], fits[2], warnings, evidence);
        }

        return fits[0];

        KoopmanFit Choose(string name, List<Candidates> candidates, int regression) => this.Choose(name, candidates, window =>
        {
            window = Validation is LogData other && log is null ? other.Windows()[other.Windows().Length / 2] : Math.Max(window, 2);
            return (validationSums.TryGetValue(window, out var sums) ? sums : validationSums[window] = Validation!.Sum(regressions, window))[regression].Total;
        });
    }

    // Decades that run from no constraint to no residual, in units of the regressors' mean square.
    private double[] Lambdas(Moments total)
    {
        double size = Enumerable.Range(0, regressors.Count).Max(j => total.Regressors[j, j]) / total.Rows;
        int shift = regressors.Basis.Scaling == Scaling.None && size > 0 ? (int)Math.Round(Math.Log10(size)) : 0;
        return options.Lambdas.Count > 0 ? [.. options.Lambdas] : [.. Enumerable.Range(shift - 9, 13).Select(k => Statistics.Decimal(1, k))];
    }

    private HybridModel Build(Regression regression, Solution solution)
    {
        var mixture = new Mixture(regression.Family.Parameters, [.. regression.Members.Select(p => p[..regression.Family.Parameters.Count])], solution.Weights);
        return new HybridModel(regression.Family, mixture, regression.Regressors, solution.Residual, solution.Lambda, model => closure.Value.Close(model))
        {
            TimeUnit = options.TimeUnit,
            TableOptions = Train.Tables[0].Options,
        };
    }

    private KoopmanFit Choose(string name, List<Candidates> all, Func<int, Moments> validationSums)
    {
        if (all.Count > 1 || (all[0].Lambdas.Length > 1 && !ByValidation))
        {
            all.ForEach(candidates => candidates.CrossValidate(Train, horizon));
        }

        // Ties go to the larger λ. The window is always chosen within the training logs.
        var ranked = all.SelectMany(c => c.Solutions.Select((solution, i) => (Set: c, Solution: solution, Error: c.HeldOut?[i] ?? 0, Folds: c.FoldErrors?[i])))
            .OrderBy(entry => double.IsNaN(entry.Error) ? double.PositiveInfinity : entry.Error).ThenByDescending(entry => entry.Solution.Lambda).ToList();
        if (ByValidation)
        {
            ranked = [.. ranked.Where(entry => entry.Set == ranked[0].Set)
                .Select(entry => entry with { Error = ValidationError(entry.Set, entry.Solution) }).OrderBy(entry => entry.Error)];
        }
        else if (Train is LogData && name == "hybrid" && ranked[0].Folds is { } best)
        {
            // Five blocks of one log are thin evidence, so the residual gets only the freedom that they clearly call for.
            // A black box has no physics to fall back on, and takes its best score.
            ranked = [.. ranked.OrderByDescending(entry => entry.Folds is { } own && Candidates.IsAsGood(own, best) ? entry.Solution.Lambda : -1)];
        }

        var (set, chosen, _, _) = ranked.FirstOrDefault(entry => double.IsFinite(entry.Error) && !Diverges(entry.Set.Model(entry.Solution)));
        if (set is null)
        {
            (set, chosen, _, _) = ranked[0];
            warnings.Add(new("free-run-diverges", $"Every {name} model that was tried diverges in free run on the logs. Do not rely on it for prediction: check the equations and ranges, or try a smaller basis."));
        }

        var model = set.Model(chosen);
        return new KoopmanFit(model, set)
        {
            Window = Train is LogData log ? set.Window * log.Step : null,
            Path = [.. set.Solutions.Select((solution, i) => Describe(set, solution, Validation is null ? null : validationSums(set.Window)) with { CrossValidationRmse = set.HeldOut?[i] })],
            FreeRunRmse = new OrderedDictionary<string, double>(Validation is LogData held
                ? family.States.Names().Zip(Prediction.Rmse([.. held.Episodes.Select(episode => FreeRun.Whole(model, episode))]), KeyValuePair.Create)
                : []),
        };

        double ValidationError(Candidates candidates, Solution solution) => Validation is LogData held && MultiStep.Errors(candidates.Model(solution), held.Pieces(), horizon) is var (sum, count)
            ? sum / count
            : validationSums(candidates.Window).MeanSquare(solution.Weights, solution.Residual);
    }

    private bool Diverges(HybridModel model) =>
        Train is LogData log && log.Pieces().Any(piece => new FreeRun(model, 1e-4).Run(piece.Episode, piece.From, piece.To, horizon, (_, _) => { }) < piece.To);

    private PathPoint Describe(Candidates set, Solution solution, Moments? validation)
    {
        double misfit = set.Total.MeanSquare(solution.Weights, solution.Residual), norm = VectorMath.Dot(solution.Residual.Data, solution.Residual.Data);
        var mixture = set.Model(solution).Mixture;
        return new PathPoint
        {
            Lambda = solution.Lambda,
            Objective = misfit + (norm > 0 ? solution.Lambda * norm : 0) + (mixture.Parameters.Count > 0 ? options.WeightPenalty * VectorMath.Dot(solution.Weights, solution.Weights) : 0),
            TrainRmse = Math.Sqrt(misfit),
            ValidationRmse = validation is null ? null : Math.Sqrt(validation.MeanSquare(solution.Weights, solution.Residual)),
            ResidualNorm = Math.Sqrt(norm),
            Parameters = mixture.Mean,
        };
    }

    private KoopmanEvidence Examine(KoopmanFit fit, bool refined)
    {
        var (model, total) = (fit.Model, fit.Candidates.Total);
        var problem = new SampledProblem(Train, family, regressors, fit.Candidates.Window);
        warnings.InsertRange(0, DataChecks.Check(family, Train, Validation, options.Residual));
        warnings.AddRange(ParameterChecks.Dropped(members.Where((_, j) => !double.IsFinite(total.Errors[j, j])).Count(), members.Count));
        warnings.AddRange(ParameterChecks.AtBounds(model.Mixture, refined));
        warnings.AddRange(ParameterChecks.Identifiability(problem, model.Mixture, model.Lambda, total.Rows * family.StateCount / Math.Clamp(fit.Candidates.Window / 2, 1, 2)));
        if (model.Bilinear.ClosureError > 0.1)
        {
            warnings.Add(new("closure-error", $"The bilinear model misses the hybrid equations' state rates by {Text.Percent(model.Bilinear.ClosureError)}, and controllers predict with it. Raise the degree of the basis, or narrow the states' ranges."));
        }

        var mean = new Mixture(family.Parameters, [[.. model.Mixture.Mean.Values]], [1]);
        return new(Train, Validation, [.. members.Select(member => member.Theta)], horizon, problem.Rmse(model.Mixture), problem.Rmse(mean));
    }

    private Moments RequireFinite(Moments total)
    {
        if (!VectorMath.AllFinite(total.Regressors.Data) || Enumerable.Range(0, members.Count).All(j => !double.IsFinite(total.Errors[j, j])))
        {
            RequireFinite(Train.Sample);
            throw InputException.At("equations", "on some row of the data, no member of the model has a finite value, or a basis term has none. Look for a root or logarithm of a negative reading, and guard it with max(…).");
        }

        return total;
    }

    // Names a row on which the fit cannot be evaluated, if the sample holds one.
    private void RequireFinite(RowSample sample)
    {
        int n = family.StateCount;
        double[] rate = new double[n], lifted = new double[regressors.Basis.Count + regressors.Basis.Slopes.Length];
        foreach (double[] row in sample.Rows)
        {
            regressors.Basis.ValuesAndSlopes.Evaluate(row, [], [], lifted);
            bool liftable = VectorMath.AllFinite(lifted);
            if (!liftable || !members.Any(member => IsFinite(row, member)))
            {
                string where = Text.List(family.States.Names().Concat(family.Inputs.Names()).Select((name, i) => $"{name} = {Text.Number(row[i], 8)}"));
                throw InputException.At(liftable ? "equations" : "basis", $"{(liftable ? "no member of the model has a" : "a basis term has no")} finite value on the row with {where}. Guard roots and logarithms with max(…), or list the reading under 'missing'.");
            }
        }

        bool IsFinite(double[] row, Member member)
        {
            family.Rate(row, row.AsSpan(n, family.InputCount), family.CoefficientsAt(member.Theta), rate);
            return VectorMath.AllFinite(rate);
        }
    }
}

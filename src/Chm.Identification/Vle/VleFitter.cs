using Chm.Core.Numerics;
using Chm.Core.Tables;

namespace Chm.Identification.Vle;

/// <summary>The course of one VLE fit: checks of the data, both fits, their cross-validation, then warnings.</summary>
internal sealed class VleFitter
{
    // The residual's centres grow in number with the root of gamma.
    private const double LargestGamma = 1000;

    // Each fold is a whole fit, so only small sets can afford one for every row.
    private const int MostRowsLeftOutAlone = 60, FoldsOfLargerSets = 10;

    // For the memory guard: the members of a default fit, and the numbers held for each of them at each row.
    private const int UsualMembers = 100, NumbersPerMemberAndRow = 40;

    // On Van Ness's scale from 1 to 10.
    private const int WorstConsistentIndex = 4;

    // The parameters of a family with less of the weight than this say little of the mixture.
    private const double LeadingWeight = 0.5;

    private readonly Binary binary;
    private readonly VleOptions options;

    /// <summary>Checks the request, then reads and checks the data.</summary>
    public VleFitter(Component first, Component second, IReadOnlyList<Table> tables, VleOptions options)
    {
        this.options = options;
        RequireUsable(first, second, tables);
        ActivityFamily[] families = [.. options.Families.Distinct().Order()];
        binary = new Binary(first, second, families, ParametersOf(families));
        Data = new VleData(binary, tables, options);

        double numbers = (double)Data.Train.Length * (options.MemberCount ?? UsualMembers) * NumbersPerMemberAndRow;
        SizeLimits.RequireMemory(sizeof(double) * numbers, "This fit", "Use fewer rows or members.");
    }

    public VleData Data { get; }

    public VleFit Fit()
    {
        var rows = Data.Train;
        var solver = new VleSolver(binary, options, Statistics.Median(rows.Select(row => row.T)));

        options.Progress?.Report("Fitting the activity model");
        var (chosen, path) = solver.Hybrid(rows);
        var model = new VleModel(binary.First, binary.Second, chosen.Model.Shares, chosen.Model.Residual)
        {
            TableOptions = Data.TableOptions,
            Units = options.Units,
        };

        int folds = rows.Length <= MostRowsLeftOutAlone ? rows.Length : FoldsOfLargerSets;
        var heldOut = CrossValidate(solver, folds);
        var series = Series.Group(rows);
        var consistency = TestConsistency(series);
        var classical = solver.Wilson(rows);
        return new VleFit(model, classical, chosen)
        {
            Estimates = BubblePointModel.Examine(classical, rows).Estimates,
            CrossValidation = VleErrors.Of(rows, Array.ConvertAll(heldOut, point => point.Hybrid)),
            ClassicalCrossValidation = VleErrors.Of(rows, Array.ConvertAll(heldOut, point => point.Classical)),
            Path = [.. path.Select(Score)],
            Consistency = consistency,
            Warnings = [.. Warnings(model, consistency), .. BoundWarnings(model, solver)],
            Rows = rows,
            Series = series,
            Folds = folds,
            HeldOut = heldOut,
        };
    }

    private static Warning Inconsistent(Consistency test) => new(
        "inconsistent-data",
        $"The series at {test.Condition} scores {test.Index} of 10 in Van Ness's direct test, where 1 is best: "
        + "its y and P contradict Gibbs–Duhem, so no model can fit both. "
        + "Check the vapor analyses and the Antoine constants.");

    private void RequireUsable(Component first, Component second, IReadOnlyList<Table> tables)
    {
        options.RequireLambdas(allowZero: false);
        bool lacksSomething = first.Antoine == second.Antoine || tables.Count == 0 || options.Families.Count == 0;
        bool isOutOfRange = options.Gamma is <= 0 or > LargestGamma or double.NaN
            || options.PressureWeight is <= 0 or double.PositiveInfinity or double.NaN;
        if (lacksSomething || isOutOfRange)
        {
            throw new InputException(
                "a VLE fit needs two different components, data, at least one family, "
                + $"a gamma from 0 to {LargestGamma} and a pressure weight above zero.");
        }
    }

    /// <summary>Each family's parameters, with the user's ranges in place of the defaults.</summary>
    private Parameter[][] ParametersOf(ActivityFamily[] families)
    {
        var parameters = Array.ConvertAll(
            families, family => Array.ConvertAll(ActivityEquations.Parameters(family), GivenOrDefault));

        RequireGivenNamesAmong([.. parameters.SelectMany(ofFamily => ofFamily)]);
        foreach (var ofFamily in parameters)
        {
            options.RequireValidMembers(ofFamily, given: null);
        }

        return parameters;
    }

    private void RequireGivenNamesAmong(Parameter[] known)
    {
        foreach (var given in options.Parameters)
        {
            known.Find(given.Name, "parameter of these families");
        }
    }

    private Parameter GivenOrDefault(Parameter standard) =>
        options.Parameters.FirstOrDefault(given => given.Name == standard.Name) ?? standard;

    /// <summary>Predicts each row by fits that have not seen it. Rows are dealt to the folds in turn.</summary>
    private HeldOutPoint[] CrossValidate(VleSolver solver, int folds)
    {
        var rows = Data.Train;
        int started = 0;
        var refits = Workers.Map(folds, fold =>
        {
            options.Progress?.Report($"Cross-validating: {Interlocked.Increment(ref started)} of {folds} folds");
            Measurement[] rest = [.. rows.Where((_, r) => r % folds != fold)];
            return new Refit(solver.Hybrid(rest).Chosen.Model, solver.Wilson(rest));
        });
        return [.. rows.Select((row, r) => refits[r % folds].Predict(row))];
    }

    private Consistency[] TestConsistency(List<Series> allSeries) =>
        [.. allSeries.Select(series => Consistency.Test(series, binary.First, binary.Second)).OfType<Consistency>()];

    private PathPoint Score(VleSolution solution) => new()
    {
        Lambda = solution.Lambda,
        Objective = solution.Objective,
        TrainRmse = VleErrors.Of(Data.Train, solution.Model).Y,
        ValidationRmse = Data.Validation.Length > 0 ? VleErrors.Of(Data.Validation, solution.Model).Y : null,
        ResidualNorm = solution.ResidualNorm,
        Parameters = solution.Model.Parameters,
    };

    private List<Warning> Warnings(VleModel model, Consistency[] consistency)
    {
        var warnings = Data.Warnings().ToList();
        warnings.AddRange(model.Check(Data.Train.Min(row => row.T), Data.Train.Max(row => row.T)));
        warnings.AddRange(consistency.Where(test => test.Index > WorstConsistentIndex).Select(Inconsistent));
        return warnings;
    }

    /// <summary>Advises widening a range of the leading family only if that family by itself calls for it.</summary>
    private IEnumerable<Warning> BoundWarnings(VleModel model, VleSolver solver)
    {
        if (model.Shares.FirstOrDefault(share => share.Weight > LeadingWeight) is not { } leading)
        {
            return [];
        }

        // NRTL's alpha is barely determined by VLE, and resting at an end of its usual range is no fault.
        var alone = BubblePointModel.Examine(solver.Classical(leading.Family, Data.Train), Data.Train);
        return alone.Pressed.Where(parameter => parameter.Name != ActivityEquations.NrtlAlpha).Select(alone.AtBound);
    }

    /// <summary>Both models, fitted without one fold.</summary>
    private sealed record Refit(VleModel Hybrid, VleModel Classical)
    {
        public HeldOutPoint Predict(Measurement row) => new(Hybrid.At(row.X, row.T), Classical.At(row.X, row.T));
    }
}

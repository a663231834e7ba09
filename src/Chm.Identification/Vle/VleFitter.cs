using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Identification.Mixtures;

namespace Chm.Identification.Vle;

/// <summary>The course of one VLE fit: checks of the data, both fits, their cross-validation, then the warnings.</summary>
internal sealed class VleFitter
{
    private const int MostFolds = 60;

    private readonly Binary binary;
    private readonly VleOptions options;
    private readonly TableOptions layout;
    private readonly Measurement[] validation;
    private readonly List<Warning> warnings = [];

    /// <summary>Checks the request, then reads and checks the data.</summary>
    public VleFitter(Component first, Component second, IReadOnlyList<Table> data, VleOptions options)
    {
        options.RequireLambdas(allowZero: false);
        if (options.Families.Count == 0 || data.Count == 0 || options.Gamma is <= 0 or > 1000 || options.PressureWeight <= 0 || first.Antoine == second.Antoine)
        {
            throw new InputException("a VLE fit needs two different components, data, at least one family, a gamma from 0 to 1000 and a pressure weight above zero.");
        }

        ActivityFamily[] families = [.. options.Families.Distinct().Order()];
        Parameter[][] parameters = [.. families.Select(family => ActivityEquations.Parameters(family).Select(p => options.Parameters.FirstOrDefault(own => own.Name == p.Name) ?? p).ToArray())];
        _ = options.Parameters.Select(own => parameters.SelectMany(p => p).Find(own.Name, "parameter of these families")).ToList();
        Array.ForEach(parameters, own => options.InitialMembers(own, null));
        (binary, this.options, layout) = (new Binary(first, second, families, parameters), options, data[0].Options);
        (Rows, validation) = ([.. data.SelectMany(Read)], [.. options.Validation.SelectMany(Read)]);
        if (Rows.Count(row => row.IsMixture) is < 4 and int mixtures)
        {
            throw data[0].Error(0, $"there are only {mixtures} rows with 0 < x < 1, and a fit needs at least 4.");
        }

        SizeLimits.RequireMemory(8.0 * Rows.Length * (options.MemberCount ?? 100) * 40, "This fit", "Use fewer rows or members.");
    }

    public Measurement[] Rows { get; }

    public IReadOnlyList<Warning> Warnings => warnings;

    public VleFit Fit()
    {
        double kelvin = Statistics.Median(Rows.Select(row => row.T));
        VleSolver hybrid = new(binary, options, kelvin), classical = new(new Binary(binary.First, binary.Second, ActivityFamily.Wilson), options, kelvin);
        options.Progress?.Report("Fitting the activity model");
        var (best, path) = hybrid.Hybrid(Rows);
        var model = new VleModel(binary.First, binary.Second, best.Model.Shares, best.Model.Residual) { TableOptions = layout, Units = options.Units };

        int folds = Rows.Length <= MostFolds ? Rows.Length : 10, done = 0;
        var refits = Workers.Map(folds, fold =>
        {
            Measurement[] rest = [.. Rows.Where((_, i) => i % folds != fold)];
            options.Progress?.Report($"Cross-validating: {Interlocked.Increment(ref done)} of {folds} folds");
            return (Hybrid: hybrid.Hybrid(rest).Best.Model, Classical: classical.Classical(rest));
        });
        (Equilibrium Hybrid, Equilibrium Classical)[] heldOut = [.. Rows.Select((row, i) => (refits[i % folds].Hybrid.At(row.X, row.T), refits[i % folds].Classical.At(row.X, row.T)))];

        var series = VleData.Group(Rows);
        Consistency[] consistency = [.. series.Select(s => Consistency.Test(s, binary.First, binary.Second)).OfType<Consistency>()];
        return new VleFit(model, classical.Classical(Rows), best)
        {
            CrossValidation = VleErrors.Of(Rows, i => heldOut[i].Hybrid),
            ClassicalCrossValidation = VleErrors.Of(Rows, i => heldOut[i].Classical),
            Path = [.. path.Select(Describe)],
            Consistency = consistency,
            Warnings = [.. warnings, .. Examine(model, consistency)],
            Rows = Rows,
            Series = series,
            Folds = folds,
            HeldOut = heldOut,
        };
    }

    private Measurement[] Read(Table table)
    {
        var (rows, units) = VleData.Read(table, options.Units);
        warnings.AddRange(Plausibility.Check(table, rows, units, binary.First, binary.Second).Concat(table.Warnings));
        return rows;
    }

    private PathPoint Describe(VleSolution solution) => new()
    {
        Lambda = solution.Lambda,
        Objective = solution.Objective,
        TrainRmse = VleErrors.Of(Rows, solution.Model).Y,
        ValidationRmse = validation.Length > 0 ? VleErrors.Of(validation, solution.Model).Y : null,
        ResidualNorm = solution.ResidualNorm,
        Parameters = solution.Model.Parameters,
    };

    private IEnumerable<Warning> Examine(VleModel model, Consistency[] consistency)
    {
        var inconsistent = consistency.Where(test => test.Index > 4).Select(test => new Warning(
            "inconsistent-data",
            $"The series at {test.Condition} scores {test.Index} of 10 in Van Ness's direct test, where 1 is best: its y and P contradict Gibbs–Duhem, so no model can fit both. Check the vapor analyses and the Antoine constants."));

        // NRTL's alpha is barely determined by VLE, and resting at an end of its usual range is no fault.
        var atBounds = model.Shares.Where(share => share.Weight > 0.5).SelectMany(share => ParameterChecks.AtBounds(share.Mixture, options.Refines(null), except: "nrtl_alpha"));
        return [.. model.Check(Rows.Min(row => row.T), Rows.Max(row => row.T)), .. inconsistent, .. atBounds];
    }
}

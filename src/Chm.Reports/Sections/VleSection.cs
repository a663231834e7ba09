using Chm.Identification;
using Chm.Identification.Vle;
using static Chm.Reports.TextTable;

namespace Chm.Reports.Sections;

/// <summary>The report on one VLE fit, beside the classical one and, if it is known, the truth.</summary>
internal sealed class VleSection(string name, VleFit fit, VleModel? truth)
{
    public const string ClassicalLabel = "classical Wilson";

    private readonly VleModel model = fit.Model;

    /// <summary>
    /// The errors of each fit. Fits to the same data share their classical one, which is listed once.
    /// </summary>
    public static TextTable Overview(IEnumerable<VleSection> sections) => new(
        ["Model", "RMSE of y", "RMSE of P", "Cross-validated y", "Cross-validated P"],
        sections.SelectMany(section => section.OverviewRows()).DistinctBy(row => string.Join('\n', row)));

    /// <summary>The parameters of the classical fit, with their errors.</summary>
    public TextTable Estimates() => EstimatesTable.Of(fit.Classical.Shares[0].Mixture.Parameters, fit.Estimates);

    public void Write(Page page)
    {
        page.Heading($"{name}: {model.First.Name} (1) and {model.Second.Name} (2)");
        page.Table(Overview([this]));
        string leftOut = fit.Folds == fit.Rows.Length ? "each row in turn" : $"each of {fit.Folds} folds";
        page.Note(
            $"Errors are those of bubble points at the measured x and T, over {fit.Rows.Length} rows. "
            + $"Cross-validation leaves out {leftOut} and makes every choice of the fit again. "
            + "The vapor is taken as ideal.");

        page.Table(FamilyTable());
        page.Note(
            $"The residual has λ = {Text.Number(fit.Solution.Lambda)} and gamma {Text.Number(model.Residual.Gamma)}, "
            + $"and an error in ln P weighs {Text.Number(fit.Solution.PressureWeight)} against one in y.");

        page.Subheading("The classical Wilson fit");
        page.Table(Estimates());
        page.Note(EstimatesTable.Note);

        page.Subheading("Azeotropes and consistency");
        page.Table(SeriesTable());

        var figures = new VleFigures(name, fit, truth);
        foreach (var diagrams in figures.PhaseDiagrams())
        {
            page.Figure(diagrams);
        }

        page.Figure(figures.Residuals());
        page.Figure(FitFigures.Path($"{name}-lambda-path", fit.Path, fit.Solution.Lambda, "RMSE of y", ""));
    }

    private static string[] ErrorRow(string label, VleErrors fitted, VleErrors heldOut) =>
        [label, Cell(fitted.Y), Text.Percent(fitted.Pressure), Cell(heldOut.Y), Text.Percent(heldOut.Pressure)];

    private static string[] FamilyRow(string label, FamilyShare share)
    {
        var parameters = share.Mixture.Parameters.Select(parameter => Describe(parameter, share.Mixture));
        return [label, Cell(share.Weight), Text.List(parameters)];
    }

    private static string Describe(Parameter parameter, Mixture mixture)
    {
        string mean = Cell(mixture.Mean[parameter.Name], 4);
        string spread = mixture.Weights.Count > 1 ? $" ± {Cell(mixture.Spread[parameter.Name], 2)}" : "";
        return $"{ActivityEquations.Symbol(parameter)} = {mean}{spread} {parameter.Unit}".TrimEnd();
    }

    private static string Azeotropes(VleModel model, Condition condition)
    {
        var places = model.Azeotropes(condition).Select(point => $"x = {Text.Number(point.X, 5)} at {Level(point)}");
        return Text.List(places.DefaultIfEmpty("none"));

        string Level(Equilibrium point) =>
            condition.IsIsothermal ? $"{Text.Number(point.P, 5)} kPa" : $"{Text.Number(point.T, 6)} K";
    }

    private string[][] OverviewRows() =>
    [
        ErrorRow(name, VleErrors.Of(fit.Rows, model), fit.CrossValidation),
        ErrorRow(ClassicalLabel, VleErrors.Of(fit.Rows, fit.Classical), fit.ClassicalCrossValidation),
    ];

    private TextTable FamilyTable()
    {
        var hybridRows = model.Shares.Select(share => FamilyRow(Json.Word(share.Family), share));
        return new TextTable(
            ["Family", "Weight", "Mean parameters (± spread of the members)"],
            [.. hybridRows, FamilyRow(ClassicalLabel, fit.Classical.Shares[0])]);
    }

    private TextTable SeriesTable()
    {
        string[] azeotropes = truth is null ? ["Azeotrope"] : ["Azeotrope", "True azeotrope"];
        return new TextTable(
            ["Series", "Rows", .. azeotropes, "Van Ness RMS", "Index (1 is best, 10 worst)"],
            fit.Series.Select(SeriesRow));
    }

    private string[] SeriesRow(Series series)
    {
        var condition = series.Condition;
        VleModel[] models = truth is null ? [model] : [model, truth];
        var azeotropes = models.Select(each => Azeotropes(each, condition));
        var test = fit.Consistency.FirstOrDefault(test => test.Condition == condition);
        return [condition.ToString(), Cell(series.Rows.Length, 9), .. azeotropes, Cell(test?.Rms), Cell(test?.Index)];
    }
}

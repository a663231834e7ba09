using Chm.Identification.Static;
using static Chm.Reports.TextTable;

namespace Chm.Reports.Sections;

/// <summary>The report on one static fit.</summary>
internal sealed class StaticSection(string name, StaticFit fit)
{
    // The residual's share is a difference, whose rounding would otherwise show as a tiny percentage.
    private const int ShareDecimals = 6;

    private readonly StaticModel model = fit.Model;

    private bool HasParameters => model.Mixture.Parameters.Count > 0;

    /// <summary>One row of scores for each fit.</summary>
    public static TextTable Overview(IEnumerable<StaticSection> sections) => new(
        ["Model", "Setting", "λ", "Train RMSE", "Leave-one-out", "Validation", "Physics explains", "Residual explains"],
        sections.Select(section => section.OverviewRow()));

    /// <summary>The estimates of the fits that have parameters, in one table or none.</summary>
    public static IEnumerable<TextTable> Estimates(IReadOnlyList<StaticSection> sections)
    {
        var withParameters = sections.Where(section => section.HasParameters);
        var tables = withParameters.Select(section => section.NamedEstimates()).ToList();
        return tables.Count == 0 ? [] : [tables[0] with { Rows = tables.SelectMany(table => table.Rows) }];
    }

    public void Write(Page page)
    {
        page.Heading(name);
        page.Table(Overview([this]));
        page.Note(
            $"The shares are of the variance of {model.Output} over the {fit.Train.Count} training rows. "
            + "The physics' share is that of a fit with no residual, "
            + "and is negative where that does worse than a constant.");
        if (model.Relation.Source is { } source)
        {
            string equation = $"{model.Output} = {source.Equation}  +  residual({Text.List(model.ResidualInputs)})";
            page.Code([equation, .. FitFigures.Definitions(source.Let, source.Constants)]);
        }

        page.Note(DescribeResidual());
        if (HasParameters)
        {
            page.Table(Estimates());
            page.Note(EstimatesTable.Note);
            page.Table(FitFigures.Parameters(model.Mixture, fit.PhysicsAlone));
        }

        page.Figure(new StaticFigures(name, fit).Predictions());
        page.Figure(FitFigures.Path($"{name}-lambda-path", fit.Path, model.Lambda, $"RMSE of {model.Output}", ""));
        if (fit.Setting == Setting.Manifold)
        {
            page.Note(FitFigures.MeanModel(fit.MixtureRmse, fit.MeanModelRmse));
            page.Figure(FitFigures.Weights($"{name}-weights", model.Mixture, fit.Members));
        }
    }

    private TextTable Estimates() => EstimatesTable.Of(model.Mixture.Parameters, fit.Estimates);

    private TextTable NamedEstimates()
    {
        var table = Estimates();
        return new TextTable(["Model", .. table.Headers], table.Rows.Select(row => (string[])[name, .. row]));
    }

    private string[] OverviewRow() =>
    [
        name,
        Json.Word(fit.Setting),
        Cell(fit.Chosen.Lambda),
        Cell(fit.Chosen.TrainRmse),
        Cell(fit.Chosen.CrossValidationRmse),
        Cell(fit.Chosen.ValidationRmse),
        Text.Percent(fit.PhysicsShare),
        Text.Percent(Math.Round(fit.ResidualShare, ShareDecimals)),
    ];

    private string DescribeResidual()
    {
        var kernel = model.Residual.Kernel;
        string scaling = kernel.Scales.All(scale => scale == 1) ? "" : " on inputs scaled to unit deviation";
        return $"The residual has a {Json.Word(kernel.Type)} kernel with gamma {Text.Number(kernel.Gamma)}{scaling}, "
            + $"on {model.Residual.Coefficients.Length} centres. Its fitted values differ from the full kernel's "
            + $"by at most {Cell(fit.ApproximationBound, 2)} of the physics' misfit.";
    }
}

using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Identification.Evidence;
using Chm.Identification.Koopman;
using Chm.Identification.Logs;
using Chm.Reports.Figures;
using static Chm.Reports.TextTable;

namespace Chm.Reports.Sections;

/// <summary>The report on a dynamic fit and its baselines.</summary>
/// <param name="fit">The fit.</param>
/// <param name="plant">The true system, if it is known.</param>
internal sealed class KoopmanSection(KoopmanFit fit, Dynamics? plant)
{
    /// <summary>A figure with a panel for more states than this could not be read.</summary>
    public const int MostStates = 9;

    private const int MostParityPoints = 500;

    /// <summary>A share is rounded to this many decimals, so that mere rounding error shows as 0%.</summary>
    private const int ShareDecimals = 5;

    private readonly HybridModel model = fit.Model;
    private readonly KoopmanEvidence evidence = fit.Evidence;

    /// <summary>The table that compares the three models.</summary>
    public static TextTable Overview(KoopmanFit fit, Dynamics? plant)
    {
        List<Column> columns =
        [
            new("λ", each => Cell(each.Chosen.Lambda)),
            new("Train RMSE", each => Cell(each.Chosen.TrainRmse)),
        ];
        if (fit.Evidence.Validation is not null)
        {
            columns.Add(new("Validation RMSE", each => Cell(each.Chosen.ValidationRmse)));
        }

        foreach (string state in fit.FreeRunRmse.Keys)
        {
            columns.Add(new($"Free run {state}", each => FreeRunSection.ErrorCell(each.FreeRunRmse[state])));
        }

        columns.Add(new("Closure error", each => Share(each.Model.Bilinear.ClosureError)));
        if (plant is not null)
        {
            columns.Add(new("Field error", each => Share(RateErrors.FieldError(each.Model, plant))));
        }

        return new TextTable(["Model", .. columns.Select(column => column.Header)], ModelRoles.All.Select(Row));

        string[] Row(ModelRole role) => [role.Name(), .. columns.Select(column => column.CellOf(fit.InRole(role)))];
    }

    public void Write(Page page)
    {
        page.Heading("The model");
        page.Paragraph(Introduction());
        page.Table(Overview(fit, plant));
        page.Note(OverviewNote());
        WriteParameters(page);
        WriteFreeRuns(page);
        page.Figure(ParityFigure());
        page.Figure(PathFigure());
        page.Figure(FitFigures.Weights("weights", model.Mixture, evidence.Members));
        page.Subheading("Identified equations");
        page.Code(new KoopmanEquations(model).Lines());
    }

    private static string Share(double fraction) => Text.Percent(Math.Round(fraction, ShareDecimals));

    private string Introduction()
    {
        string text = $"Fitted to {evidence.Train.ReadSample().Total} rows, with {model.Basis.Count} basis terms and "
            + $"{evidence.Members.Length} members, of which {model.Mixture.Weights.Count} have weight.";
        if (fit.Window is { } window)
        {
            text += " The rows are a log, so rates are means over windows of "
                + $"{Text.Number(window)} {Log.Symbol(model.TimeUnit)}.";
        }

        return text;
    }

    private string OverviewNote()
    {
        string text = "The physics is the mixture with no residual, and the black box has no physics. "
            + "RMSE is that of the lifted rates. "
            + "The closure error is what the bilinear model, which controllers use, misses of the state rates.";
        if (plant is not null)
        {
            text += " The field error is the RMS gap to the plant's rates over the ranges, relative to those rates.";
        }

        return text;
    }

    private void WriteParameters(Page page)
    {
        if (model.Mixture.Parameters.Count > 0)
        {
            page.Table(FitFigures.Parameters(model.Mixture, fit.Physics.Model.Mixture));
            page.Note(FitFigures.MeanModel(evidence.MixtureRmse, evidence.MeanModelRmse));
        }
    }

    private void WriteFreeRuns(Page page)
    {
        if (evidence.Validation is LogSet validation)
        {
            new FreeRunSection(fit, validation, "validation", horizon: double.PositiveInfinity).Write(page);
        }

        if (evidence.Train is LogSet train)
        {
            new FreeRunSection(fit, train, "training", evidence.Horizon).Write(page);
        }
    }

    private Figure PathFigure()
    {
        string heldOutLabel = evidence.Train is LogSet ? "multi-step error (half-ranges)" : "error of the state rates";
        return FitFigures.Path("lambda-path", fit.Path, model.Lambda, "RMSE of the lifted rates", heldOutLabel);
    }

    /// <summary>Predicted against measured rates: on the validation data, if it is like the training data.</summary>
    private Figure ParityFigure()
    {
        bool onValidation = evidence.Validation?.GetType() == evidence.Train.GetType();
        var data = onValidation ? evidence.Validation! : evidence.Train;
        double[][] measured = evidence.MeasuredRates(fit.Role, data);
        double[][] physicsErrors = evidence.RateErrors(fit.Role, fit.Physics.Model, data);
        double[][] hybridErrors = evidence.RateErrors(fit.Role, model, data);

        var panels = model.States
            .Take(MostStates)
            .Select((state, s) => ParityPanel(state, measured[s], physicsErrors[s], hybridErrors[s]));
        string caption = $"Predicted against actual rates on the {(onValidation ? "validation" : "training")} data.";
        int columns = model.StateCount is 2 or 4 ? 2 : 3;
        return new Figure("rates", caption, [.. panels], columns);
    }

    private static Panel ParityPanel(State state, double[] measured, double[] physicsErrors, double[] hybridErrors)
    {
        int[] shown = Statistics.Spread(measured.Length, MostParityPoints);
        var physicsStyle = Style.Points(1, ModelRole.Physics.Name(), Mark.Rings);
        var hybridStyle = Style.Points(4, ModelRole.Hybrid.Name()) with { Width = 1.3f };
        return new Panel($"actual d{state.Name}/dt", $"predicted d{state.Name}/dt")
            .AddDiagonal([.. shown.Select(row => measured[row])])
            .Add(physicsStyle, shown, row => measured[row], row => measured[row] + physicsErrors[row])
            .Add(hybridStyle, shown, row => measured[row], row => measured[row] + hybridErrors[row]);
    }

    /// <summary>A column of the overview, with the way to fill it in for each model.</summary>
    private sealed record Column(string Header, Func<KoopmanFit, string> CellOf);
}

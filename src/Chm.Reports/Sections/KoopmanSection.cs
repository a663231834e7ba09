using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Identification.Evidence;
using Chm.Identification.Koopman;
using Chm.Identification.Logs;
using Chm.Reports.Figures;

namespace Chm.Reports.Sections;

/// <summary>The report on a dynamic fit and its baselines.</summary>
/// <param name="fit">The fit.</param>
/// <param name="plant">The true system, if it is known.</param>
internal sealed class KoopmanSection(KoopmanFit fit, Dynamics? plant)
{
    /// <summary>A figure with a panel for more states than this could not be read.</summary>
    public const int MostStates = 9;

    private const int MostParityPoints = 500;

    private readonly HybridModel model = fit.Model;
    private readonly ModelOverview overview = new(fit, plant);

    /// <summary>The convex fit's evidence, if the model is that fit's.</summary>
    private KoopmanEvidence? Convex => model.Lifted is null ? null : fit.Findings.Convex;

    /// <summary>The tables that the terminal shows too.</summary>
    public IEnumerable<TextTable> Tables() =>
        fit.Estimates.Count > 0 ? [overview.Table(), Estimates()] : [overview.Table()];

    public void Write(Page page)
    {
        page.Heading("The model");
        page.Paragraph(Convex is null ? TrajectoryIntroduction() : ConvexIntroduction(Convex));
        page.Table(overview.Table());
        page.Note(overview.Note());
        WriteParameters(page);
        if (fit.Findings.Logs is { } logs)
        {
            FreeRunSection.Write(page, logs);
        }

        WriteFitFigures(page);
        page.Subheading("Identified equations");
        page.Code(new KoopmanEquations(model).Lines());
    }

    private TextTable Estimates() => EstimatesTable.Of(fit.Physics.Model.Mixture.Parameters, fit.Estimates);

    private string TrajectoryIntroduction()
    {
        var training = fit.Findings.Logs![fit.Role].Training;
        long readings = training.Sum(run => run.Segment.CountReadings());
        var residual = model.Learned.Basis;
        string choice = residual.Count == 0
            ? "No residual did clearly better on held-out blocks of time, so the hybrid is the physics alone."
            : $"The residual is {residual.Description}, with {residual.Count} coefficients.";
        return $"The simulated signals were fitted to {readings} readings. {choice}";
    }

    private string ConvexIntroduction(KoopmanEvidence evidence)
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

    private void WriteParameters(Page page)
    {
        if (fit.Estimates.Count > 0)
        {
            page.Table(Estimates());
            page.Note(EstimatesTable.Note);
        }

        if (Convex is not null && model.Mixture.Parameters.Count > 0)
        {
            page.Table(FitFigures.Parameters(model.Mixture, fit.Physics.Model.Mixture));
            page.Note(FitFigures.MeanModel(Convex.MixtureRmse, Convex.MeanModelRmse));
        }
    }

    private void WriteFitFigures(Page page)
    {
        if (Convex is null)
        {
            page.Figure(FitFigures.Path("lambda-path", fit.Path, model.Lambda, "RMS error (half-ranges)", heldOut: ""));
            return;
        }

        string heldOutLabel = Convex.Train is LogSet ? "multi-step error (half-ranges)" : "error of the state rates";
        page.Figure(ParityFigure(Convex));
        page.Figure(FitFigures.Path("lambda-path", fit.Path, model.Lambda, "RMSE of the lifted rates", heldOutLabel));
        page.Figure(FitFigures.Weights("weights", model.Mixture, Convex.Members));
    }

    /// <summary>Predicted against measured rates: on the validation data, if it is like the training data.</summary>
    private Figure ParityFigure(KoopmanEvidence evidence)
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
}

using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Identification.Static;
using Chm.Reports.Figures;
using static Chm.Reports.TextTable;

namespace Chm.Reports.Sections;

/// <summary>The report on one static fit.</summary>
internal sealed class StaticSection(string name, StaticFit fit)
{
    private readonly StaticModel model = fit.Model;

    public static TextTable Overview(IEnumerable<(string Name, StaticFit Fit)> fits) => new(
        ["Model", "Setting", "λ", "Train RMSE", "Leave-one-out", "Validation", "Physics explains", "Residual explains"],
        fits.Select(entry => entry.Fit.Chosen is var point ? (string[])
        [
            entry.Name, Json.Word(entry.Fit.Setting), Cell(point.Lambda), Cell(point.TrainRmse), Cell(point.CrossValidationRmse), Cell(point.ValidationRmse),
            Text.Percent(entry.Fit.PhysicsShare), Text.Percent(Math.Round(entry.Fit.ResidualShare, 6)),
        ] : []));

    public void Write(Page page)
    {
        var kernel = model.Residual.Kernel;
        page.Heading(name);
        page.Table(Overview([(name, fit)]));
        page.Note($"The shares are of the variance of {model.Output} over the {fit.Train.Count} training rows. The physics' share is that of a fit with no residual, and is negative where that does worse than a constant.");
        if (model.Relation.Source is var (equation, constants, let))
        {
            page.Code([$"{model.Output} = {equation}  +  residual({Text.List(model.Residual.Inputs.Select(i => model.Inputs[i]))})", .. FitFigures.Definitions(let, constants)]);
        }

        page.Note($"The residual has a {Json.Word(kernel.Type)} kernel with gamma {Text.Number(kernel.Gamma)}{(kernel.Scales.All(scale => scale == 1) ? "" : " on inputs scaled to unit deviation")}, on {model.Residual.Coefficients.Length} centres. "
            + $"Its fitted values differ from the full kernel's by at most {Cell(fit.ApproximationBound, 2)} of the physics' misfit.");
        if (model.Mixture.Parameters.Count > 0)
        {
            page.Table(FitFigures.Parameters(model.Mixture, fit.PhysicsAlone));
        }

        page.Figure(Curves());
        page.Figure(FitFigures.Path($"{name}-lambda-path", fit.Path, model.Lambda, $"RMSE of {model.Output}", ""));
        if (fit.Setting == Setting.Manifold)
        {
            page.Note(FitFigures.MeanModel(fit.MixtureRmse, fit.MeanModelRmse));
            page.Figure(FitFigures.Weights($"{name}-weights", model.Mixture, fit.Members));
        }
    }

    // With one input, the curves are drawn on a grid. With more, they are the predictions at the rows, against each input of the kernel.
    private Figure Curves()
    {
        var rows = Thin(fit.Validation ?? fit.Train);
        Estimate[] estimates = [.. rows.Select(row => model.Predict(row.AsSpan(..^1)))];
        var panels = new List<Panel>();
        if (model.Residual.Inputs is [int axis])
        {
            double[][] line = model.Inputs.Count > 1 ? [.. rows.OrderBy(row => row[axis]).Select(row => row[..^1])]
                : [.. Statistics.Linear(Math.Min(model.Ranges[0, 0], rows.Min(row => row[0])), Math.Max(model.Ranges[0, 1], rows.Max(row => row[0])), 200).Select(x => new[] { x })];
            Panel curves = new(model.Inputs[axis], model.Output), residual = new(model.Inputs[axis], $"{model.Output} less the physics");
            var path = fit.PathModels.OrderBy(m => m.Lambda).ToList();
            foreach (var (i, each) in Statistics.Spread(path.Count, 6).Select(k => path[k]).Index())
            {
                curves.Add(Style.Nth(i, $"λ = {Text.Number(each.Lambda)}"), line, x => x[axis], x => Try(each, x).Value);
            }

            var along = line.Select(x => (X: x[axis], Estimate: Try(model, x))).ToList();
            var outline = along.Select(p => (p.X, p.Estimate, Side: 2)).Concat(along.Select(p => (p.X, p.Estimate, Side: -2)).Reverse()).ToList();
            residual.Add(new Style("± 2 standard errors", 0x999999, Mark.Area, Opacity: 0.35), outline, p => p.X, p => p.Estimate.Value - p.Estimate.Physics + (p.Side * p.Estimate.StandardError));
            residual.Add(new Style("chosen residual", 0x000000, Width: 1.5f), along, p => p.X, p => p.Estimate.Value - p.Estimate.Physics);
            var train = Thin(fit.Train);
            panels.Add(curves.Add(Style.Data, train, row => row[axis], row => row[^1]));
            panels.Add(residual.Add(Style.Data, train, row => row[axis], row => row[^1] - model.Predict(row.AsSpan(..^1)).Physics));
            return new Figure($"{name}-curves", "The model at each λ, and what the chosen model's physics leaves to its residual.", panels, PanelHeight: 380);
        }

        Style physics = Style.Points(1, "physics", Mark.Rings), hybrid = Style.Points(4, "hybrid") with { Width = 1.3f };
        double[] measured = [.. rows.Select(row => row[^1])];
        panels.Add(new Panel($"measured {model.Output}", "predicted").AddDiagonal(measured).Add(physics, measured, estimates.Select(e => e.Physics)).Add(hybrid, measured, estimates.Select(e => e.Value)));
        panels.AddRange(model.Inputs.Take(8).Select((input, i) => new Panel(input, "measured less predicted")
            .Add(physics, rows.Select(row => row[i]), measured.Zip(estimates, (y, e) => y - e.Physics)).Add(hybrid, rows.Select(row => row[i]), measured.Zip(estimates, (y, e) => y - e.Value))));
        return new Figure($"{name}-errors", $"Predictions on the {(fit.Validation is null ? "training" : "validation")} rows, and their errors along each input.", panels, 3);

        static double[][] Thin(Chunk chunk) => [.. Statistics.Spread(chunk.Count, 600).Select(chunk.Row)];
    }

    // A grid may cross a pole of the equation that no row lies on.
    private static Estimate Try(StaticModel model, double[] x)
    {
        try
        {
            return model.Predict(x);
        }
        catch (InputException)
        {
            return new Estimate(double.NaN, double.NaN, double.NaN, true);
        }
    }
}

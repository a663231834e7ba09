using Chm.Identification;
using Chm.Reports.Figures;
using static Chm.Reports.TextTable;

namespace Chm.Reports.Sections;

/// <summary>The figures and tables that every kind of fit shares.</summary>
internal static class FitFigures
{
    public static Figure Path(string name, IReadOnlyList<PathPoint> path, double chosen, string error, string heldOut)
    {
        var points = path.Where(point => point.Lambda > 0).OrderBy(point => point.Lambda).ToList();
        Panel errors = new("λ", error) { LogX = true, LogY = true }, norms = new("λ", "norm of the residual") { LogX = true, LogY = true };
        Draw(errors, Style.Points(4, "training", Mark.LineAndDots), point => point.TrainRmse);
        Draw(errors, Style.Points(1, "validation", Mark.LineAndDots) with { Dash = 1, Width = 1.5f }, point => point.ValidationRmse);
        Draw(norms, Style.Points(6, "", Mark.LineAndDots), point => point.ResidualNorm);
        var apart = heldOut.Length == 0 ? errors : new Panel("λ", heldOut) { LogX = true, LogY = true };
        Draw(apart, Style.Points(2, "cross-validation", Mark.LineAndDots) with { Dash = 2, Width = 1.5f }, point => point.CrossValidationRmse);
        Panel[] panels = [.. new[] { errors, apart, norms }.Distinct().Where(panel => panel.Series.Count > 0 && points.Count > 1)];
        return new Figure(name, "Errors and the size of the residual along λ. A small λ trusts the data, and a large one the physics.", panels, Math.Max(2, panels.Length), 320);

        void Draw(Panel panel, Style style, Func<PathPoint, double?> value)
        {
            if (points.Any(point => value(point) is not null))
            {
                panel.Add(style, points, point => point.Lambda, point => value(point) ?? double.NaN);
                panel.Add(new Style("chosen", 0x000000, Mark.Rings, 4.5f), points.FindAll(point => point.Lambda == chosen), point => point.Lambda, point => value(point) ?? double.NaN);
            }
        }
    }

    public static Figure Weights(string name, Mixture mixture, IReadOnlyList<double[]> members)
    {
        var parameters = mixture.Parameters;
        var panels = new List<Panel>();
        for (int first = 0; first < Math.Min(parameters.Count, 12); first += 2)
        {
            int a = parameters.Count > 1 ? Math.Min(first, parameters.Count - 2) : 0, b = a + 1;
            bool pair = b < parameters.Count;
            var panel = new Panel(parameters[a].Label, pair ? parameters[b].Label : "weight") { LogX = parameters[a].LogSpacing, LogY = pair && parameters[b].LogSpacing };
            panel.Add(new Style("member", 0x888888, Mark.Rings, 1.7f), members, theta => theta[a], theta => pair ? theta[b] : 0);
            foreach (var (theta, weight) in mixture.Members.Zip(mixture.Weights))
            {
                panel.Add(new Style("member with weight", 0xD55E00, Mark.Dots, (float)(1.5 + (8 * Math.Sqrt(weight))), Opacity: 0.65), [theta[a]], [pair ? theta[b] : weight]);
            }

            panels.Add(panel.Add(new Style("weighted mean", 0x0072B2, Mark.Dots, 2.6f), [mixture.Mean[parameters[a].Name]], [pair ? mixture.Mean[parameters[b].Name] : 0]));
        }

        return new Figure(name, "The mixture's weights over θ. A disc's area grows with its member's weight.", panels, PanelHeight: 380);
    }

    public static TextTable Parameters(Mixture mixture, Mixture physics) => new(
        ["Parameter", "Mean", "Spread", "Mean without a residual", "Range"],
        mixture.Parameters.Select(p => (string[])
        [
            p.Label, Cell(mixture.Mean[p.Name], 5), Cell(mixture.Spread[p.Name]), Cell(physics.Mean[p.Name], 5),
            double.IsFinite(p.Low) || double.IsFinite(p.High) ? $"{Cell(p.Low)} to {Cell(p.High)}" : "free",
        ]));

    public static string MeanModel(double mixture, double mean) =>
        $"The mean is a summary, and the spread is that of the members, not a confidence interval. Without the residual, the mixture's RMS misfit is {Cell(mixture)}, and that of the single model at the mean is {Cell(mean)}.";

    public static IEnumerable<string> Definitions(IReadOnlyDictionary<string, string> let, IReadOnlyDictionary<string, double> constants) =>
        [.. let.Select(entry => $"  {entry.Key} = {entry.Value}"), .. constants.Select(entry => $"  {entry.Key} = {Text.Number(entry.Value, 10)}")];
}

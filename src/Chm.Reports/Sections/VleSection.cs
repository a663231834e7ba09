using Chm.Core.Numerics;
using Chm.Identification.Vle;
using Chm.Reports.Figures;
using static Chm.Reports.TextTable;
using DataSeries = Chm.Identification.Vle.Series;

namespace Chm.Reports.Sections;

/// <summary>The report on one VLE fit, beside the classical one and, if it is known, the truth.</summary>
internal sealed class VleSection(string name, VleFit fit, VleModel? truth)
{
    private const int MostSeries = 6;

    private readonly VleModel model = fit.Model;

    public static TextTable Overview(IEnumerable<(string Name, VleFit Fit)> fits) => new(
        ["Model", "RMSE of y", "RMSE of P", "Cross-validated y", "Cross-validated P"],
        fits.SelectMany(entry => new[] { Row(entry.Name, entry.Fit, entry.Fit.Model, entry.Fit.CrossValidation), Row("classical Wilson", entry.Fit, entry.Fit.Classical, entry.Fit.ClassicalCrossValidation) })
            .DistinctBy(row => string.Join('\n', row)));

    public void Write(Page page)
    {
        page.Heading($"{name}: {model.First.Name} (1) and {model.Second.Name} (2)");
        page.Table(Overview([(name, fit)]));
        page.Note($"Errors are those of bubble points at the measured x and T, over {fit.Rows.Length} rows. Cross-validation leaves out {(fit.Folds == fit.Rows.Length ? "each row in turn" : $"each of {fit.Folds} folds")} and makes every choice of the fit again. The vapor is taken as ideal.");
        page.Table(new(["Family", "Weight", "Mean parameters (± spread of the members)"], [.. model.Shares.Select(share => Describe(Json.Word(share.Family), share)), Describe("classical Wilson", fit.Classical.Shares[0])]));
        page.Note($"The residual has λ = {Text.Number(fit.Solution.Lambda)} and gamma {Text.Number(model.Residual.Gamma)}, and an error in ln P weighs {Text.Number(fit.Solution.PressureWeight)} against one in y.");
        page.Subheading("Azeotropes and consistency");
        page.Table(new(
            ["Series", "Rows", "Azeotrope", .. truth is null ? [] : (string[])["True azeotrope"], "Van Ness RMS", "Index (1 is best, 10 worst)"],
            fit.Series.Select(series => fit.Consistency.FirstOrDefault(test => test.Condition == series.Condition) is var test ? (string[])
            [
                series.Condition.ToString(), Cell(series.Rows.Length, 9), Azeotropes(model, series.Condition), .. truth is null ? [] : (string[])[Azeotropes(truth, series.Condition)], Cell(test?.Rms), Cell(test?.Index),
            ] : [])));
        foreach (var (i, series) in fit.Series.DefaultIfEmpty(new DataSeries(Condition.Isobaric(Statistics.Median(fit.Rows.Select(row => row.P))), [])).Take(MostSeries).Index())
        {
            page.Figure(Diagrams(series, i));
        }

        page.Figure(Residuals());
        page.Figure(FitFigures.Path($"{name}-lambda-path", fit.Path, fit.Solution.Lambda, "RMSE of y", ""));
    }

    private static string[] Row(string label, VleFit fit, VleModel model, VleErrors heldOut) =>
        VleErrors.Of(fit.Rows, model) is var errors ? [label, Cell(errors.Y), Text.Percent(errors.Pressure), Cell(heldOut.Y), Text.Percent(heldOut.Pressure)] : [];

    private static string[] Describe(string label, FamilyShare share) =>
    [
        label,
        Cell(share.Weight),
        Text.List(share.Mixture.Parameters.Select(p => $"{p.Name.Split('_')[1]} = {Cell(share.Mixture.Mean[p.Name], 4)}{(share.Mixture.Weights.Count > 1 ? $" ± {Cell(share.Mixture.Spread[p.Name], 2)}" : "")} {p.Unit}".TrimEnd())),
    ];

    private static string Azeotropes(VleModel model, Condition condition) => Text.List(model.Azeotropes(condition)
        .Select(point => $"x = {Text.Number(point.X, 5)} at {(condition.IsIsothermal ? $"{Text.Number(point.P, 5)} kPa" : $"{Text.Number(point.T, 6)} K")}").DefaultIfEmpty("none"));

    private Figure Diagrams(DataSeries series, int index)
    {
        bool isothermal = series.Condition.IsIsothermal;
        string x = $"x of {model.First.Name}";
        Panel phases = new($"x, y of {model.First.Name}", isothermal ? "P (kPa)" : "T (K)"), xy = new(x, "y"), gammas = new(x, "activity coefficients") { LogY = true }, gibbs = new(x, "excess Gibbs energy over RT");
        xy.Add(Style.Guide(), [0, 1], [0, 1]);

        // The grid crowds towards the pure ends, where the curves bend.
        double[] grid = [.. Statistics.Linear(0, Math.PI, 161).Select(angle => (1 - Math.Cos(angle)) / 2)];
        foreach (var (style, each) in new[] { (Style.Nth(0, "truth"), truth), (Style.Nth(1, "hybrid") with { Width = 2 }, model), (Style.Nth(2, "classical Wilson"), fit.Classical) }.Where(entry => entry.Item2 is not null))
        {
            var points = Array.ConvertAll(grid, value => each!.BubblePoint(value, series.Condition));
            Draw(style, points, p => p.X, p => p.Y, p => isothermal ? p.P : p.T, p => each!.Excess(p.X, p.T));
        }

        Draw(Style.Data, [.. Statistics.Spread(series.Rows.Length, 300).Select(i => series.Rows[i])], row => row.X, row => row.Y, row => isothermal ? row.P : row.T, row => row.Excess(model.First, model.Second));
        return new Figure($"{name}-phases-{index + 1}", $"The {(isothermal ? "P–x–y" : "T–x–y")} and x–y diagrams, the activity coefficients and the excess Gibbs energy at {series.Condition}.", [phases, xy, gammas, gibbs]);

        void Draw<T>(Style style, T[] items, Func<T, double> liquid, Func<T, double> vapor, Func<T, double> level, Func<T, (double G, double Slope)> excess)
        {
            phases.Add(style, items, liquid, level).Add(style, items, vapor, level);
            xy.Add(style, items, liquid, vapor);
            gammas.Add(style, items, liquid, p => Math.Exp(excess(p).G + ((1 - liquid(p)) * excess(p).Slope))).Add(style, items, liquid, p => Math.Exp(excess(p).G - (liquid(p) * excess(p).Slope)));
            gibbs.Add(style, items, liquid, p => excess(p).G);
        }
    }

    private Figure Residuals()
    {
        string x = $"x of {model.First.Name}";
        int[] rows = Statistics.Spread(fit.Rows.Length, 500);
        Panel y = new(x, "error in y"), pressure = new(x, "error in P (%)"), slope = new(x, "gap in the log ratio of the coefficients");
        Array.ForEach([y, pressure, slope], panel => panel.Add(Style.Guide(), [0, 1], [0, 0]));
        Draw(Style.Points(2, "classical Wilson", Mark.Rings) with { Width = 2.6f }, i => fit.HeldOut[i].Classical);
        Draw(Style.Points(1, "hybrid"), i => fit.HeldOut[i].Hybrid);
        slope.Add(Style.Data, [.. fit.Consistency.SelectMany(test => test.Gaps)], gap => gap.X, gap => gap.Gap);
        return new Figure($"{name}-residuals", "Errors on rows that the fits had not seen, and the gaps of Van Ness's direct test. Consistent data scatters about zero there.", [y, pressure, slope], 3, 320);

        void Draw(Style style, Func<int, Equilibrium> predicted)
        {
            y.Add(style, rows, i => fit.Rows[i].X, i => predicted(i).Y - fit.Rows[i].Y);
            pressure.Add(style, rows, i => fit.Rows[i].X, i => 100 * ((predicted(i).P / fit.Rows[i].P) - 1));
        }
    }
}

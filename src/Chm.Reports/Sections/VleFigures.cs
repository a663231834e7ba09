using Chm.Core.Numerics;
using Chm.Identification.Vle;
using Chm.Reports.Figures;

namespace Chm.Reports.Sections;

/// <summary>Draws a VLE fit beside the data, the classical fit and, if it is known, the truth.</summary>
internal sealed class VleFigures(string name, VleFit fit, VleModel? truth)
{
    // More than these would crowd the report.
    private const int MostSeries = 6, MostRowsOfSeries = 300, MostResiduals = 500;

    private const int GridPoints = 161;

    private readonly VleModel model = fit.Model;

    private string LiquidLabel => $"x of {model.First.Name}";

    /// <summary>A figure for each isotherm and isobar. Data that has none gets the isobar at its median.</summary>
    public IEnumerable<Figure> PhaseDiagrams()
    {
        if (fit.Series.Count == 0)
        {
            var median = Condition.Isobaric(Statistics.Median(fit.Rows.Select(row => row.P)));
            return [Diagrams(new Series(median, []), number: 1)];
        }

        return fit.Series.Take(MostSeries).Select((series, i) => Diagrams(series, number: i + 1));
    }

    public Figure Residuals()
    {
        var vapor = ErrorPanel("error in y");
        var pressure = ErrorPanel("error in P (%)");
        var classicalStyle = Style.Points(2, VleSection.ClassicalLabel, Mark.Rings) with { Width = 2.6f };
        Draw(classicalStyle, r => fit.HeldOut[r].Classical);
        Draw(Style.Points(1, "hybrid"), r => fit.HeldOut[r].Hybrid);

        var gaps = fit.Consistency.SelectMany(test => test.Gaps).ToList();
        var directTest = ErrorPanel("gap in the log ratio of the coefficients")
            .Add(Style.Data, gaps, gap => gap.X, gap => gap.Gap);
        return new Figure(
            $"{name}-residuals",
            "Errors on rows that the fits had not seen, and the gaps of Van Ness's direct test. "
            + "Consistent data scatters about zero there.",
            [vapor, pressure, directTest],
            Columns: 3,
            PanelHeight: 320);

        void Draw(Style style, Func<int, Equilibrium> predicted)
        {
            var rows = fit.Rows;
            int[] drawn = Statistics.Spread(rows.Length, MostResiduals);
            vapor.Add(style, drawn, r => rows[r].X, r => predicted(r).Y - rows[r].Y);
            pressure.Add(style, drawn, r => rows[r].X, r => 100 * ((predicted(r).P / rows[r].P) - 1));
        }
    }

    private static Point[] Curve(VleModel model, Condition condition)
    {
        // The grid crowds towards the pure ends, where the curves bend.
        var grid = Statistics.Linear(0, Math.PI, GridPoints).Select(angle => (1 - Math.Cos(angle)) / 2);
        var bubbles = grid.Select(x => model.BubblePoint(x, condition));
        return [.. bubbles.Select(at => new Point(at.X, at.Y, at.T, at.P, model.Excess(at.X, at.T)))];
    }

    private Point[] Measured(Measurement[] rows)
    {
        var drawn = Statistics.Spread(rows.Length, MostRowsOfSeries).Select(r => rows[r]);
        return [.. drawn.Select(row => new Point(row.X, row.Y, row.T, row.P, row.Excess(model.First, model.Second)))];
    }

    private Panel ErrorPanel(string label) => new Panel(LiquidLabel, label).Add(Style.Guide(), [0, 1], [0, 0]);

    private Figure Diagrams(Series series, int number)
    {
        var condition = series.Condition;
        var phases = new Panel($"x, y of {model.First.Name}", condition.IsIsothermal ? "P (kPa)" : "T (K)");
        var vapor = new Panel(LiquidLabel, "y").Add(Style.Guide(), [0, 1], [0, 1]);
        var gammas = new Panel(LiquidLabel, "activity coefficients") { LogY = true };
        var gibbs = new Panel(LiquidLabel, "excess Gibbs energy over RT");
        if (truth is not null)
        {
            Draw(Style.Nth(0, "truth"), Curve(truth, condition));
        }

        Draw(Style.Nth(1, "hybrid") with { Width = 2 }, Curve(model, condition));
        Draw(Style.Nth(2, VleSection.ClassicalLabel), Curve(fit.Classical, condition));
        Draw(Style.Data, Measured(series.Rows));

        string kind = condition.IsIsothermal ? "P–x–y" : "T–x–y";
        return new Figure(
            $"{name}-phases-{number}",
            $"The {kind} and x–y diagrams, the activity coefficients and the excess Gibbs energy at {condition}.",
            [phases, vapor, gammas, gibbs]);

        void Draw(Style style, Point[] points)
        {
            phases.Add(style, points, point => point.X, Level);
            phases.Add(style, points, point => point.Y, Level);
            vapor.Add(style, points, point => point.X, point => point.Y);
            gammas.Add(style, points, point => point.X, point => point.Excess.Gamma1(point.X));
            gammas.Add(style, points, point => point.X, point => point.Excess.Gamma2(point.X));
            gibbs.Add(style, points, point => point.X, point => point.Excess.G);
        }

        double Level(Point point) => condition.IsIsothermal ? point.P : point.T;
    }

    /// <summary>An equilibrium to draw, whether measured or predicted.</summary>
    private sealed record Point(double X, double Y, double T, double P, ExcessEnergy Excess);
}

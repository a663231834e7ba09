using Chm.Identification;
using Chm.Reports.Figures;
using static Chm.Reports.TextTable;

namespace Chm.Reports.Sections;

/// <summary>The figures and tables that every kind of fit shares.</summary>
internal static class FitFigures
{
    private const int MostParametersDrawn = 12;
    private const int MeanDigits = 5;
    private const int ConstantDigits = 10;

    private static readonly Style Training = new("training", Palette.Blue, Mark.LineAndDots);
    private static readonly Style Validation =
        new("validation", Palette.Vermilion, Mark.LineAndDots, Width: 1.5f, Dash.Dashed);

    private static readonly Style CrossValidation =
        new("cross-validation", Palette.Green, Mark.LineAndDots, Width: 1.5f, Dash.Dotted);

    private static readonly Style Norm = new("", Palette.Charcoal, Mark.LineAndDots);
    private static readonly Style Chosen = new("chosen", Palette.Black, Mark.Rings, Width: 4.5f);
    private static readonly Style Member = new("member", Palette.LightGrey, Mark.Rings, Width: 1.7f);
    private static readonly Style Mean = new("weighted mean", Palette.Blue, Mark.Dots, Width: 2.6f);

    /// <summary>The errors and the size of the residual along λ.</summary>
    /// <param name="name">The figure's name.</param>
    /// <param name="path">The fit at each λ.</param>
    /// <param name="chosen">The λ to ring.</param>
    /// <param name="error">What the training and validation errors measure.</param>
    /// <param name="heldOut">What cross-validation measures, or an empty string if it is the same.</param>
    public static Figure Path(string name, IReadOnlyList<PathPoint> path, double chosen, string error, string heldOut)
    {
        // A logarithmic axis has no place for λ = 0, nor for the infinite λ of the physics alone.
        var points = path
            .Where(point => point.Lambda is > 0 and < double.PositiveInfinity)
            .OrderBy(point => point.Lambda)
            .ToList();
        var errors = AlongLambda(error);
        var heldOutErrors = AlongLambda(heldOut);
        var norms = AlongLambda("norm of the residual");
        if (points.Count > 1)
        {
            Draw(errors, Training, point => point.TrainRmse);
            Draw(errors, Validation, point => point.ValidationRmse);
            Draw(heldOut.Length == 0 ? errors : heldOutErrors, CrossValidation, point => point.CrossValidationRmse);
            Draw(norms, Norm, point => point.ResidualNorm);
        }

        const string Caption = "Errors and the size of the residual along λ. "
            + "A small λ trusts the data, and a large one the physics.";
        Panel[] panels = Array.FindAll([errors, heldOutErrors, norms], panel => panel.Series.Count > 0);
        return new Figure(name, Caption, panels, Columns: Math.Max(2, panels.Length), PanelHeight: 320);

        void Draw(Panel panel, Style style, Func<PathPoint, double?> value)
        {
            if (points.All(point => value(point) is null))
            {
                return;
            }

            var chosenPoints = points.FindAll(point => point.Lambda == chosen);
            panel.Add(style, points, point => point.Lambda, point => value(point) ?? double.NaN);
            if (chosenPoints.Count > 0)
            {
                panel.Add(Chosen, chosenPoints, point => point.Lambda, point => value(point) ?? double.NaN);
            }
        }
    }

    /// <summary>Every member and those with weight, for two parameters to a panel.</summary>
    public static Figure Weights(string name, Mixture mixture, IReadOnlyList<double[]> members)
    {
        int count = mixture.Parameters.Count;
        var panels = new List<Panel>();
        if (count == 1)
        {
            panels.Add(WeightsOfOneParameter(mixture, members));
        }
        else
        {
            for (int first = 0; first < Math.Min(count, MostParametersDrawn); first += 2)
            {
                // An odd parameter at the end pairs with the one before it.
                int across = Math.Min(first, count - 2);
                panels.Add(WeightsOfPair(mixture, members, across, up: across + 1));
            }
        }

        const string Caption = "The mixture's weights over θ. A disc's area grows with its member's weight.";
        return new Figure(name, Caption, panels, PanelHeight: 380);
    }

    /// <summary>Each parameter's mean and spread, beside its mean in the fit without a residual.</summary>
    public static TextTable Parameters(Mixture mixture, Mixture physics)
    {
        string[] headers = ["Parameter", "Mean", "Spread", "Mean without a residual", "Range"];
        return new TextTable(headers, mixture.Parameters.Select(Row));

        string[] Row(Parameter parameter) =>
        [
            parameter.Label,
            Cell(mixture.Mean[parameter.Name], MeanDigits),
            Cell(mixture.Spread[parameter.Name]),
            Cell(physics.Mean[parameter.Name], MeanDigits),
            RangeOf(parameter),
        ];
    }

    /// <summary>The note on how far the mean stands for the mixture, from the RMS misfit of each.</summary>
    public static string MeanModel(double mixture, double mean) =>
        "The mean is a summary, and the spread is that of the members, not a confidence interval. "
        + $"Without the residual, the mixture's RMS misfit is {Cell(mixture)}, "
        + $"and that of the single model at the mean is {Cell(mean)}.";

    /// <summary>The lines that follow a model's equations, for the names that these use.</summary>
    public static IEnumerable<string> Definitions(
        IReadOnlyDictionary<string, string> let,
        IReadOnlyDictionary<string, double> constants) =>
    [
        .. let.Select(entry => $"  {entry.Key} = {entry.Value}"),
        .. constants.Select(entry => $"  {entry.Key} = {Text.Number(entry.Value, ConstantDigits)}"),
    ];

    private static Panel AlongLambda(string yLabel) => new("λ", yLabel) { LogX = true, LogY = true };

    private static Panel WeightsOfOneParameter(Mixture mixture, IReadOnlyList<double[]> members)
    {
        var parameter = mixture.Parameters[0];
        var panel = new Panel(parameter.Label, "weight") { LogX = parameter.LogSpacing };
        panel.Add(Member, members, theta => theta[0], _ => 0);
        foreach (var (theta, weight) in mixture.Members.Zip(mixture.Weights))
        {
            panel.Add(Disc(weight), [theta[0]], [weight]);
        }

        return panel.Add(Mean, [mixture.Mean[parameter.Name]], [0]);
    }

    private static Panel WeightsOfPair(Mixture mixture, IReadOnlyList<double[]> members, int across, int up)
    {
        var x = mixture.Parameters[across];
        var y = mixture.Parameters[up];
        var panel = new Panel(x.Label, y.Label) { LogX = x.LogSpacing, LogY = y.LogSpacing };
        panel.Add(Member, members, theta => theta[across], theta => theta[up]);
        foreach (var (theta, weight) in mixture.Members.Zip(mixture.Weights))
        {
            panel.Add(Disc(weight), [theta[across]], [theta[up]]);
        }

        return panel.Add(Mean, [mixture.Mean[x.Name]], [mixture.Mean[y.Name]]);
    }

    private static Style Disc(double weight)
    {
        float width = (float)(1.5 + (8 * Math.Sqrt(weight)));
        return new Style("member with weight", Palette.Vermilion, Mark.Dots, width, Opacity: 0.65);
    }

    private static string RangeOf(Parameter parameter)
    {
        bool isBounded = double.IsFinite(parameter.Low) || double.IsFinite(parameter.High);
        return isBounded ? $"{Cell(parameter.Low)} to {Cell(parameter.High)}" : "free";
    }
}

using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Identification.Static;
using Chm.Reports.Figures;

namespace Chm.Reports.Sections;

/// <summary>Draws a static model's predictions beside the data.</summary>
internal sealed class StaticFigures(string name, StaticFit fit)
{
    // More than these would crowd a figure.
    private const int MostRows = 600, MostCurves = 6, MostInputPanels = 8;

    private const int GridPoints = 200;

    private static readonly Style Band = new("± 2 standard errors", 0x999999, Mark.Area, Opacity: 0.35);
    private static readonly Style ChosenResidual = new("chosen residual", 0x000000, Width: 1.5f);
    private static readonly Style Physics = Style.Points(1, "physics", Mark.Rings);
    private static readonly Style Hybrid = Style.Points(4, "hybrid") with { Width = 1.3f };

    private readonly StaticModel model = fit.Model;

    /// <summary>A residual of one input is drawn as curves along it. Any other is shown by its errors.</summary>
    public Figure Predictions()
    {
        var rows = Sample(fit.Validation ?? fit.Train);
        return model.Residual.Inputs is [int axis] ? Curves(rows, axis) : Errors(rows);
    }

    // A grid may cross a pole of the equation that no row lies on.
    private static Estimate PredictOrGap(StaticModel model, double[] inputs)
    {
        try
        {
            return model.Predict(inputs);
        }
        catch (InputException)
        {
            return Estimate.Missing;
        }
    }

    private Row[] Sample(Chunk chunk) =>
    [
        .. Statistics.Spread(chunk.Count, MostRows)
            .Select(chunk.Row)
            .Select(cells => new Row(cells[..^1], cells[^1], model.Predict(cells.AsSpan(..^1)))),
    ];

    private Figure Curves(Row[] rows, int axis)
    {
        double[][] line = Line(rows, axis);
        var train = Sample(fit.Train);
        return new Figure(
            $"{name}-curves",
            "The model at each λ, and what the chosen model's physics leaves to its residual.",
            [PathPanel(line, train, axis), ResidualPanel(line, train, axis)],
            PanelHeight: 380);
    }

    /// <summary>Where the curves are evaluated: on a grid if the model has one input, or else at the rows.</summary>
    private double[][] Line(Row[] rows, int axis)
    {
        if (model.Inputs.Count > 1)
        {
            return [.. rows.Select(row => row.Inputs).OrderBy(inputs => inputs[axis])];
        }

        double low = Math.Min(model.Ranges[axis].Low, rows.Min(row => row.Inputs[axis]));
        double high = Math.Max(model.Ranges[axis].High, rows.Max(row => row.Inputs[axis]));
        return [.. Statistics.Linear(low, high, GridPoints).Select(x => new[] { x })];
    }

    private Panel PathPanel(double[][] line, Row[] train, int axis)
    {
        var panel = new Panel(model.Inputs[axis], model.Output);
        var path = fit.PathModels.OrderBy(pathModel => pathModel.Lambda).ToList();
        var drawn = Statistics.Spread(path.Count, MostCurves).Select(k => path[k]);
        foreach (var (i, pathModel) in drawn.Index())
        {
            var style = Style.Nth(i, $"λ = {Text.Number(pathModel.Lambda)}");
            panel.Add(style, line, inputs => inputs[axis], inputs => PredictOrGap(pathModel, inputs).Value);
        }

        return panel.Add(Style.Data, train, row => row.Inputs[axis], row => row.Measured);
    }

    private Panel ResidualPanel(double[][] line, Row[] train, int axis)
    {
        double[] x = Array.ConvertAll(line, inputs => inputs[axis]);
        var estimates = Array.ConvertAll(line, inputs => PredictOrGap(model, inputs));
        var upper = estimates.Select(estimate => estimate.Residual + (2 * estimate.StandardError));
        var lower = estimates.Select(estimate => estimate.Residual - (2 * estimate.StandardError));

        // The band's outline runs out along its upper edge and back along its lower one.
        return new Panel(model.Inputs[axis], $"{model.Output} less the physics")
            .Add(Band, x.Concat(Enumerable.Reverse(x)), upper.Concat(lower.Reverse()))
            .Add(ChosenResidual, x, estimates.Select(estimate => estimate.Residual))
            .Add(Style.Data, train, row => row.Inputs[axis], row => row.PhysicsError);
    }

    private Figure Errors(Row[] rows)
    {
        var parity = new Panel($"measured {model.Output}", "predicted")
            .AddDiagonal(Array.ConvertAll(rows, row => row.Measured))
            .Add(Physics, rows, row => row.Measured, row => row.Estimate.Physics)
            .Add(Hybrid, rows, row => row.Measured, row => row.Estimate.Value);
        var alongInputs = model.Inputs.Take(MostInputPanels).Select((input, i) =>
            new Panel(input, "measured less predicted")
                .Add(Physics, rows, row => row.Inputs[i], row => row.PhysicsError)
                .Add(Hybrid, rows, row => row.Inputs[i], row => row.HybridError));

        string role = fit.Validation is null ? "training" : "validation";
        return new Figure(
            $"{name}-errors",
            $"Predictions on the {role} rows, and their errors along each input.",
            [parity, .. alongInputs],
            Columns: 3);
    }

    /// <summary>A row of the data, with the chosen model's prediction there.</summary>
    private sealed record Row(double[] Inputs, double Measured, Estimate Estimate)
    {
        public double PhysicsError => Measured - Estimate.Physics;

        public double HybridError => Measured - Estimate.Value;
    }
}

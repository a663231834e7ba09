namespace Chm.Identification.Vle;

/// <summary>Finds where a model's liquid would split in two.</summary>
internal static class LiquidStability
{
    private const int GridCells = 500;

    // The step in x of the central difference that gives g″.
    private const double Step = 1e-4;

    /// <summary>See <see cref="VleModel.UnstableRange"/>.</summary>
    public static (double Low, double High)? UnstableRange(VleModel model, double kelvin)
    {
        var grid = Enumerable.Range(1, GridCells - 1).Select(i => (double)i / GridCells);
        double[] unstable = [.. grid.Where(x => MixingCurvature(model, x, kelvin) < 0)];
        return unstable.Length > 0 ? (unstable[0], unstable[^1]) : null;
    }

    /// <summary>Warns, once, if the liquid splits at either temperature.</summary>
    public static IEnumerable<Warning> Check(VleModel model, double lowest, double highest)
    {
        foreach (double kelvin in new[] { lowest, highest })
        {
            if (UnstableRange(model, kelvin) is { } range)
            {
                return [TwoLiquids(kelvin, range.Low, range.High)];
            }
        }

        return [];
    }

    /// <summary>The second derivative in x of the Gibbs energy of mixing over RT: g″ + 1/(x(1 − x)).</summary>
    private static double MixingCurvature(VleModel model, double x, double kelvin)
    {
        double slopeAbove = model.Excess(x + Step, kelvin).Slope;
        double slopeBelow = model.Excess(x - Step, kelvin).Slope;
        return ((slopeAbove - slopeBelow) / (2 * Step)) + (1 / (x * (1 - x)));
    }

    private static Warning TwoLiquids(double kelvin, double low, double high) => new(
        "two-liquid-phases",
        $"At {Text.Number(kelvin, 5)} K the model's liquid is unstable for x from {Text.Number(low, 2)} "
        + $"to {Text.Number(high, 2)}, so it predicts two liquid phases. "
        + "Bubble points there and somewhat beyond are not physical. "
        + "If the real liquid does not split, raise lambda or use Wilson alone.");
}

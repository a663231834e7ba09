namespace Chm.Identification.Mixtures;

/// <summary>How well a mixture's mean stands for it. Neither model has a residual.</summary>
/// <param name="OfMixture">The mixture's RMS misfit.</param>
/// <param name="OfMean">That of the single model at the mixture's mean.</param>
internal sealed record MeanModelMisfit(double OfMixture, double OfMean)
{
    // The mean misleads if its misfit is this many times the mixture's.
    private const double MuchWorse = 2;

    // A misfit below this share of what is fitted is lost in the digits of most tables, whatever the mixture's is.
    private const double RoundingShare = 1e-3;

    private const int Digits = 3;

    /// <summary>One warning, if the mean of either of a fit's mixtures misleads.</summary>
    /// <param name="hybrid">The misfits of the hybrid's mixture.</param>
    /// <param name="physics">Those of the mixture that was fitted with no residual.</param>
    /// <param name="targetSize">Gives the RMS size of what is fitted. It is called only if need be.</param>
    public static IEnumerable<Warning> Warnings(
        MeanModelMisfit hybrid, MeanModelMisfit physics, Func<double> targetSize)
    {
        if (hybrid.Misleads(targetSize))
        {
            return [hybrid.Describe("the hybrid's mixture")];
        }

        return physics.Misleads(targetSize) ? [physics.Describe("the mixture of the physics alone")] : [];
    }

    // A mean at which the model has no value misleads too.
    private bool Misleads(Func<double> targetSize) =>
        !(OfMean <= MuchWorse * OfMixture || OfMean <= RoundingShare * targetSize());

    private Warning Describe(string mixture)
    {
        string ofMean = double.IsFinite(OfMean) ? $"misses by {Text.Number(OfMean, Digits)} RMS" : "has no value";
        return new Warning(
            "misleading-mean",
            $"The single model at the mean of {mixture} {ofMean}, where the mixture misses by "
            + $"{Text.Number(OfMixture, Digits)}. Predictions are not harmed, but do not use the mean 'parameters' "
            + "as a model: the best single set is under 'estimates'.");
    }
}

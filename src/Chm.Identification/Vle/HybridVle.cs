using Chm.Core.Tables;

namespace Chm.Identification.Vle;

/// <summary>
/// Fits a binary activity model to vapor–liquid equilibrium: a mixture of classical families plus a residual.
/// </summary>
public static class HybridVle
{
    /// <summary>
    /// Fits the measured y and P at the measured x and T. Isobaric, isothermal and mixed sets are alike to it.
    /// </summary>
    /// <param name="first">The component whose mole fractions x and y are.</param>
    /// <param name="second">The other component.</param>
    /// <param name="data">Tables with the columns x, y, T and P.</param>
    /// <param name="options">The choices.</param>
    /// <exception cref="InputException">
    /// The data is unfit for use, or looks to be in other units or for the other component.
    /// </exception>
    public static VleFit Fit(
        Component first, Component second, IReadOnlyList<Table> data, VleOptions? options = null) =>
        Prepare(first, second, data, options).Fit();

    /// <summary>Checks the request and reads the data as <see cref="Fit"/> does, but does not fit yet.</summary>
    /// <inheritdoc cref="Fit"/>
    public static PreparedFit<VleFit> Prepare(
        Component first, Component second, IReadOnlyList<Table> data, VleOptions? options = null)
    {
        var fitter = new VleFitter(first, second, data, options ?? new VleOptions());
        return new PreparedFit<VleFit>(fitter.Data.Describe, fitter.Data.Warnings, fitter.Fit);
    }
}

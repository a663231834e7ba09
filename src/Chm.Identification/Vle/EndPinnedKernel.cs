using Chm.Core.Numerics;

namespace Chm.Identification.Vle;

/// <summary>The kernel x(1 − x)·κ(x, x′)·x′(1 − x′) with Gaussian κ, as features orthonormal in its norm.</summary>
internal sealed class EndPinnedKernel
{
    // Evenly spaced centres span the kernel's space on [0, 1] if there are several to each width 1/√gamma.
    private const int FewestCentres = 10, CentresPerWidth = 4;

    // A feature is divided by the root of its eigenvalue, so a smaller one would magnify rounding.
    private const double SmallestEigenvalue = 1e-9;

    private readonly double gamma;
    private readonly double[] centres;

    /// <summary>For each feature, its coefficients on the centres.</summary>
    private readonly Matrix weights;

    public EndPinnedKernel(double gamma)
    {
        this.gamma = gamma;
        int count = FewestCentres + (int)(CentresPerWidth * Math.Sqrt(gamma));
        centres = Statistics.Linear(0, 1, count);

        var gram = Matrix.Build(count, count, (i, j) => Math.Exp(-gamma * Math.Pow(centres[i] - centres[j], 2)));
        var eigen = new SymmetricEigen(gram);
        int[] kept = eigen.Values.IndicesWhere(value => value > SmallestEigenvalue);
        weights = Matrix.Build(
            kept.Length, count, (k, j) => eigen.Vectors[kept[k], j] / Math.Sqrt(eigen.Values[kept[k]]));
        Features = [.. weights.ToRows().Select(row => new EndPinnedResidual(gamma, centres, row))];
    }

    public EndPinnedResidual[] Features { get; }

    /// <summary>The residual with the given coefficient on each feature.</summary>
    public EndPinnedResidual Combine(double[] coefficients) => new(gamma, centres, weights.Combine(coefficients));
}

using Chm.Core.Numerics;

namespace Chm.Identification.Vle;

/// <summary>A residual x(1 − x)·Σ c_k·exp(−gamma·(x − centre_k)²), which vanishes for both pure components.</summary>
internal sealed record EndPinnedResidual(double Gamma, double[] Centres, double[] Coefficients)
{
    public static EndPinnedResidual None { get; } = new(1, [], []);

    public (double G, double Slope) Evaluate(double x)
    {
        double sum = 0, slope = 0;
        for (int k = 0; k < Centres.Length; k++)
        {
            double term = Coefficients[k] * Math.Exp(-Gamma * (x - Centres[k]) * (x - Centres[k]));
            (sum, slope) = (sum + term, slope - (2 * Gamma * (x - Centres[k]) * term));
        }

        return (x * (1 - x) * sum, ((1 - (2 * x)) * sum) + (x * (1 - x) * slope));
    }
}

/// <summary>The kernel x(1 − x)·κ(x, x′)·x′(1 − x′) with Gaussian κ, as features that are orthonormal in its norm.</summary>
internal sealed class EndPinnedKernel
{
    private readonly double[] centres;
    private readonly Matrix weights;

    public EndPinnedKernel(double gamma)
    {
        (Gamma, centres) = (gamma, Statistics.Linear(0, 1, 10 + (int)(4 * Math.Sqrt(gamma))));
        var eigen = new SymmetricEigen(Matrix.Build(centres.Length, centres.Length, (i, j) => Math.Exp(-gamma * Math.Pow(centres[i] - centres[j], 2))));
        int[] kept = eigen.Values.IndicesWhere(value => value > 1e-9);
        weights = Matrix.Build(kept.Length, centres.Length, (k, j) => eigen.Vectors[kept[k], j] / Math.Sqrt(eigen.Values[kept[k]]));
        Features = [.. weights.ToRows().Select(row => new EndPinnedResidual(gamma, centres, row))];
    }

    public double Gamma { get; }

    public EndPinnedResidual[] Features { get; }

    public EndPinnedResidual Combine(double[] coefficients) => new(Gamma, centres, weights.Combine(coefficients));
}

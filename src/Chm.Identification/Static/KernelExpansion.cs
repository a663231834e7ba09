using Chm.Core.Numerics;

namespace Chm.Identification.Static;

/// <summary>The residual Σ c_i·κ(centre_i, x), over the model's inputs at <paramref name="Inputs"/>.</summary>
internal sealed record KernelExpansion(Kernel Kernel, int[] Inputs, Matrix Centres, double[] Coefficients)
{
    /// <summary>κ(centre_i, x) for every centre, where x holds all of the model's inputs.</summary>
    public double[] KernelsAt(double[] x)
    {
        double[] kernels = new double[Coefficients.Length];
        Kernel.Evaluate(Centres, Array.ConvertAll(Inputs, input => x[input]), kernels);
        return kernels;
    }
}

namespace Chm.Identification.Static;

/// <summary>The residual's kernel, as a function of r = √(2·gamma)·‖x − x′‖.</summary>
public enum KernelType
{
    /// <summary>exp(−r²/2), which is exp(−gamma·‖x − x′‖²).</summary>
    Gaussian,

    /// <summary>Matérn with ν = 5/2: twice differentiable.</summary>
    Matern52,

    /// <summary>Matérn with ν = 3/2: once differentiable.</summary>
    Matern32,

    /// <summary>Matérn with ν = 1/2, which is exp(−r): continuous only.</summary>
    Matern12,
}

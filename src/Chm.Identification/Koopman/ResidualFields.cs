namespace Chm.Identification.Koopman;

/// <summary>Which fields the residual corrects.</summary>
public enum ResidualFields
{
    /// <summary>The drift f₀ alone: the inputs act as the physics says.</summary>
    Drift,

    /// <summary>The input fields f_k too.</summary>
    All,
}

namespace Chm.Identification.Vle;

/// <summary>A classical equation for g = Gᴱ/RT.</summary>
public enum ActivityFamily
{
    /// <summary>Margules, with A12 = ln γ₁ and A21 = ln γ₂ at infinite dilution.</summary>
    Margules,

    /// <summary>Wilson, with Λ₁₂ = V₂/V₁·exp(−A12/RT) and the energies in J/mol.</summary>
    Wilson,

    /// <summary>NRTL, with τ₁₂ = A12/RT in J/mol, then the non-randomness alpha.</summary>
    Nrtl,

    /// <summary>UNIQUAC, with τ₁₂ = exp(−A12/T) and the energies in K.</summary>
    Uniquac,
}

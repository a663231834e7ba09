namespace Chm.Identification.Vle;

/// <summary>The excess Gibbs energy at one composition and temperature.</summary>
/// <param name="G">g = Gᴱ/RT.</param>
/// <param name="Slope">g′ = ∂g/∂x at fixed T, which is ln(γ₁/γ₂).</param>
internal readonly record struct ExcessEnergy(double G, double Slope)
{
    /// <summary>That of a liquid that obeys Raoult's law.</summary>
    public static ExcessEnergy Ideal => new(0, 0);

    public bool IsFinite => double.IsFinite(G + Slope);

    public double Gamma1(double x) => Math.Exp(G + ((1 - x) * Slope));

    public double Gamma2(double x) => Math.Exp(G - (x * Slope));

    public ExcessEnergy Plus(double weight, ExcessEnergy other) =>
        new(G + (weight * other.G), Slope + (weight * other.Slope));
}

namespace Chm.Identification.Vle;

/// <summary>One measured equilibrium, in K, kPa and mole fractions. Y is NaN if the vapor was not analysed.</summary>
internal readonly record struct Measurement(double X, double Y, double T, double P)
{
    public bool HasVapor => !double.IsNaN(Y);

    public bool IsMixture => X is > 0 and < 1;

    /// <summary>The same equilibrium with the other component first.</summary>
    public Measurement Mirrored => this with { X = 1 - X, Y = 1 - Y };

    /// <summary>g and g′ as y·P = x·γ·P_sat implies them; not finite where it does not.</summary>
    public ExcessEnergy Excess(Component first, Component second)
    {
        double logGamma1 = Math.Log(Y * P / (X * first.Antoine.VaporPressure(T)));
        double logGamma2 = Math.Log((1 - Y) * P / ((1 - X) * second.Antoine.VaporPressure(T)));
        return new ExcessEnergy((X * logGamma1) + ((1 - X) * logGamma2), logGamma1 - logGamma2);
    }
}

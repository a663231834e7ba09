namespace Chm.Identification.Vle;

/// <summary>A liquid and a vapor in equilibrium. Mole fractions are those of the first component.</summary>
/// <param name="X">The liquid's mole fraction.</param>
/// <param name="Y">The vapor's mole fraction.</param>
/// <param name="T">The temperature in K.</param>
/// <param name="P">The pressure in kPa.</param>
/// <param name="Gamma1">The first component's activity coefficient.</param>
/// <param name="Gamma2">The second component's activity coefficient.</param>
public readonly record struct Equilibrium(double X, double Y, double T, double P, double Gamma1, double Gamma2)
{
    internal bool IsFinite => double.IsFinite(Y + P + Gamma1 + Gamma2);

    /// <summary>The bubble point under an ideal vapor, in which each partial pressure is x·γ·P_sat.</summary>
    internal static Equilibrium Of(Component first, Component second, double x, double kelvin, ExcessEnergy excess)
    {
        double gamma1 = x == 1 ? 1 : excess.Gamma1(x);
        double gamma2 = x == 0 ? 1 : excess.Gamma2(x);
        double p1 = x * gamma1 * first.Antoine.VaporPressure(kelvin);
        double p2 = (1 - x) * gamma2 * second.Antoine.VaporPressure(kelvin);
        return new Equilibrium(x, p1 / (p1 + p2), kelvin, p1 + p2, gamma1, gamma2);
    }
}

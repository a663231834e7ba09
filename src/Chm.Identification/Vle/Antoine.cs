namespace Chm.Identification.Vle;

/// <summary>A vapor pressure log(P) = A − B/(T + C), in the units in which its constants were published.</summary>
/// <param name="A">A.</param>
/// <param name="B">B, which is positive.</param>
/// <param name="C">C.</param>
/// <param name="Pressure">The unit of P.</param>
/// <param name="Temperature">The unit of T and of <see cref="Range"/>.</param>
public sealed record Antoine(double A, double B, double C, PressureUnit Pressure, TemperatureUnit Temperature)
{
    /// <summary>Whether the logarithm is natural, and not to base 10.</summary>
    public bool IsNatural { get; init; }

    /// <summary>The temperatures over which the constants hold, if known.</summary>
    public (double Low, double High)? Range { get; init; }

    internal bool IsPhysical => B > 0 && (Range is not { } range || range.Low < range.High);

    private double LogOfBase => IsNatural ? 1 : Math.Log(10);

    /// <summary>The vapor pressure in kPa; NaN at or below the equation's pole.</summary>
    /// <param name="kelvin">The temperature in K.</param>
    public double VaporPressure(double kelvin)
    {
        double abovePole = kelvin - Temperature.Offset() + C;
        return abovePole > 0 ? Pressure.Kilopascals() * Math.Exp(LogOfBase * (A - (B / abovePole))) : double.NaN;
    }

    /// <summary>The boiling point in K; NaN if the equation never reaches the pressure.</summary>
    /// <param name="kilopascals">The pressure in kPa.</param>
    public double BoilingPoint(double kilopascals)
    {
        double logPressure = Math.Log(kilopascals / Pressure.Kilopascals()) / LogOfBase;
        return logPressure < A ? (B / (A - logPressure)) - C + Temperature.Offset() : double.NaN;
    }
}

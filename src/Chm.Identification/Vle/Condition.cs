namespace Chm.Identification.Vle;

/// <summary>The one thing that is held fixed along a phase diagram: the temperature or the pressure.</summary>
public sealed record Condition
{
    private Condition(bool isIsothermal, double value)
    {
        if (!double.IsFinite(value) || value <= 0)
        {
            throw new InputException(
                $"a temperature or pressure of {Text.Number(value)} is not above zero. Give T in K and P in kPa.");
        }

        IsIsothermal = isIsothermal;
        Value = value;
    }

    internal bool IsIsothermal { get; }

    /// <summary>The temperature in K, or the pressure in kPa.</summary>
    internal double Value { get; }

    /// <summary>A fixed temperature.</summary>
    /// <param name="kelvin">The temperature in K.</param>
    public static Condition Isothermal(double kelvin) => new(isIsothermal: true, kelvin);

    /// <summary>A fixed pressure.</summary>
    /// <param name="kilopascals">The pressure in kPa.</param>
    public static Condition Isobaric(double kilopascals) => new(isIsothermal: false, kilopascals);

    /// <inheritdoc/>
    public override string ToString() => $"{Text.Number(Value, 6)} {(IsIsothermal ? "K" : "kPa")}";
}

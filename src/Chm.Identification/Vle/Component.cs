using System.Diagnostics.CodeAnalysis;

namespace Chm.Identification.Vle;

/// <summary>A pure substance.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Antoine">Its vapor pressure.</param>
public sealed record Component(string Name, Antoine Antoine)
{
    /// <summary>
    /// The liquid's molar volume in cm³/mol, for Wilson's equation. Without it the two volumes count as equal.
    /// </summary>
    public double? LiquidVolume { get; init; }

    /// <summary>UNIQUAC's volume r.</summary>
    public double? R { get; init; }

    /// <summary>UNIQUAC's area q.</summary>
    public double? Q { get; init; }

    /// <summary>One of the 27 built-in solvents.</summary>
    /// <param name="nameOrCas">Its name, in any case, or its CAS number.</param>
    /// <exception cref="InputException">It is not built in.</exception>
    public static Component Find(string nameOrCas)
    {
        if (TryFind(nameOrCas, out var component))
        {
            return component;
        }

        throw new InputException(
            $"{Text.Quote(nameOrCas)} is no built-in component. {Text.Suggest(nameOrCas, Solvents.Names)} "
            + "For any other, give its 'name' and 'antoine' constants.");
    }

    /// <summary>Looks for a built-in solvent, and tells whether there is one.</summary>
    /// <param name="nameOrCas">Its name, in any case, or its CAS number.</param>
    /// <param name="component">The solvent, or null.</param>
    public static bool TryFind(string nameOrCas, [NotNullWhen(true)] out Component? component)
    {
        component = Solvents.Find(nameOrCas.Trim());
        return component is not null;
    }

    internal void Validate()
    {
        if (!Antoine.IsPhysical || LiquidVolume <= 0 || R <= 0 || Q <= 0)
        {
            throw InputException.At(
                "components",
                $"the constants of {Text.Quote(Name)} are not physical. In log(P) = A − B/(T + C), B is positive; "
                + "so are the liquid volume, r and q, and a range runs from low to high.");
        }
    }

    /// <summary>Warns if the Antoine constants do not hold between two temperatures in K.</summary>
    internal IEnumerable<Warning> CheckRange(double lowest, double highest)
    {
        if (Antoine.Range is not { } range)
        {
            yield break;
        }

        double low = range.Low + Antoine.Temperature.Offset();
        double high = range.High + Antoine.Temperature.Offset();
        if (lowest < low || highest > high)
        {
            yield return new Warning(
                "antoine-range",
                $"The temperatures run from {Text.Number(lowest, 5)} to {Text.Number(highest, 5)} K, "
                + $"but the Antoine constants of {Text.Printable(Name)} hold from {Text.Number(low, 5)} "
                + $"to {Text.Number(high, 5)} K. "
                + "Its vapor pressure is extrapolated: give constants for this range if accuracy matters there.");
        }
    }
}

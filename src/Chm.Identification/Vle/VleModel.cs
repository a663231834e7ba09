using Chm.Core.Tables;
using Chm.Identification.Files;
using MathNet.Numerics.RootFinding;

namespace Chm.Identification.Vle;

/// <summary>A liquid and a vapor in equilibrium. Mole fractions are those of the first component.</summary>
/// <param name="X">The liquid's mole fraction.</param>
/// <param name="Y">The vapor's mole fraction.</param>
/// <param name="T">The temperature in K.</param>
/// <param name="P">The pressure in kPa.</param>
/// <param name="Gamma1">The first component's activity coefficient.</param>
/// <param name="Gamma2">The second component's activity coefficient.</param>
public readonly record struct Equilibrium(double X, double Y, double T, double P, double Gamma1, double Gamma2);

/// <summary>The one thing that is held fixed along a phase diagram: the temperature or the pressure.</summary>
public sealed record Condition
{
    private Condition(bool isothermal, double value) =>
        (IsIsothermal, Value) = (isothermal, value > 0 && double.IsFinite(value) ? value : throw new InputException($"a temperature or pressure of {Text.Number(value)} is not above zero. Give T in K and P in kPa."));

    internal bool IsIsothermal { get; }

    internal double Value { get; }

    /// <summary>A fixed temperature.</summary>
    /// <param name="kelvin">The temperature in K.</param>
    public static Condition Isothermal(double kelvin) => new(true, kelvin);

    /// <summary>A fixed pressure.</summary>
    /// <param name="kilopascals">The pressure in kPa.</param>
    public static Condition Isobaric(double kilopascals) => new(false, kilopascals);

    /// <inheritdoc/>
    public override string ToString() => $"{Text.Number(Value, 6)} {(IsIsothermal ? "K" : "kPa")}";
}

/// <summary>One family's part of a model: its total weight, and its members with their weights within it.</summary>
internal sealed record FamilyShare(ActivityFamily Family, double Weight, Mixture Mixture);

/// <summary>
/// A binary activity model g = Gᴱ/RT under an ideal vapor. Both coefficients come from that one function, as
/// ln γ₁ = g + (1 − x)·g′ and ln γ₂ = g − x·g′, so they satisfy Gibbs–Duhem.
/// </summary>
public sealed class VleModel
{
    private readonly double[] constants;

    internal VleModel(Component first, Component second, FamilyShare[] shares, EndPinnedResidual residual) =>
        (First, Second, Shares, Residual, constants) = (first, second, shares, residual, ActivityEquations.Constants(first, second, shares.Select(share => share.Family)));

    /// <summary>The component whose mole fractions x and y are.</summary>
    public Component First { get; }

    /// <summary>The other component.</summary>
    public Component Second { get; }

    internal FamilyShare[] Shares { get; }

    internal EndPinnedResidual Residual { get; }

    /// <summary>Each family's weighted mean parameters.</summary>
    internal OrderedDictionary<string, double> Parameters => new(Shares.SelectMany(share => share.Mixture.Mean));

    internal TableOptions TableOptions { get; init; } = new();

    internal VleUnits Units { get; init; } = new();

    /// <summary>One classical equation with known parameters.</summary>
    /// <param name="first">The component whose mole fractions x and y are.</param>
    /// <param name="second">The other component.</param>
    /// <param name="family">The equation.</param>
    /// <param name="parameters">A12 and A21, and for NRTL alpha.</param>
    public static VleModel Classical(Component first, Component second, ActivityFamily family, params double[] parameters) =>
        ActivityEquations.Parameters(family) is var names && names.Length == parameters.Length
            ? new(first, second, [new FamilyShare(family, 1, new Mixture(names, [[.. parameters]], [1]))], EndPinnedResidual.None)
            : throw new ArgumentException($"{family} takes {Text.List(names.Names())}.", nameof(parameters));

    /// <summary>Reads a model that <see cref="Save"/> or the command wrote.</summary>
    /// <param name="path">The JSON file.</param>
    /// <exception cref="InputException">The file is missing, damaged, or of a newer format.</exception>
    public static VleModel Load(string path) => ModelFile.Load(path, VleFile.Kind, VleFile.Read);

    /// <summary>Writes all that prediction needs as JSON.</summary>
    /// <param name="path">The file.</param>
    public void Save(string path) => ModelFile.Save(path, VleFile.Kind, VleFile.Write(this));

    /// <summary>Gᴱ/RT.</summary>
    /// <param name="x">The liquid's mole fraction.</param>
    /// <param name="kelvin">The temperature in K.</param>
    public double ExcessGibbs(double x, double kelvin) => Excess(RequireFraction(x), kelvin).G;

    /// <summary>The vapor in equilibrium with a liquid, with both activity coefficients.</summary>
    /// <param name="x">The liquid's mole fraction.</param>
    /// <param name="condition">The temperature or the pressure.</param>
    /// <exception cref="InputException">The Antoine equations give no equilibrium there.</exception>
    public Equilibrium BubblePoint(double x, Condition condition)
    {
        RequireFraction(x);
        var point = condition.IsIsothermal ? At(x, condition.Value) : At(x, BubbleTemperature(x, condition.Value)) with { P = condition.Value };
        return double.IsFinite(point.Y + point.P + point.Gamma1 + point.Gamma2)
            ? point
            : throw new InputException($"the Antoine equations give no bubble point for x = {Text.Number(x)} at {condition}. Check that T is in K and P in kPa.");
    }

    /// <summary>The liquid in equilibrium with a vapor.</summary>
    /// <param name="y">The vapor's mole fraction.</param>
    /// <param name="condition">The temperature or the pressure.</param>
    public Equilibrium DewPoint(double y, Condition condition)
    {
        // Where the model splits, several liquids give this vapor. The stable one condenses first.
        var liquids = RequireFraction(y) is 0 or 1 ? [BubblePoint(y, condition)] : Roots(condition, point => point.Y - y);
        return liquids.MinBy(point => condition.IsIsothermal ? point.P : -point.T) with { Y = y };
    }

    /// <summary>The points, other than the pure components, at which liquid and vapor are alike.</summary>
    /// <param name="condition">The temperature or the pressure.</param>
    public IReadOnlyList<Equilibrium> Azeotropes(Condition condition) =>
        Roots(condition, point => Math.Log(point.Gamma1 * First.Antoine.VaporPressure(point.T) / (point.Gamma2 * Second.Antoine.VaporPressure(point.T))));

    /// <summary>The range of x in which the Gibbs energy of mixing is concave, so that the liquid splits in two; null if there is none.</summary>
    /// <param name="kelvin">The temperature in K.</param>
    public (double Low, double High)? UnstableRange(double kelvin) =>
        Enumerable.Range(1, 499).Select(i => i / 500.0).Where(x => ((Excess(x + 1e-4, kelvin).Slope - Excess(x - 1e-4, kelvin).Slope) / 2e-4) + (1 / (x * (1 - x))) < 0).ToList() is [_, ..] unstable
            ? (unstable[0], unstable[^1])
            : null;

    internal static Equilibrium Solve(Component first, Component second, double x, double kelvin, (double G, double Slope) excess)
    {
        double gamma1 = x == 1 ? 1 : Math.Exp(excess.G + ((1 - x) * excess.Slope)), gamma2 = x == 0 ? 1 : Math.Exp(excess.G - (x * excess.Slope));
        double p1 = x * gamma1 * first.Antoine.VaporPressure(kelvin), p2 = (1 - x) * gamma2 * second.Antoine.VaporPressure(kelvin);
        return new Equilibrium(x, p1 / (p1 + p2), kelvin, p1 + p2, gamma1, gamma2);
    }

    internal (double G, double Slope) Excess(double x, double kelvin)
    {
        var (g, slope) = Residual.Evaluate(x);
        foreach (var (family, weight, mixture) in Shares)
        {
            for (int j = 0; j < mixture.Weights.Count; j++)
            {
                var member = ActivityEquations.Evaluate(family, constants, (double[])mixture.Members[j], x, kelvin);
                (g, slope) = (g + (weight * mixture.Weights[j] * member.G), slope + (weight * mixture.Weights[j] * member.Slope));
            }
        }

        return (g, slope);
    }

    internal Equilibrium At(double x, double kelvin) => Solve(First, Second, x, kelvin, Excess(x, kelvin));

    /// <summary>Warnings about using the model between two temperatures.</summary>
    internal IEnumerable<Warning> Check(double lowest, double highest)
    {
        var splits = new[] { lowest, highest }.Select(t => (T: t, Range: UnstableRange(t))).Where(split => split.Range is not null).Take(1).Select(split => new Warning(
            "two-liquid-phases",
            $"At {Text.Number(split.T, 5)} K the model's liquid is unstable for x from {Text.Number(split.Range!.Value.Low, 2)} to {Text.Number(split.Range.Value.High, 2)}, so it predicts two liquid phases. "
            + "Bubble points there and somewhat beyond are not physical. If the real liquid does not split, raise lambda or use Wilson alone."));
        return [.. First.CheckRange(lowest, highest), .. Second.CheckRange(lowest, highest), .. splits];
    }

    private static double RequireFraction(double fraction) => fraction is >= 0 and <= 1
        ? fraction
        : throw new InputException($"a mole fraction of {Text.Number(fraction)} is outside 0 to 1.{(fraction is > 1 and <= 100 ? " If it is in percent, divide it by 100." : "")}");

    private double BubbleTemperature(double x, double kilopascals)
    {
        double start = double.Lerp(Second.Antoine.BoilingPoint(kilopascals), First.Antoine.BoilingPoint(kilopascals), x), low = start, high = start;
        for (int i = 0; i < 100 && !(Gap(low) < 0 && Gap(high) > 0); i++)
        {
            (low, high) = (Gap(low) < 0 ? low : low - 5, Gap(high) > 0 ? high : high + 5);
        }

        return Gap(low) < 0 && Gap(high) > 0 && Brent.TryFindRoot(Gap, low, high, 1e-12, 200, out double root) ? root : double.NaN;

        double Gap(double kelvin) => Math.Log(At(x, kelvin).P / kilopascals);
    }

    private List<Equilibrium> Roots(Condition condition, Func<Equilibrium, double> function)
    {
        double[] grid = Core.Numerics.Statistics.Linear(0, 1, 201), values = Array.ConvertAll(grid, Value);
        return [.. Enumerable.Range(0, 200).Where(i => values[i] < 0 != values[i + 1] < 0).Select(i =>
            Brent.TryFindRoot(Value, grid[i], grid[i + 1], 1e-11, 200, out double x) ? BubblePoint(Math.Clamp(x, 0, 1), condition) : throw new ConvergenceException($"No equilibrium was found at {condition}."))];

        double Value(double x) => function(BubblePoint(Math.Clamp(x, 0, 1), condition));
    }
}

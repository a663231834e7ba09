using Chm.Core.Tables;
using Chm.Identification.Files;

namespace Chm.Identification.Vle;

/// <summary>
/// A binary activity model g = Gᴱ/RT under an ideal vapor. Both coefficients come from that one function, as
/// ln γ₁ = g + (1 − x)·g′ and ln γ₂ = g − x·g′, so they satisfy Gibbs–Duhem.
/// </summary>
public sealed class VleModel
{
    private readonly double[] constants;

    internal VleModel(Component first, Component second, FamilyShare[] shares, EndPinnedResidual residual)
    {
        First = first;
        Second = second;
        Shares = shares;
        Residual = residual;
        constants = ActivityEquations.Constants(first, second, shares.Select(share => share.Family));
    }

    /// <summary>The component whose mole fractions x and y are.</summary>
    public Component First { get; }

    /// <summary>The other component.</summary>
    public Component Second { get; }

    internal FamilyShare[] Shares { get; }

    internal EndPinnedResidual Residual { get; }

    /// <summary>Each family's weighted mean parameters.</summary>
    internal OrderedDictionary<string, double> Parameters => new(Shares.SelectMany(share => share.Mixture.Mean));

    /// <summary>How the training tables were read.</summary>
    internal TableOptions TableOptions { get; init; } = new();

    /// <summary>The units that were declared for the training tables.</summary>
    internal VleUnits Units { get; init; } = new();

    /// <summary>One classical equation with known parameters.</summary>
    /// <param name="first">The component whose mole fractions x and y are.</param>
    /// <param name="second">The other component.</param>
    /// <param name="family">The equation.</param>
    /// <param name="parameters">A12 and A21, and for NRTL alpha.</param>
    public static VleModel Classical(
        Component first, Component second, ActivityFamily family, params double[] parameters)
    {
        var expected = ActivityEquations.Parameters(family);
        if (parameters.Length != expected.Length)
        {
            throw new ArgumentException($"{family} takes {Text.List(expected.Names())}.", nameof(parameters));
        }

        var share = new FamilyShare(family, Weight: 1, new Mixture(expected, [[.. parameters]], [1]));
        return new VleModel(first, second, [share], EndPinnedResidual.None);
    }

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
    public double ExcessGibbs(double x, double kelvin)
    {
        RequireFraction(x);
        return Excess(x, kelvin).G;
    }

    /// <summary>The vapor in equilibrium with a liquid, with both activity coefficients.</summary>
    /// <param name="x">The liquid's mole fraction.</param>
    /// <param name="condition">The temperature or the pressure.</param>
    /// <exception cref="InputException">The Antoine equations give no equilibrium there.</exception>
    public Equilibrium BubblePoint(double x, Condition condition)
    {
        RequireFraction(x);
        return new PhaseDiagram(this, condition).BubblePoint(x);
    }

    /// <summary>The liquid in equilibrium with a vapor.</summary>
    /// <param name="y">The vapor's mole fraction.</param>
    /// <param name="condition">The temperature or the pressure.</param>
    public Equilibrium DewPoint(double y, Condition condition)
    {
        RequireFraction(y);
        return new PhaseDiagram(this, condition).DewPoint(y);
    }

    /// <summary>The points, other than the pure components, at which liquid and vapor are alike.</summary>
    /// <param name="condition">The temperature or the pressure.</param>
    public IReadOnlyList<Equilibrium> Azeotropes(Condition condition) => new PhaseDiagram(this, condition).Azeotropes();

    /// <summary>
    /// The range of x in which the Gibbs energy of mixing is concave, so that the liquid splits in two; null if there
    /// is none.
    /// </summary>
    /// <param name="kelvin">The temperature in K.</param>
    public (double Low, double High)? UnstableRange(double kelvin) => LiquidStability.UnstableRange(this, kelvin);

    /// <summary>
    /// Predicts a bubble point for every row, or a dew point if the table has y and no x. A row is taken at its T, or
    /// else at its P. Rows that lack a value are noted in the <see cref="Table.Warnings"/> of <paramref name="table"/>.
    /// </summary>
    /// <param name="table">
    /// A table with x or y, and with T or P. If it is laid out like the training data, it is in that data's units.
    /// Otherwise it is in those of its header, or else in K, kPa and mole fractions.
    /// </param>
    /// <returns>
    /// x, y, T, P, gamma1 and gamma2 in K, kPa and mole fractions; NaN throughout for a row that lacks a value. Its
    /// <see cref="Table.Warnings"/> hold doubts about the predictions as a whole, such as a liquid that splits.
    /// </returns>
    /// <exception cref="InputException">A column is missing, or a row has no equilibrium.</exception>
    public Table Predict(Table table) => new VlePrediction(this, table).Run();

    internal ExcessEnergy Excess(double x, double kelvin)
    {
        var total = Residual.Evaluate(x);
        foreach (var (family, familyWeight, mixture) in Shares)
        {
            for (int j = 0; j < mixture.Weights.Count; j++)
            {
                var member = ActivityEquations.Evaluate(family, constants, (double[])mixture.Members[j], x, kelvin);
                total = total.Plus(familyWeight * mixture.Weights[j], member);
            }
        }

        return total;
    }

    /// <summary>The bubble point at a temperature, unchecked: it is not finite where there is none.</summary>
    internal Equilibrium At(double x, double kelvin) => Equilibrium.Of(First, Second, x, kelvin, Excess(x, kelvin));

    /// <summary>Warnings about using the model between two temperatures.</summary>
    internal IEnumerable<Warning> Check(double lowest, double highest) =>
    [
        .. First.CheckRange(lowest, highest),
        .. Second.CheckRange(lowest, highest),
        .. LiquidStability.Check(this, lowest, highest),
    ];

    private static void RequireFraction(double fraction)
    {
        if (fraction is not (>= 0 and <= 1))
        {
            string hint = fraction is > 1 and <= 100 ? " If it is in percent, divide it by 100." : "";
            throw new InputException($"a mole fraction of {Text.Number(fraction)} is outside 0 to 1.{hint}");
        }
    }
}

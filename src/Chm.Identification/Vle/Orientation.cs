namespace Chm.Identification.Vle;

/// <summary>
/// A fit works with the more volatile component first, so the order in which the user names them changes nothing.
/// This turns measurements into that order, and models back into the user's.
/// </summary>
internal sealed class Orientation
{
    // Rounding to this many decimals makes 1 − (1 − x) equal to x.
    private const int Decimals = 12;

    private readonly bool isMirrored;

    /// <param name="given">The components in the user's order.</param>
    /// <param name="kelvin">The temperature at which their vapor pressures are compared.</param>
    public Orientation(Binary given, double kelvin)
    {
        isMirrored = given.Second.Antoine.VaporPressure(kelvin) > given.First.Antoine.VaporPressure(kelvin);
        Binary = isMirrored
            ? new Binary(given.Second, given.First, given.Families, Array.ConvertAll(given.Parameters, SwapEnergies))
            : given;
    }

    /// <summary>The components and families in the working order.</summary>
    public Binary Binary { get; }

    /// <summary>The components in the working order, under one family with its default ranges.</summary>
    public Binary BinaryOf(ActivityFamily family)
    {
        var parameters = ActivityEquations.Parameters(family);
        return new Binary(Binary.First, Binary.Second, [family], [isMirrored ? SwapEnergies(parameters) : parameters]);
    }

    /// <summary>The rows in the working order, without the pure components, which say nothing about g.</summary>
    public Measurement[] WorkingRows(Measurement[] given) =>
    [
        .. given
            .Where(row => row.IsMixture)
            .Select(row => isMirrored ? row.Mirrored : row)
            .Select(row => row with { X = Math.Round(row.X, Decimals), Y = Math.Round(row.Y, Decimals) }),
    ];

    public VleModel AsGiven(VleModel working) => isMirrored
        ? new VleModel(working.Second, working.First, [.. working.Shares.Select(Mirror)], working.Residual.Mirror())
        : working;

    private static FamilyShare Mirror(FamilyShare share)
    {
        var mixture = share.Mixture;
        double[][] members = [.. mixture.Members.Select(SwapEnergies)];
        return share with { Mixture = new Mixture(SwapEnergies(mixture.Parameters), members, [.. mixture.Weights]) };
    }

    private static T[] SwapEnergies<T>(IReadOnlyList<T> values) =>
        [values[1], values[0], .. values.Skip(ActivityEquations.EnergyCount)];
}

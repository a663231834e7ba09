using Chm.Core.Tables;
using Chm.Identification.Koopman;

namespace Chm.Tests.Identification.Trajectories;

/// <summary>Trajectory fits, written tersely.</summary>
internal static class Fits
{
    public static KoopmanOptions Options { get; } = new() { Method = FitMethod.Trajectory };

    public static KoopmanFit Hybrid(Dynamics family, params Table[] logs) => With(Options, family, logs);

    /// <summary>With no residual to search for, which is quick.</summary>
    public static KoopmanFit Physics(Dynamics family, params Table[] logs) =>
        With(Options with { Exact = family.States.Names() }, family, logs);

    public static KoopmanFit With(KoopmanOptions options, Dynamics family, params Table[] logs) =>
        HybridKoopman.Fit(family, Basis.Monomials(family.States), logs, options);

    /// <summary>The message of the one warning that has this code.</summary>
    public static string Message(this IEnumerable<Warning> warnings, string code) =>
        Assert.Single(warnings, warning => warning.Code == code).Message;
}

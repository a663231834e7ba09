using Chm.Core.Equations;

namespace Chm.Identification.Vle;

/// <summary>
/// The families as equations, giving g and g′ = ∂g/∂x at fixed T. In each, swapping the components swaps the first two
/// parameters and changes nothing else.
/// </summary>
internal static class ActivityEquations
{
    /// <summary>Every family's parameters start with its two energies, A12 and A21.</summary>
    public const int EnergyCount = 2;

    public const string NrtlAlpha = "nrtl_alpha";

    private static readonly Lazy<CompiledFunction>[] Compiled =
        [.. Enum.GetValues<ActivityFamily>().Select(family => new Lazy<CompiledFunction>(() => Compile(family)))];

    /// <summary>The parameters, with ranges that span strongly negative to nearly immiscible mixtures.</summary>
    public static Parameter[] Parameters(ActivityFamily family) => family switch
    {
        ActivityFamily.Margules => Energies(family, -4, 5, unit: ""),
        ActivityFamily.Wilson => Energies(family, -6000, 16000, "J/mol"),
        ActivityFamily.Nrtl => [.. Energies(family, -6000, 14000, "J/mol"), new Parameter(NrtlAlpha, 0.2, 0.5)],
        _ => Energies(family, -500, 1500, "K"),
    };

    /// <summary>A parameter's name without its family's: A12, A21 or alpha.</summary>
    public static string Symbol(Parameter parameter) => parameter.Name.Split('_')[1];

    /// <summary>The pure-component constants V = V₂/V₁, r1, q1, r2 and q2 that <see cref="Evaluate"/> takes.</summary>
    public static double[] Constants(Component first, Component second, IEnumerable<ActivityFamily> families)
    {
        first.Validate();
        second.Validate();
        if (families.Contains(ActivityFamily.Uniquac))
        {
            RequireVolumeAndArea(first);
            RequireVolumeAndArea(second);
        }

        double volumeRatio = (second.LiquidVolume / first.LiquidVolume) ?? 1;
        return [volumeRatio, first.R ?? 1, first.Q ?? 1, second.R ?? 1, second.Q ?? 1];
    }

    public static ExcessEnergy Evaluate(
        ActivityFamily family, double[] constants, ReadOnlySpan<double> theta, double x, double kelvin)
    {
        Span<double> result = stackalloc double[2];
        Compiled[(int)family].Value.Evaluate([x, kelvin], constants, theta, result);
        return new ExcessEnergy(G: result[0], Slope: result[1]);
    }

    private static Parameter[] Energies(ActivityFamily family, double low, double high, string unit) =>
    [
        new($"{Json.Word(family)}_A12", low, high) { Unit = unit },
        new($"{Json.Word(family)}_A21", low, high) { Unit = unit },
    ];

    private static void RequireVolumeAndArea(Component component)
    {
        if (component.R is null || component.Q is null)
        {
            throw InputException.At(
                "families",
                $"UNIQUAC needs the volume and area of {Text.Quote(component.Name)}. "
                + "Give its 'r' and 'q', or leave that family out.");
        }
    }

    private static CompiledFunction Compile(ActivityFamily family)
    {
        string[] point = ["x", "T"];
        string[] constants = ["V", "r1", "q1", "r2", "q2"];
        string[] theta = Array.ConvertAll(Parameters(family), Symbol);
        var let = new Dictionary<string, string>
        {
            ["z"] = "1 - x",
            ["t12"] = "A12/(8.314462618*T)",
            ["t21"] = "A21/(8.314462618*T)",
            ["r"] = "x*r1 + z*r2",
            ["q"] = "x*q1 + z*q2",
        };
        var g = new Scope([.. point, .. constants, .. theta], let).Parse(Equation(family), "families");
        return new CompiledFunction(new Tape([g, g.Derivative("x")], point, constants, theta));
    }

    private static string Equation(ActivityFamily family) => family switch
    {
        ActivityFamily.Margules => "x*z*(A21*x + A12*z)",
        ActivityFamily.Wilson => "-x*ln(x + z*V*exp(-t12)) - z*ln(z + x/V*exp(-t21))",
        ActivityFamily.Nrtl =>
            "x*z*(t21*exp(-alpha*t21)/(x + z*exp(-alpha*t21)) + t12*exp(-alpha*t12)/(z + x*exp(-alpha*t12)))",
        _ => "x*ln(r1/r) + z*ln(r2/r) + 5*(q1*x*ln(q1*r/(r1*q)) + q2*z*ln(q2*r/(r2*q)))"
            + " - q1*x*ln((x*q1 + z*q2*exp(-A21/T))/q) - q2*z*ln((z*q2 + x*q1*exp(-A12/T))/q)",
    };
}

using Chm.Core.Equations;

namespace Chm.Identification.Vle;

/// <summary>A classical equation for g = Gᴱ/RT.</summary>
public enum ActivityFamily
{
    /// <summary>Margules, with A12 = ln γ₁ and A21 = ln γ₂ at infinite dilution.</summary>
    Margules,

    /// <summary>Wilson, with Λ₁₂ = V₂/V₁·exp(−A12/RT) and the energies in J/mol.</summary>
    Wilson,

    /// <summary>NRTL, with τ₁₂ = A12/RT in J/mol, then the non-randomness alpha.</summary>
    Nrtl,

    /// <summary>UNIQUAC, with τ₁₂ = exp(−A12/T) and the energies in K.</summary>
    Uniquac,
}

/// <summary>
/// The families as equations, giving g and g′ = ∂g/∂x at fixed T. In each, swapping the components swaps the first two
/// parameters and changes nothing else.
/// </summary>
internal static class ActivityEquations
{
    private static readonly Lazy<CompiledFunction>[] Compiled = [.. Enum.GetValues<ActivityFamily>().Select(family => new Lazy<CompiledFunction>(() => Compile(family)))];

    /// <summary>The parameters, with ranges that span strongly negative to nearly immiscible mixtures.</summary>
    public static Parameter[] Parameters(ActivityFamily family)
    {
        var (low, high, unit) = family switch
        {
            ActivityFamily.Margules => (-4.0, 5.0, ""),
            ActivityFamily.Wilson => (-6000, 16000, "J/mol"),
            ActivityFamily.Nrtl => (-6000, 14000, "J/mol"),
            _ => (-500, 1500, "K"),
        };
        string prefix = Json.Word(family);
        Parameter[] pair = [new($"{prefix}_A12", low, high) { Unit = unit }, new($"{prefix}_A21", low, high) { Unit = unit }];
        return family == ActivityFamily.Nrtl ? [.. pair, new Parameter("nrtl_alpha", 0.2, 0.5)] : pair;
    }

    /// <summary>The pure-component constants that <see cref="Evaluate"/> takes.</summary>
    public static double[] Constants(Component first, Component second, IEnumerable<ActivityFamily> families)
    {
        first.Validate();
        second.Validate();
        return families.Contains(ActivityFamily.Uniquac) && new[] { first, second }.FirstOrDefault(c => c.R is null || c.Q is null) is { } bare
            ? throw InputException.At("families", $"UNIQUAC needs the volume and area of {Text.Quote(bare.Name)}. Give its 'r' and 'q', or leave that family out.")
            : [(second.LiquidVolume / first.LiquidVolume) ?? 1, first.R ?? 1, first.Q ?? 1, second.R ?? 1, second.Q ?? 1];
    }

    public static (double G, double Slope) Evaluate(ActivityFamily family, double[] constants, ReadOnlySpan<double> theta, double x, double kelvin)
    {
        Span<double> result = stackalloc double[2];
        Compiled[(int)family].Value.Evaluate([x, kelvin], constants, theta, result);
        return (result[0], result[1]);
    }

    private static CompiledFunction Compile(ActivityFamily family)
    {
        string[] point = ["x", "T"], constants = ["V", "r1", "q1", "r2", "q2"], theta = family == ActivityFamily.Nrtl ? ["A12", "A21", "alpha"] : ["A12", "A21"];
        var let = new Dictionary<string, string> { ["z"] = "1 - x", ["t12"] = "A12/(8.314462618*T)", ["t21"] = "A21/(8.314462618*T)", ["r"] = "x*r1 + z*r2", ["q"] = "x*q1 + z*q2" };
        var g = new Scope([.. point, .. constants, .. theta], let).Parse(
            family switch
            {
                ActivityFamily.Margules => "x*z*(A21*x + A12*z)",
                ActivityFamily.Wilson => "-x*ln(x + z*V*exp(-t12)) - z*ln(z + x/V*exp(-t21))",
                ActivityFamily.Nrtl => "x*z*(t21*exp(-alpha*t21)/(x + z*exp(-alpha*t21)) + t12*exp(-alpha*t12)/(z + x*exp(-alpha*t12)))",
                _ => "x*ln(r1/r) + z*ln(r2/r) + 5*(q1*x*ln(q1*r/(r1*q)) + q2*z*ln(q2*r/(r2*q)))"
                    + " - q1*x*ln((x*q1 + z*q2*exp(-A21/T))/q) - q2*z*ln((z*q2 + x*q1*exp(-A12/T))/q)",
            },
            "families");
        return new CompiledFunction(new Tape([g, g.Derivative("x")], point, constants, theta));
    }
}

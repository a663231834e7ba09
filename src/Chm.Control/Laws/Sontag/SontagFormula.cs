using Chm.Core.Equations;

namespace Chm.Control;

/// <summary>
/// Lin and Sontag's formula as expressions. It has no branch, so that it can be compiled into a plant's equations.
/// </summary>
/// <param name="Drift">a = L_f V, under the steady input.</param>
/// <param name="SquaredAuthority">‖b‖², with b = L_g V for inputs scaled to the unit ball.</param>
/// <param name="Inputs">The manipulated inputs, in the user's units.</param>
internal sealed record SontagFormula(Expr Drift, Expr SquaredAuthority, Expr[] Inputs)
{
    // Keeps a quotient finite where a and b vanish.
    private const double Tiny = 1e-300;

    private static readonly CompiledFunction GainFunction =
        new(new Tape([Gain(Expr.Symbol("a"), Expr.Symbol("bSquared"))], ["a", "bSquared"]));

    /// <summary>The k of v = −k·b, as a number.</summary>
    public static double GainAt(double drift, double squaredAuthority)
    {
        double gain = 0;
        GainFunction.Evaluate([drift, squaredAuthority], [], [], new Span<double>(ref gain));
        return gain;
    }

    /// <summary>The formula for a Lyapunov function.</summary>
    /// <param name="rate">V̇, which is affine in the inputs.</param>
    /// <param name="frame">The system whose bounds apply.</param>
    /// <param name="steadyInput">Every input's value at the target.</param>
    public static SontagFormula For(Expr rate, Dynamics frame, Expr[] steadyInput)
    {
        var atRest = frame.Inputs.Names().Zip(steadyInput).ToDictionary();
        Effect[] effects = [.. frame.ManipulatedInputs().Select(u => EffectOf(u, rate, atRest[u.Name]))];
        var drift = rate.Substitute(atRest);
        var squaredAuthority = Expr.Sum([.. effects.Select(effect => effect.Authority * effect.Authority)]);
        var gain = Gain(drift, squaredAuthority);
        Expr[] inputs = [.. effects.Select(effect => effect.Steady - (gain * effect.Direction))];
        return new SontagFormula(drift, squaredAuthority, inputs);
    }

    // An input moves against its slope, so its reach is the distance from its steady value to the bound on that side.
    private static Effect EffectOf(Input input, Expr rate, Expr steady)
    {
        var reachDown = steady - input.Low;
        var reachUp = input.High - steady;

        // One of these is twice the slope and the other is zero, which picks the side without a branch.
        var slope = rate.Derivative(input.Name);
        var steepness = Expr.Apply(Op.Abs, slope);
        var rising = slope + steepness;
        var falling = slope - steepness;

        return new Effect(
            steady,
            Authority: (rising * (reachDown / 2)) + (falling * (reachUp / 2)),
            Direction: (rising * (reachDown * reachDown / 2)) + (falling * (reachUp * reachUp / 2)));
    }

    // The k of v = −k·b, which is (a + r) / (‖b‖²·(1 + √(1 + ‖b‖²))) with r = √(a² + ‖b‖⁴).
    // It is computed from a + r = (a + |a|) + ‖b‖⁴/(r + |a|), in which nothing cancels.
    private static Expr Gain(Expr a, Expr bSquared)
    {
        var magnitude = Expr.Apply(Op.Abs, a);
        var r = Expr.Apply(Op.Sqrt, (a * a) + (bSquared * bSquared));
        var softening = 1 + Expr.Apply(Op.Sqrt, 1 + bSquared);
        var againstDrift = (a + magnitude) / ((bSquared + Tiny) * softening);
        var remainder = bSquared / ((r + (magnitude + Tiny)) * softening);

        // The cap keeps ‖v‖ ≤ 1.
        var cap = 1 / Expr.Apply(Op.Sqrt, bSquared + Tiny);
        return Expr.Apply(Op.Min, againstDrift + remainder, cap);
    }

    /// <summary>How one input acts on V̇.</summary>
    /// <param name="Steady">Its value at the target.</param>
    /// <param name="Authority">Its entry of b: the slope of V̇ times the input's reach.</param>
    /// <param name="Direction">That entry times the reach again, which takes it to the input's own units.</param>
    private sealed record Effect(Expr Steady, Expr Authority, Expr Direction);
}

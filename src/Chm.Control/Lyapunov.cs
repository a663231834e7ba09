using Chm.Identification.Koopman;

namespace Chm.Control;

/// <summary>
/// The choice of a control Lyapunov function V. Each kind moves with the setpoint's steady state x_s.
/// </summary>
public sealed class Lyapunov
{
    private Lyapunov(LyapunovKind kind) => Kind = kind;

    /// <summary>
    /// V = eᵀPe, with e = x − x_s in half-ranges and P from the Riccati equation of the model's linearisation.
    /// </summary>
    public static Lyapunov Riccati { get; } = new(LyapunovKind.Riccati);

    internal LyapunovKind Kind { get; }

    internal Basis? Basis { get; private init; }

    internal string Expression { get; private init; } = "";

    /// <summary>V = ‖ψ(x) − ψ(x_s)‖², as in the paper.</summary>
    /// <param name="basis">ψ, for a model that has no basis of its own.</param>
    public static Lyapunov LiftedNorm(Basis? basis = null) => new(LyapunovKind.LiftedNorm) { Basis = basis };

    /// <summary>
    /// V as an expression of the states in their own units, zero at the nominal point. One that is instead zero at the
    /// origin is read in deviations over half the range.
    /// </summary>
    /// <param name="expression">The expression.</param>
    public static Lyapunov Parse(string expression) => new(LyapunovKind.Expression) { Expression = expression };
}

namespace Chm.Control;

/// <summary>The forms that a <see cref="Lyapunov"/> function can take.</summary>
internal enum LyapunovKind
{
    /// <summary>(x − x_s)ᵀP(x − x_s).</summary>
    Riccati,

    /// <summary>‖ψ(x) − ψ(x_s)‖².</summary>
    LiftedNorm,

    /// <summary>The user's own expression.</summary>
    Expression,
}

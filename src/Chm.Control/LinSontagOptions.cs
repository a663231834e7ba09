namespace Chm.Control;

/// <summary>The choices of a Lin–Sontag controller. The weights shape the Riccati Lyapunov function.</summary>
public sealed record LinSontagOptions : ControllerOptions
{
    /// <summary>The control Lyapunov function V.</summary>
    public Lyapunov Lyapunov { get; init; } = Lyapunov.Riccati;

    /// <summary>A factor on V. A larger one makes the law more forceful.</summary>
    public double Scale { get; init; } = 1;
}

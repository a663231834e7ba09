namespace Chm.Core.Numerics;

/// <summary>How differential equations are integrated.</summary>
public enum IntegrationMethod
{
    /// <summary>Explicit, changing to stiff and back as the equations demand.</summary>
    Auto,

    /// <summary>The Dormand–Prince pair of orders 5 and 4.</summary>
    Explicit,

    /// <summary>Hairer and Wanner's L-stable Rosenbrock pair RODAS, of orders 4 and 3.</summary>
    Stiff,
}

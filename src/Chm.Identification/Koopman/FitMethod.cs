namespace Chm.Identification.Koopman;

/// <summary>How a dynamic model is fitted.</summary>
public enum FitMethod
{
    /// <summary>
    /// Logs get the trajectory fit, and the convex fit competes with it wherever it applies. Tables of derivatives, and
    /// requests that set the convex fit's λ, window or members, get the convex fit.
    /// </summary>
    Auto,

    /// <summary>The paper's QP on the rates. It needs every state read, and equations affine in the inputs.</summary>
    Convex,

    /// <summary>The simulated signals are matched to the readings. It needs logs, and fits no black box.</summary>
    Trajectory,
}

namespace Chm.Control;

/// <summary>
/// The linear-quadratic regulator u = u_s − K·(x − x_s) of the model's linearisation, clipped to the bounds. K is the
/// discrete gain for the sample time, or the continuous gain under continuous feedback.
/// </summary>
public sealed class LqrController : ModelBasedController
{
    /// <summary>Builds the controller.</summary>
    /// <param name="model">A fitted model, or the plant itself.</param>
    /// <param name="options">The choices.</param>
    public LqrController(Dynamics model, ControllerOptions? options = null)
        : base(new LqrDesign(new ControlSetup(model, options ?? new ControllerOptions())))
    {
    }
}

namespace Chm.Control;

/// <summary>
/// Model predictive control with hard input bounds and rate limits, soft state limits and a Riccati terminal cost. Each
/// step linearises the model along the last plan, shifted, and solves one dense QP from the last active set.
/// </summary>
public sealed class MpcController : ModelBasedController
{
    /// <summary>Builds the controller.</summary>
    /// <param name="model">A fitted model, or the plant itself.</param>
    /// <param name="options">The choices.</param>
    public MpcController(Dynamics model, MpcOptions? options = null)
        : this(new MpcDesign(model, options ?? new MpcOptions()))
    {
    }

    private MpcController(MpcDesign design)
        : this(design.Setup, new MpcLaw(design))
    {
    }

    private MpcController(ControlSetup setup, MpcLaw law)
        : base(setup, law) => Qp = law.Qp;

    /// <summary>The last step's problem and plan, for comparison with other solvers.</summary>
    internal HorizonQp Qp { get; }
}

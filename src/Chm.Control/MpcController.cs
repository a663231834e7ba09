namespace Chm.Control;

/// <summary>
/// Model predictive control with hard input bounds and rate limits, soft limits on states and outputs, and a Riccati
/// terminal cost. Each step linearises the model along the last plan, shifted, and solves one dense QP from the last
/// active set. The plan begins where the shortest dead time ends, and follows whatever a forecast foresees.
/// </summary>
public sealed class MpcController : ModelBasedController
{
    /// <summary>Builds the controller.</summary>
    /// <param name="model">A fitted model, or the plant itself.</param>
    /// <param name="options">The choices.</param>
    public MpcController(Dynamics model, MpcOptions? options = null)
        : base(new MpcDesign(model, options ?? new MpcOptions()))
    {
    }

    /// <summary>The last step's problem and plan, for comparison with other solvers.</summary>
    internal HorizonQp Qp => ((MpcLaw)Law).Qp;
}

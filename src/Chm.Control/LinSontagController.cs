namespace Chm.Control;

/// <summary>
/// Lin and Sontag's bounded law v = −(a + √(a² + ‖b‖⁴)) / (‖b‖²·(1 + √(1 + ‖b‖²)))·b, with a = L_f V and b = L_g V.
/// Each input is measured from its steady value, over the distance to the bound that it moves towards. Where a ≥ ‖b‖
/// no admissible input makes V decrease, and the law saturates.
/// </summary>
public sealed class LinSontagController : ModelBasedController
{
    private readonly LevelSetSearch levelSets;

    /// <summary>Builds the controller.</summary>
    /// <param name="model">A fitted model, or the plant itself. It must be affine in its inputs.</param>
    /// <param name="options">The choices.</param>
    public LinSontagController(Dynamics model, LinSontagOptions? options = null)
        : this(new SontagDesign(model, options ?? new LinSontagOptions()))
    {
    }

    private LinSontagController(SontagDesign design)
        : this(design.Setup, new SontagLaw(design))
    {
    }

    private LinSontagController(ControlSetup setup, SontagLaw law)
        : base(setup, law) => levelSets = new LevelSetSearch(law, setup.Frame);

    /// <summary>
    /// Samples the states' ranges for the condition a &lt; ‖b‖, about the setpoint of the last step, or else the
    /// nominal point.
    /// </summary>
    /// <param name="samples">The number of states to sample.</param>
    public LevelSet FindLevelSet(int samples = 20_000)
    {
        Prepare();
        return levelSets.FindLargest(samples);
    }

    /// <inheritdoc cref="LevelSetSearch.Outline"/>
    internal OutlinePoint[] Outline(double level) => levelSets.Outline(level);
}

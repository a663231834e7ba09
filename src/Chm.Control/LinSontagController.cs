namespace Chm.Control;

/// <summary>
/// Lin and Sontag's bounded law v = −(a + √(a² + ‖b‖⁴)) / (‖b‖²·(1 + √(1 + ‖b‖²)))·b, with a = L_f V and b = L_g V.
/// Each input is measured from its steady value, over the distance to the bound that it moves towards. Where a ≥ ‖b‖
/// no admissible input makes V decrease, and the law saturates.
/// </summary>
/// <remarks>
/// That is the law under continuous feedback. With a sample time, or inputs that do not enter affinely, the input is
/// the one that minimises V's mean rate over the step plus ‖v‖²/2k, where −k·b is the formula's input.
/// </remarks>
public sealed class LinSontagController : ModelBasedController
{
    private readonly Dynamics frame;

    /// <summary>Builds the controller.</summary>
    /// <param name="model">A fitted model, or the plant itself.</param>
    /// <param name="options">The choices.</param>
    public LinSontagController(Dynamics model, LinSontagOptions? options = null)
        : this(new SontagDesign(model, options ?? new LinSontagOptions()))
    {
    }

    private LinSontagController(SontagDesign design)
        : base(design) => frame = design.Setup.Frame;

    private LevelSetSearch LevelSets => new((LyapunovLaw)Law, frame);

    /// <summary>
    /// Samples the states' ranges for whether V falls at the present sample time, about the setpoint of the last step,
    /// or else the nominal point.
    /// </summary>
    /// <param name="samples">The number of states to sample.</param>
    public LevelSet FindLevelSet(int samples = 20_000)
    {
        Prepare();
        return LevelSets.FindLargest(samples);
    }

    /// <inheritdoc cref="LevelSetSearch.Outline"/>
    internal OutlinePoint[] Outline(double level) => LevelSets.Outline(level);
}

namespace Chm.Control;

/// <summary>
/// Lin and Sontag's law, which makes a Lyapunov function V fall with inputs that stay within their bounds.
/// </summary>
/// <remarks>
/// Let V change at the rate a + b·v under the scaled inputs v. Under continuous feedback the law is
/// <code>
/// v = −k·b
/// k = (a + √(a² + ‖b‖⁴)) / (‖b‖²·(1 + √(1 + ‖b‖²)))
/// </code>
/// Each input is measured from its steady value, over the distance to the bound that it moves towards.
/// Where a ≥ ‖b‖ no admissible input makes V fall, and the law saturates.
/// With a sample time, or inputs that do not enter affinely, v minimises V's mean rate over the step plus ‖v‖²/2k.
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

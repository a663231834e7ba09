namespace Chm.Control;

/// <summary>What is fixed about a law, whatever the sample time.</summary>
internal abstract class LawDesign(ControlSetup setup)
{
    public ControlSetup Setup => setup;

    /// <summary>The steps that the law plans; 0 if it carries no plan from step to step.</summary>
    public virtual int Horizon => 0;

    public virtual Lead Lead => Lead.WholeSteps;

    /// <summary>Whether the law uses the regulator's P or K.</summary>
    public virtual bool NeedsRiccati => true;

    /// <inheritdoc cref="IController.IsMemoryless"/>
    public bool IsMemoryless => setup.Estimator is null && Horizon == 0 && setup.Delays.Longest == 0;

    /// <summary>This design, with whatever depends on the sample time settled.</summary>
    public virtual LawDesign For(Sampling sampling) => this;

    /// <summary>A law for one sample time, with a run state of its own.</summary>
    /// <param name="sampling">The sample time, and how the dead times fall on it.</param>
    /// <param name="history">The inputs of past steps, which the controller keeps up to date.</param>
    public abstract Law CreateLaw(Sampling sampling, InputHistory history);
}

namespace Chm.Sim;

/// <summary>When the control law is evaluated.</summary>
public enum Feedback
{
    /// <summary>Once a step, with the input held in between.</summary>
    Sampled,

    /// <summary>Inside the integrator. A controller with memory is sampled all the same.</summary>
    Continuous,
}

namespace Chm.Control;

/// <summary>How far ahead a law is given the state.</summary>
internal enum Lead
{
    /// <summary>By the whole steps in the shortest dead time, so that a plan's points fall on the samples.</summary>
    WholeSteps,

    /// <summary>By all of the shortest dead time, so that a new input acts from the start of its step.</summary>
    Exact,
}

namespace Chm.Identification.Evidence;

/// <summary>A sum of squared errors, each measured in half-ranges of its state, and how many there were.</summary>
internal sealed record SquaredErrors(double Sum, double Count)
{
    /// <summary>The errors of a run that diverged.</summary>
    public static SquaredErrors Diverged { get; } = new(double.PositiveInfinity, 1);

    public double Mean => Sum / Count;
}

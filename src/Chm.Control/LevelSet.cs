namespace Chm.Control;

/// <summary>
/// The largest level set of V in which sampling found no state where V cannot decrease. It is evidence, not proof.
/// </summary>
/// <param name="Level">The value of V on its boundary.</param>
/// <param name="IsLimitedByRegion">
/// Whether it stops at the edge of the states' ranges, beyond which nothing was sampled.
/// </param>
/// <param name="Samples">The number of states sampled.</param>
public sealed record LevelSet(double Level, bool IsLimitedByRegion, int Samples);

namespace Chm.Core.Numerics;

/// <summary>How far an active-set method can move along a direction before its set must change.</summary>
/// <param name="Length">The multiple of the direction.</param>
/// <param name="Blocking">The place in the set of the member that stops the move, or null if none does.</param>
internal readonly record struct ActiveSetStep(double Length, int? Blocking = null);

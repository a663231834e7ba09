namespace Chm.Control;

/// <summary>A point on the edge of a level set.</summary>
/// <param name="X">The first state.</param>
/// <param name="Y">The second state.</param>
internal readonly record struct OutlinePoint(double X, double Y);

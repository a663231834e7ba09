namespace Chm.Control;

/// <summary>Where a law finds the value of one manipulated drive.</summary>
/// <param name="Drive">The drive.</param>
/// <param name="Input">The input that it is a copy of.</param>
/// <param name="Source">The place of its value in [z; v]: a past move, or the move that is being chosen.</param>
internal readonly record struct Lever(int Drive, int Input, int Source);

namespace Chm.Core.Numerics;

/// <summary>The bound at which a constraint is held. Its value is the sign that the multiplier has there.</summary>
internal enum BoundSide : sbyte
{
    Upper = -1,
    None = 0,
    Lower = 1,
}

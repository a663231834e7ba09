namespace Chm.Core.Numerics;

/// <summary>The right-hand side of an autonomous system ẏ = F(y).</summary>
internal interface IOdeSystem
{
    void Rate(ReadOnlySpan<double> y, Span<double> rate);
}

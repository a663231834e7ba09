using System.Runtime.CompilerServices;

namespace Chm.Core.Numerics;

/// <summary>When a simulated state counts as having run away.</summary>
internal static class Escape
{
    /// <summary>A run this many half-ranges from the nominal point has diverged.</summary>
    public const double HalfRanges = 1000;

    /// <summary>Whether any state is that far from its nominal value, or is NaN.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool HasHappened(ReadOnlySpan<double> state, double[] nominal, double[] halfRanges)
    {
        for (int s = 0; s < state.Length; s++)
        {
            bool isNear = Math.Abs(state[s] - nominal[s]) < HalfRanges * halfRanges[s];
            if (!isNear)
            {
                return true;
            }
        }

        return false;
    }
}

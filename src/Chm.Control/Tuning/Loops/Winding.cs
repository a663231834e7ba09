using System.Numerics;

namespace Chm.Control;

/// <summary>Nyquist's count, from the values of det(I + L) in order of frequency from 0 to π/h.</summary>
internal struct Winding
{
    private Complex first, last;
    private int turns;
    private bool hasBegun, isBroken;

    public void Add(Complex value)
    {
        if (!hasBegun)
        {
            first = value;
            hasBegun = true;
        }
        else if (double.IsNegative(last.Imaginary) != double.IsNegative(value.Imaginary))
        {
            CountCrossing(value);
        }

        isBroken |= !Complex.IsFinite(value);
        last = value;
    }

    /// <summary>The closed loop's unstable poles: the open loop's, less the half turns about the origin.</summary>
    /// <remarks>A count that makes no sense proves nothing, and so stands as one pole.</remarks>
    public readonly int UnstablePoles(int whenOpen)
    {
        int count = whenOpen - (2 * turns) - (int)Math.Round((last.Phase - first.Phase) / Math.PI);
        return isBroken || count < 0 ? 1 : count;
    }

    // The phase jumps by 2π where the chord crosses the real axis to the left of the origin.
    private void CountCrossing(Complex value)
    {
        double jump = value.Phase - last.Phase;
        if (Math.Abs(jump) > Math.PI)
        {
            turns -= Math.Sign(jump);
        }
    }
}

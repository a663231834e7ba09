using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>
/// Finds how far a state must move along a line for an output to change by a given amount. A filter that takes the
/// secant to that point for its slope neither leaps from the flat part of a curve nor crawls on the steep part.
/// </summary>
internal sealed class OutputInverter(Dynamics model, Dynamics frame)
{
    // The change is met to this share. Further than the longest move, in half-ranges, no state is looked for.
    private const double Tolerance = 1e-3;
    private const double LongestMove = 4;
    private const int MostTrials = 100;

    private readonly OutputLinearization outputs = new(model, frame);
    private readonly double[] trial = new double[frame.StateCount];

    /// <summary>The multiple of a move that gives the change, or null if none does.</summary>
    /// <param name="output">The output.</param>
    /// <param name="state">Where the line begins.</param>
    /// <param name="drives">The drives.</param>
    /// <param name="move">The move that would give the change if the output were linear, in half-ranges.</param>
    /// <param name="from">The output's value at the beginning.</param>
    /// <param name="change">The change, in the output's own units.</param>
    public double? Stretch(int output, double[] state, double[] drives, double[] move, double from, double change)
    {
        double length = Math.Sqrt(VectorMath.Dot(move, move));
        double tooShort = 0;
        double tooLong = double.PositiveInfinity;
        double stretch = 1;
        for (int trials = 0; trials < MostTrials && tooShort * length < LongestMove; trials++)
        {
            for (int s = 0; s < trial.Length; s++)
            {
                trial[s] = state[s] + (stretch * move[s] * frame.StateScale[s]);
            }

            outputs.ValueAt(trial, drives, model.Coefficients);
            double achieved = (outputs.Value[output] - from) / change;
            if (Math.Abs(achieved - 1) < Tolerance)
            {
                return stretch;
            }

            // A point where the output has no value is too far.
            (tooShort, tooLong) = achieved < 1 ? (stretch, tooLong) : (tooShort, stretch);
            stretch = double.IsFinite(tooLong) ? (tooShort + tooLong) / 2 : 2 * stretch;
        }

        return null;
    }
}

using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>How the readings typically depend on the states, in half-ranges.</summary>
/// <remarks>
/// An output's tangent at the nominal point gives its direction, and its secant across the states' ranges its size. A
/// pH probe is a hundred times steeper at neutrality than over its range, and the estimator is tuned for the latter.
/// </remarks>
internal sealed class SensorSlopes
{
    // The secant spans this share of each range, since many outputs have no value at its very ends.
    private const double SecantSpan = 0.9;

    // A slope that is this much smaller than the other kind has vanished by symmetry, and says nothing.
    private const double VanishedShare = 1e-6;

    public SensorSlopes(Dynamics model, Dynamics frame)
    {
        int n = frame.StateCount;
        Sensed = frame.SignalsOf(model).IndicesWhere(signal => signal.IsRead());
        Rows = Matrix.Build(model.Signals.Count, n, (i, s) => i == s ? 1 : 0);

        var outputs = new OutputLinearization(model, frame);
        outputs.At(frame.States.Nominals(), model.DrivesAtRest(frame.NominalInput), model.Coefficients);
        var secants = Secants(model, frame);
        for (int i = 0; i < model.Outputs.Count; i++)
        {
            WriteTypical(outputs.C[i], secants[i], Rows[n + i]);
        }

        Steepness = [.. Enumerable.Range(0, Rows.Rows).Select(i => FiniteLength(Rows[i]))];
    }

    /// <summary>The signals that have a sensor.</summary>
    public int[] Sensed { get; }

    /// <summary>A row for each signal.</summary>
    public Matrix Rows { get; }

    /// <summary>The length of each row.</summary>
    public double[] Steepness { get; }

    private static Matrix Secants(Dynamics model, Dynamics frame)
    {
        var outputs = new OutputLinearization(model, frame);
        double[] drives = model.DrivesAtRest(frame.NominalInput);
        return Matrix.Build(
            model.Outputs.Count,
            frame.StateCount,
            (i, s) => (ValueAt(i, s, SecantSpan) - ValueAt(i, s, -SecantSpan)) / (2 * SecantSpan * outputs.Scale[i]));

        double ValueAt(int output, int moved, double fromMiddle)
        {
            double[] state = frame.States.Nominals();
            state[moved] = frame.States[moved].At((1 + fromMiddle) / 2);
            outputs.ValueAt(state, drives, model.Coefficients);
            return outputs.Value[output];
        }
    }

    private static void WriteTypical(ReadOnlySpan<double> tangent, ReadOnlySpan<double> secant, Span<double> row)
    {
        double local = FiniteLength(tangent);
        double across = FiniteLength(secant);
        if (local > VanishedShare * across)
        {
            VectorMath.Scale(across > VanishedShare * local ? across / local : 1, tangent, row);
        }
        else if (across > 0)
        {
            secant.CopyTo(row);
        }
    }

    private static double FiniteLength(ReadOnlySpan<double> row) =>
        VectorMath.AllFinite(row) ? Math.Sqrt(VectorMath.Dot(row, row)) : 0;
}

using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>A model's outputs at a point, in their own units, and their slopes in half-ranges.</summary>
internal sealed class OutputLinearization(Dynamics model, Dynamics frame)
{
    private readonly Matrix slopes = new(model.Outputs.Count, model.SlopeWidth);

    /// <summary>Half of each output's range.</summary>
    public double[] Scale { get; } = frame.OutputsOf(model).HalfRanges();

    /// <summary>h.</summary>
    public double[] Value { get; } = new double[model.Outputs.Count];

    /// <summary>∂h/∂x.</summary>
    public Matrix C { get; } = new(model.Outputs.Count, model.StateCount);

    /// <summary>∂h/∂u, with a column for each drive.</summary>
    public Matrix D { get; } = new(model.Outputs.Count, model.DriveCount);

    /// <summary>Writes <see cref="Value"/> alone.</summary>
    public void ValueAt(ReadOnlySpan<double> x, ReadOnlySpan<double> drives, ReadOnlySpan<double> coefficients) =>
        model.Observe(x, drives, coefficients, Value);

    /// <summary>Linearises at a point. False if some output has no finite value or slope there.</summary>
    public bool At(ReadOnlySpan<double> x, ReadOnlySpan<double> drives, ReadOnlySpan<double> coefficients)
    {
        if (Value.Length == 0)
        {
            return true;
        }

        ValueAt(x, drives, coefficients);
        model.OutputSlopes(x, drives, coefficients, slopes.Data);
        int n = model.StateCount;
        for (int i = 0; i < Value.Length; i++)
        {
            for (int s = 0; s < n; s++)
            {
                C[i, s] = slopes[i, s] * frame.StateScale[s] / Scale[i];
            }

            for (int drive = 0; drive < D.Columns; drive++)
            {
                D[i, drive] = slopes[i, n + drive] * frame.InputScale[model.InputOf(drive)] / Scale[i];
            }
        }

        return VectorMath.AllFinite(Value) && VectorMath.AllFinite(C.Data) && VectorMath.AllFinite(D.Data);
    }

    /// <summary>Writes an output's slopes along a law's z: the states, then the past moves that it reads.</summary>
    public void WriteRow(int output, Lever[] levers, Span<double> row)
    {
        row.Clear();
        C[output].CopyTo(row);
        foreach (var lever in levers)
        {
            row[lever.Source] += D[output, lever.Drive];
        }
    }

    /// <summary>An output's slope along an input at rest, which acts through all its delayed copies at once.</summary>
    public double SlopeAtRest(int output, int input)
    {
        double sum = 0;
        for (int drive = 0; drive < D.Columns; drive++)
        {
            sum += model.InputOf(drive) == input ? D[output, drive] : 0;
        }

        return sum;
    }
}

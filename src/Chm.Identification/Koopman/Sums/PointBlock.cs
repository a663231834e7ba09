using Chm.Core.Equations;
using Chm.Core.Numerics;

namespace Chm.Identification.Koopman.Sums;

/// <summary>A block of points (x, u), with ψ, Dψ and Z evaluated once and the physics member by member.</summary>
internal sealed class PointBlock(Dynamics family, Regressors regressors, int capacity)
{
    private readonly Basis basis = regressors.Basis;
    private readonly LaneEvaluator lifting = new(regressors.Basis.ValuesAndSlopes.Tape, capacity, 0);

    /// <summary>The scaled deviation v of the input whose regressors are being filled in.</summary>
    private readonly double[] deviation = new double[capacity];

    public IBatchEvaluator Physics { get; } = family.CreateBatch(capacity);

    /// <summary>Z, one row per regressor.</summary>
    public Matrix Regressors { get; } = new(regressors.Count, capacity);

    public int Count { get; private set; }

    /// <summary>One term of ψ at every point.</summary>
    public ReadOnlySpan<double> Term(int index) => lifting.Output(index);

    /// <summary>The entry of Dψ at <paramref name="index"/> of the basis's slopes, at every point.</summary>
    public ReadOnlySpan<double> Slope(int index) => lifting.Output(basis.Count + index);

    /// <summary>Takes up the points that have been written to the columns of <see cref="Physics"/>.</summary>
    public void Load(int count)
    {
        Count = count;
        for (int s = 0; s < family.StateCount; s++)
        {
            Physics.Column(s)[..count].CopyTo(lifting.Column(s));
        }

        Physics.Load(count);
        lifting.Load(count);
        lifting.Evaluate([]);
        for (int j = 0; j < regressors.Count; j++)
        {
            Fill(regressors.Entries[j], Regressors[j][..count]);
        }
    }

    private void Fill(Regressor regressor, Span<double> row)
    {
        switch (regressor)
        {
            case { Input: null, Term: null }:
                row.Fill(1);
                break;
            case { Input: null, Term: int term }:
                Term(term).CopyTo(row);
                break;
            case { Input: int input, Term: null }:
                // An input alone comes before its products with the terms, which reuse the deviation.
                row.Fill(family.NominalInput[input]);
                VectorMath.Subtract(Physics.Column(family.StateCount + input), row, row);
                VectorMath.Scale(1 / basis.ScaleOf(family.Inputs[input]), row, row);
                row.CopyTo(deviation);
                break;
            case { Term: int term }:
                VectorMath.Multiply(deviation, Term(term), row);
                break;
        }
    }
}

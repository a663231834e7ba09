using Chm.Core.Equations;
using Chm.Core.Numerics;

namespace Chm.Identification.Koopman;

/// <summary>A block of points (x, u), with ψ, Dψ and Z evaluated once and the physics evaluated member by member.</summary>
internal sealed class PointBlock(Dynamics family, Regressors regressors, int capacity)
{
    private readonly Basis basis = regressors.Basis;
    private readonly LaneEvaluator lifting = new(regressors.Basis.ValuesAndSlopes.Tape, capacity, 0);
    private readonly double[] deviation = new double[capacity];

    public IBatchEvaluator Physics { get; } = family.CreateBatch(capacity);

    /// <summary>Z, one row per regressor.</summary>
    public Matrix Regressors { get; } = new(regressors.Count, capacity);

    public int Count { get; private set; }

    public ReadOnlySpan<double> Term(int index) => lifting.Output(index);

    /// <summary>The entry of Dψ at <paramref name="index"/> of the basis's slopes.</summary>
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
            var (input, term) = regressors.Entries[j];
            var row = Regressors[j][..count];
            if (term < 0 && input >= 0)
            {
                Array.Fill(deviation, family.NominalInput[input]);
                VectorMath.Subtract(Physics.Column(family.StateCount + input), deviation, row);
                VectorMath.Scale(1 / basis.ScaleOf(family.Inputs[input]), row, row);
                row.CopyTo(deviation);
            }
            else if (term < 0)
            {
                row.Fill(1);
            }
            else if (input < 0)
            {
                Term(term).CopyTo(row);
            }
            else
            {
                VectorMath.Multiply(deviation, Term(term), row);
            }
        }
    }
}

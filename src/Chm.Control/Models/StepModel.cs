using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>
/// The states' errors after one step, e⁺ = A·z + B·v, as a <see cref="Discretizer"/> writes them. The past moves in z
/// only grow older, so they have no rows here.
/// </summary>
internal sealed class StepModel(Dynamics frame, Sampling sampling)
{
    public Matrix A { get; } = new(frame.StateCount, sampling.Size);

    public Matrix B { get; } = new(frame.StateCount, frame.Manipulated.Length);

    /// <summary>For each piece, the matrix that carries a rate held over that piece to the end of the step.</summary>
    public Matrix[] Carriers { get; } =
        [.. sampling.Pieces.Select(_ => new Matrix(frame.StateCount, frame.StateCount))];

    public void CopyFrom(StepModel other)
    {
        other.A.Data.CopyTo(A.Data, 0);
        other.B.Data.CopyTo(B.Data, 0);
        for (int p = 0; p < Carriers.Length; p++)
        {
            other.Carriers[p].Data.CopyTo(Carriers[p].Data, 0);
        }
    }
}

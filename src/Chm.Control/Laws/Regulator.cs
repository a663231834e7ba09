using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>
/// The linear-quadratic design at a steady state, in half-ranges, as a <see cref="RegulatorDesigner"/> writes it.
/// </summary>
internal sealed class Regulator(Dynamics frame, Sampling sampling)
{
    /// <summary>The predictor over one step. It is not used under continuous feedback.</summary>
    public StepModel Step { get; } = new(frame, sampling);

    /// <summary>Q, of the cost zᵀQz + vᵀRv.</summary>
    public Matrix StateCost { get; } = new(sampling.Size, sampling.Size);

    /// <summary>P, of the cost-to-go zᵀPz.</summary>
    public Matrix Cost { get; } = new(sampling.Size, sampling.Size);

    /// <summary>K, of the law v = −Kz.</summary>
    public Matrix Gain { get; } = new(frame.Manipulated.Length, sampling.Size);

    public void CopyFrom(Regulator other)
    {
        Step.CopyFrom(other.Step);
        other.StateCost.Data.CopyTo(StateCost.Data, 0);
        other.Cost.Data.CopyTo(Cost.Data, 0);
        other.Gain.Data.CopyTo(Gain.Data, 0);
    }
}

using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>
/// One step of the horizon: its model e⁺ = A·e + B·v + offset, which <see cref="StageLinearizer"/> writes, and its law
/// v = −K·e + feedforward + root·w, which <see cref="RiccatiRecursion"/> writes. With w = 0 that law is the
/// unconstrained optimum.
/// </summary>
internal sealed class Stage(Dynamics frame)
{
    /// <summary>Whether A, B and Φ belong to this run.</summary>
    public bool IsLinearized { get; set; }

    /// <summary>The state at which A, B and Φ were computed.</summary>
    public double[] State { get; } = new double[frame.StateCount];

    /// <summary>The inputs at which A, B and Φ were computed.</summary>
    public double[] Input { get; } = new double[frame.InputCount];

    /// <summary>Φ, which carries a held rate over the step.</summary>
    public Matrix Integral { get; } = new(frame.StateCount, frame.StateCount);

    public Matrix A { get; } = new(frame.StateCount, frame.StateCount);

    public Matrix B { get; } = new(frame.StateCount, frame.Manipulated.Length);

    public double[] Offset { get; } = new double[frame.StateCount];

    /// <summary>K.</summary>
    public Matrix Gain { get; } = new(frame.Manipulated.Length, frame.StateCount);

    public double[] Feedforward { get; } = new double[frame.Manipulated.Length];

    /// <summary>L⁻ᵀ, where LLᵀ = R + BᵀPB.</summary>
    public Matrix Root { get; } = new(frame.Manipulated.Length, frame.Manipulated.Length);
}

using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>
/// One step of the horizon: its model e⁺ = A·z + B·v + offset, which <see cref="StageLinearizer"/> writes, and its law
/// v = −K·z + feedforward + root·w, which <see cref="RiccatiRecursion"/> writes. With w = 0 that law is the
/// unconstrained optimum.
/// </summary>
internal sealed class Stage
{
    public Stage(MpcDesign design, Sampling sampling)
    {
        var frame = design.Setup.Frame;
        int[] limited = design.LimitedSignals;
        State = new double[frame.StateCount];
        Drives = new Matrix(sampling.Pieces.Length, design.Setup.Model.DriveCount);
        Model = new StepModel(frame, sampling);
        Offset = new double[frame.StateCount];
        LimitRows = Matrix.Build(limited.Length, sampling.Size, (i, s) => limited[i] == s ? 1 : 0);
        LimitOffsets = new double[limited.Length];
        Gain = new Matrix(design.MoveCount, sampling.Size);
        Feedforward = new double[design.MoveCount];
        Root = new Matrix(design.MoveCount, design.MoveCount);
    }

    /// <summary>Whether the model belongs to this run.</summary>
    public bool IsLinearized { get; set; }

    /// <summary>The state at which the model was computed.</summary>
    public double[] State { get; }

    /// <summary>The drives at which the model was computed, with a row for each piece.</summary>
    public Matrix Drives { get; }

    public StepModel Model { get; }

    public Matrix A => Model.A;

    public Matrix B => Model.B;

    public double[] Offset { get; }

    /// <summary>
    /// Each limited signal's error at the end of the stage is its row times z⁺, plus its offset. A state's are fixed,
    /// and <see cref="LimitLinearizer"/> writes an output's.
    /// </summary>
    public Matrix LimitRows { get; }

    /// <inheritdoc cref="LimitRows"/>
    public double[] LimitOffsets { get; }

    /// <summary>K.</summary>
    public Matrix Gain { get; }

    public double[] Feedforward { get; }

    /// <summary>L⁻ᵀ, where LLᵀ = R + BᵀPB.</summary>
    public Matrix Root { get; }
}

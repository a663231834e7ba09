namespace Chm.Identification.Trajectories.Simulation;

/// <summary>What a run depends on, in the order of a sensitivity's columns: θ, R, then the starting states.</summary>
internal readonly record struct SensitivityColumns(int Parameters, int Coefficients, int States)
{
    public int FirstState => Parameters + Coefficients;

    public int Count => FirstState + States;

    public static SensitivityColumns Of(HybridEquations equations) => new(
        equations.Physics.Parameters.Count,
        equations.Residual.Basis.Count,
        equations.Physics.StateCount);
}

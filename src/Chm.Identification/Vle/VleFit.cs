using Chm.Core.Numerics;

namespace Chm.Identification.Vle;

/// <summary>RMS errors of bubble points at the measured x and T.</summary>
/// <param name="Y">The error in y.</param>
/// <param name="Pressure">The error in ln P, which is the relative error in P.</param>
public readonly record struct VleErrors(double Y, double Pressure)
{
    internal static VleErrors Of(Measurement[] rows, Func<int, Equilibrium> predict) => new(
        VectorMath.Rms([.. rows.Select((row, i) => (row, i)).Where(entry => !double.IsNaN(entry.row.Y)).Select(entry => predict(entry.i).Y - entry.row.Y)]),
        VectorMath.Rms([.. rows.Select((row, i) => Math.Log(predict(i).P / row.P))]));

    internal static VleErrors Of(Measurement[] rows, VleModel model) => Of(rows, i => model.At(rows[i].X, rows[i].T));
}

/// <summary>A fitted activity model, beside the classical fit that it has to beat.</summary>
public sealed class VleFit
{
    internal VleFit(VleModel model, VleModel classical, VleSolution solution) => (Model, Classical, Solution) = (model, classical, solution);

    /// <summary>The hybrid model.</summary>
    public VleModel Model { get; }

    /// <summary>Wilson's equation, fitted by nonlinear least squares on y and ln P.</summary>
    public VleModel Classical { get; }

    /// <summary>The hybrid's errors on rows left out, with every choice of the fit made again without them.</summary>
    public VleErrors CrossValidation { get; internal init; }

    /// <summary>The same for the classical fit.</summary>
    public VleErrors ClassicalCrossValidation { get; internal init; }

    /// <summary>The hybrid fit at every λ that was tried. Its errors are those of y.</summary>
    public IReadOnlyList<PathPoint> Path { get; internal init; } = [];

    /// <summary>The thermodynamic consistency of each isotherm and isobar in the data.</summary>
    public IReadOnlyList<Consistency> Consistency { get; internal init; } = [];

    /// <summary>Reasons to doubt the data or the model.</summary>
    public IReadOnlyList<Warning> Warnings { get; internal init; } = [];

    internal VleSolution Solution { get; }

    internal Measurement[] Rows { get; init; } = [];

    internal IReadOnlyList<Series> Series { get; init; } = [];

    /// <summary>The number of folds. It equals the number of rows where each was left out alone.</summary>
    internal int Folds { get; init; }

    /// <summary>Each row as predicted without it, by the hybrid and by the classical fit.</summary>
    internal (Equilibrium Hybrid, Equilibrium Classical)[] HeldOut { get; init; } = [];
}

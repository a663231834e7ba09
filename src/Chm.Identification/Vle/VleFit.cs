using System.Collections.ObjectModel;

namespace Chm.Identification.Vle;

/// <summary>A fitted activity model, beside the classical fit that it has to beat.</summary>
public sealed class VleFit
{
    internal VleFit(VleModel model, VleModel classical, VleSolution solution)
    {
        Model = model;
        Classical = classical;
        Solution = solution;
    }

    /// <summary>The hybrid model.</summary>
    public VleModel Model { get; }

    /// <summary>Wilson's equation, fitted by nonlinear least squares on y and ln P.</summary>
    public VleModel Classical { get; }

    /// <summary>The parameters of <see cref="Classical"/>, with standard errors.</summary>
    public IReadOnlyDictionary<string, ParameterEstimate> Estimates { get; internal init; } =
        ReadOnlyDictionary<string, ParameterEstimate>.Empty;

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

    /// <summary>The settings that the hybrid was fitted with.</summary>
    internal VleSolution Solution { get; }

    /// <summary>The point of the path that the model is.</summary>
    internal PathPoint Chosen => Path.First(point => point.Lambda == Solution.Lambda);

    /// <summary>The training data.</summary>
    internal Measurement[] Rows { get; init; } = [];

    /// <summary>Its isotherms and isobars.</summary>
    internal IReadOnlyList<Series> Series { get; init; } = [];

    /// <summary>The number of folds. It equals the number of rows where each was left out alone.</summary>
    internal int Folds { get; init; }

    /// <summary>Each row as predicted without it, by the hybrid and by the classical fit.</summary>
    internal HeldOutPoint[] HeldOut { get; init; } = [];
}

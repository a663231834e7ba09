using Chm.Identification.Evidence;
using Chm.Identification.Koopman.Sums;
using Chm.Identification.Logs;

namespace Chm.Identification.Koopman;

/// <summary>What lies behind a convex fit and its baselines, for reports.</summary>
/// <param name="chosenPaths">For each role, the path at its chosen window.</param>
internal sealed class KoopmanEvidence(IEnumerable<PenaltyPath> chosenPaths)
{
    private readonly PenaltyPath[] paths = [.. chosenPaths];

    public required DataSet Train { get; init; }

    public required DataSet? Validation { get; init; }

    /// <summary>Every member θ that the QP could choose from.</summary>
    public required double[][] Members { get; init; }

    /// <summary>The misfit of the hybrid's mixture without its residual, on a sample of the training rows.</summary>
    public required double MixtureRmse { get; init; }

    /// <summary>The same for the single model at the mixture's mean.</summary>
    public required double MeanModelRmse { get; init; }

    /// <summary>Those of the fit's warnings that are about the hybrid's parameters.</summary>
    public required IReadOnlyList<Warning> ParameterWarnings { get; init; }

    /// <summary>Each state's rate on a sample of some data. A log's are means over the role's window.</summary>
    public double[][] MeasuredRates(ModelRole role, DataSet data)
    {
        var path = PathOf(role);
        return RowChoices.Matching(path.Rows, data).MeasuredRates(path.Regression.Regressors);
    }

    /// <summary>A model's rates less the <see cref="MeasuredRates"/>.</summary>
    public double[][] RateErrors(ModelRole role, Dynamics model, DataSet data)
    {
        var path = PathOf(role);
        return RowChoices.Matching(path.Rows, data).RateErrors(model, path.Regression.Regressors);
    }

    private PenaltyPath PathOf(ModelRole role) => paths.First(path => path.Role == role);
}

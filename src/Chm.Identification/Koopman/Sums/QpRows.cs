using Chm.Core.Numerics;

namespace Chm.Identification.Koopman.Sums;

/// <summary>Data as rows of the QP: one for each measured derivative, or one for each window of a log.</summary>
internal abstract class QpRows
{
    /// <summary>The duration of a window, if the rows are windows.</summary>
    public abstract double? WindowDuration { get; }

    /// <summary>How many rows it takes to make one independent measurement.</summary>
    public abstract int RowsPerMeasurement { get; }

    /// <summary>What a user is told while these rows are fitted.</summary>
    public abstract string Activity { get; }

    /// <summary>The sums of each regression, from one pass over the rows.</summary>
    /// <param name="regressions">The regressions.</param>
    /// <param name="byFold">Whether the folds must be kept apart, for cross-validation.</param>
    /// <param name="progress">Told how far a long pass has come.</param>
    public abstract Dictionary<Regression, FoldedMoments> Sum(
        Regression[] regressions,
        bool byFold = false,
        IProgress<string>? progress = null);

    /// <summary>A few thousand rows at most, held in memory so that any member can be tried on them.</summary>
    public abstract IRowBlock[] SampleBlocks(Dynamics family, Regressors regressors);

    /// <summary>Each state's rate on a sample of the rows: the error of the model ẋ = 0, negated.</summary>
    public double[][] MeasuredRates(Regressors regressors)
    {
        var atRest = Dynamics.AtRest(regressors.Basis.States, regressors.Inputs);
        return [.. RateErrors(atRest, regressors).Select(errors => Array.ConvertAll(errors, error => -error))];
    }

    /// <summary>
    /// For each state, a model's rate less the measured one on a sample of the rows. A log's rates are means over
    /// windows.
    /// </summary>
    public double[][] RateErrors(Dynamics model, Regressors regressors)
    {
        var basis = regressors.Basis;
        var blocks = SampleBlocks(model, regressors);
        var lifted = new Matrix(basis.Count, blocks.Sum(block => block.Count));
        IRowBlock.Errors(blocks, model.Coefficients, lifted);

        double[][] errors = new double[model.StateCount][];
        for (int s = 0; s < errors.Length; s++)
        {
            errors[s] = new double[lifted.Columns];
            VectorMath.Scale(basis.ScaleOf(model.States[s]), lifted[basis.StateTerms[s]], errors[s]);
        }

        return errors;
    }
}

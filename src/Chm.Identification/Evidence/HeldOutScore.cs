using Chm.Identification.Logs;

namespace Chm.Identification.Evidence;

/// <summary>How well a way of fitting predicts the folds that it did not see.</summary>
/// <param name="Rmse">The RMS error over the folds; infinite if a run diverged.</param>
/// <param name="ByFold">The mean square error on each fold, if every fold could be held out.</param>
internal sealed record HeldOutScore(double Rmse, double[]? ByFold)
{
    /// <summary>A model's errors on one fold: those of free runs on logs, and of its rates on derivatives.</summary>
    public static SquaredErrors ErrorsOnFold(Dynamics model, DataSet data, int fold, double horizon) =>
        data is LogSet logs
            ? MultiStep.Errors(model, logs.Blocks.PiecesIn(fold), horizon)
            : RateErrors.OnRows(model, ((DerivativeSet)data).SampledRowsIn(fold));

    /// <summary>Pools the errors on the folds that could be held out. Null if none could.</summary>
    public static HeldOutScore? Pool(IReadOnlyList<SquaredErrors> folds)
    {
        if (folds.Count == 0)
        {
            return null;
        }

        double rmse = Math.Sqrt(folds.Sum(errors => errors.Sum) / folds.Sum(errors => errors.Count));
        double[]? byFold = folds.Count == Folds.Count ? [.. folds.Select(errors => errors.Mean)] : null;
        return new HeldOutScore(rmse, byFold);
    }
}

using Chm.Core.Numerics;

namespace Chm.Identification.Logs;

/// <summary>A model's free run over a whole episode.</summary>
/// <param name="Episode">The episode.</param>
/// <param name="States">Each state at each row, with NaN before the run's start and after it diverged.</param>
/// <param name="DivergedAt">The first time that the run did not reach, if it diverged.</param>
internal sealed record Prediction(Episode Episode, double[][] States, double? DivergedAt)
{
    /// <summary>Each state's RMS error over several predictions, in its own unit; infinite if one diverged.</summary>
    public static double[] Rmse(IReadOnlyList<Prediction> predictions)
    {
        bool diverged = predictions.Any(prediction => prediction.DivergedAt is not null);
        double[] rmse = new double[predictions[0].States.Length];
        for (int s = 0; s < rmse.Length; s++)
        {
            var errors = predictions.SelectMany(prediction => prediction.Errors(s));
            rmse[s] = diverged ? double.PositiveInfinity : VectorMath.Rms([.. errors]);
        }

        return rmse;
    }

    /// <summary>One state's predictions less its readings, on the rows that have both.</summary>
    private IEnumerable<double> Errors(int state) =>
        States[state].Zip(Episode.States[state], (predicted, read) => predicted - read).Where(double.IsFinite);
}

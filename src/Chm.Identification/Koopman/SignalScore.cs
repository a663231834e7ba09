namespace Chm.Identification.Koopman;

/// <summary>How well a model predicts one signal on data that it was not fitted to, in the signal's own unit.</summary>
public sealed class SignalScore
{
    internal SignalScore(double rmse, double deviation, double noise)
    {
        Rmse = rmse;
        FitPercent = 100 * (1 - (rmse / deviation));
        Noise = noise;
    }

    /// <summary>The RMS error; infinite if a run diverged.</summary>
    public double Rmse { get; }

    /// <summary>100 for a perfect prediction, and 0 for one that is no better than the readings' mean.</summary>
    public double FitPercent { get; }

    /// <summary>The standard deviation of the readings' white noise, which no model can get below.</summary>
    public double Noise { get; }
}

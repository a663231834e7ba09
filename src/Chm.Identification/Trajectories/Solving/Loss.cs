namespace Chm.Identification.Trajectories.Solving;

/// <summary>Huber's ρ: the square of an error up to a threshold, and a straight line beyond it.</summary>
internal readonly record struct Loss(double Threshold)
{
    public static Loss Squares => new(double.PositiveInfinity);

    /// <summary>It loses about 1% of the efficiency on Gaussian noise, and bounds the pull of each reading.</summary>
    public static Loss Robust => new(2);

    public double Of(double error)
    {
        double size = Math.Abs(error);
        return size <= Threshold ? error * error : Threshold * ((2 * size) - Threshold);
    }

    /// <summary>The signed root of ρ, for a solver that takes plain squares.</summary>
    public double Root(double error) => Math.CopySign(Math.Sqrt(Of(error)), error);

    /// <summary>The derivative of <see cref="Root"/>.</summary>
    public double RootSlope(double error) => Math.Abs(error) <= Threshold ? 1 : Threshold / Math.Sqrt(Of(error));

    /// <summary>The factor on an error and its derivatives that gives their square the slope of ρ.</summary>
    public double Weight(double error) => Math.Abs(error) <= Threshold ? 1 : Math.Sqrt(Threshold / Math.Abs(error));
}

using Chm.Core.Numerics;

namespace Chm.Identification.LeastSquares;

/// <summary>
/// What one pass finds of the weighted errors e and their derivatives J. Its size does not depend on the rows.
/// </summary>
internal sealed class ErrorSums(Probe probe)
{
    // Errors are taken to be at least this share of the readings, so that no decision rests on rounding.
    private const double LeastNoise = 1e-9;

    // Beside the noisiest signal, none is taken as more than this exact, or it would drown the others in H.
    private const double LeastNoiseRatio = 1e-3;

    public Probe Probe => probe;

    public long Rows { get; set; }

    public SignalSums[] Signals { get; } = new SignalSums[probe.Weights.Length];

    /// <summary>H = JᵀJ.</summary>
    public Matrix Curvature { get; } = new(probe.Steps.Length, probe.Steps.Length);

    /// <summary>g = Jᵀe.</summary>
    public double[] Slope { get; } = new double[probe.Steps.Length];

    /// <summary>Σ s·sᵀ over the rows, where the score s is a row's part of g.</summary>
    public Matrix Scores { get; } = new(probe.Steps.Length, probe.Steps.Length);

    /// <summary>‖e‖².</summary>
    public double Cost => Weighted(signal => signal.Errors);

    public bool IsFinite => double.IsFinite(Cost) && VectorMath.AllFinite(Curvature.Data);

    /// <summary>The readings that say something of the parameters, less the number of parameters.</summary>
    public long Freedom => Signals.Where(signal => signal.IsInformative).Sum(signal => signal.Count) - Slope.Length;

    /// <summary>s², the variance of the weighted errors of those readings.</summary>
    public double Variance => VarianceAfter(gain: 0);

    /// <summary>What <see cref="Variance"/> would be after a step that lowers the cost by so much.</summary>
    public double VarianceAfter(double gain)
    {
        double errors = Weighted(signal => signal.IsInformative ? signal.Errors : 0) - gain;
        double size = Weighted(signal => signal.IsInformative ? signal.Size : 0);
        return Math.Max(errors, LeastNoise * LeastNoise * size) / Math.Max(1, Freedom);
    }

    /// <summary>The change in a parameter that would move the signals by as much as their own size.</summary>
    public double Reach(int parameter) => Math.Sqrt(Weighted(signal => signal.Size) / Curvature[parameter, parameter]);

    /// <summary>Weights under which every signal's readings have a mean square of about 1.</summary>
    public double[] WeightsBySize() => Array.ConvertAll(Signals, signal => WeightOf(signal, signal.Readings));

    /// <summary>Weights under which every signal's errors have a mean square of 1.</summary>
    public double[] WeightsByNoise()
    {
        var informative = Signals.Where(signal => signal.IsInformative && signal.Size > 0);
        double noisiest = informative.Select(signal => signal.Errors / signal.Size).DefaultIfEmpty().Max();
        double leastShare = Math.Max(LeastNoiseRatio * LeastNoiseRatio * noisiest, LeastNoise * LeastNoise);
        return Array.ConvertAll(Signals, signal => WeightOf(signal, Math.Max(signal.Errors, leastShare * signal.Size)));
    }

    public void Add(ErrorSums other)
    {
        Rows += other.Rows;
        for (int s = 0; s < Signals.Length; s++)
        {
            Signals[s] = Signals[s].Plus(other.Signals[s]);
        }

        VectorMath.Add(Curvature.Data, other.Curvature.Data, Curvature.Data);
        VectorMath.Add(Slope, other.Slope, Slope);
        VectorMath.Add(Scores.Data, other.Scores.Data, Scores.Data);
    }

    private static double WeightOf(SignalSums signal, double squares) =>
        double.IsNormal(signal.Count / squares) ? signal.Count / squares : 1;

    private double Weighted(Func<SignalSums, double> squares) =>
        Signals.Select((signal, s) => probe.Weights[s] * squares(signal)).Sum();
}

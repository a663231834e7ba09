using System.Numerics;
using Chm.Core.Numerics;
using ComplexMatrix = MathNet.Numerics.LinearAlgebra.Matrix<System.Numerics.Complex>;

namespace Chm.Control;

/// <summary>
/// What a <see cref="KalmanFilter"/> measures, where its disturbances act, and how fast it follows them.
/// </summary>
internal sealed class KalmanDesign
{
    /// <summary>The variance of a state of which only the range is known, in half-ranges.</summary>
    public const double UnknownStateVariance = 0.3 * 0.3;

    // Tuning assumes at least this much noise, in half-ranges.
    private const double LeastNoise = 1e-3;

    // This share of the process variance is added to a reading's, so that a noiseless one leaves P positive definite.
    private const double ReadingVarianceFloor = 1e-3;

    // The default bandwidth stays this far below the sampling rate, in radians a step.
    private const double MostRadiansPerStep = 0.3;

    // A faster estimate would mistake an error in a dead time for a disturbance, and the prediction would magnify it.
    private const double MostRadiansPerDeadTime = 1.5;

    // The default bandwidth over the rate of the loop that the estimate serves.
    private const double LeadOverLoop = 2;

    // An equation's noise may be this factor from that which would show in the readings at just the bandwidth.
    private const double NoiseLatitude = 2;

    private readonly Linearization nominal;
    private readonly double? chosenBandwidth;
    private readonly double naturalBandwidth;

    // The standard deviation of each signal's reading, in half-ranges.
    private readonly double[] noise;

    public KalmanDesign(ModelDelays deadTimes, EstimatorOptions options)
    {
        Model = deadTimes.Model;
        Frame = deadTimes.Frame;
        Signals = Frame.SignalsOf(Model);
        noise = InHalfRanges(options.Noise);
        chosenBandwidth = options.Bandwidth;
        if (chosenBandwidth is <= 0 or double.NaN || !noise.All(deviation => deviation >= 0))
        {
            throw InputException.At(
                "estimator",
                "the estimator's bandwidth must be above zero, and its noise not below.");
        }

        nominal = LinearizeAtNominal();
        Sensors = new SensorSlopes(Model, Frame);
        var detectability = new Detectability(nominal, Sensors);
        detectability.Require(Frame.States.Names());
        Disturbed = detectability.PlaceDisturbances();
        naturalBandwidth = NaturalBandwidth(deadTimes.Longest);
    }

    public Dynamics Model { get; }

    /// <summary>The system whose ranges and sensors apply.</summary>
    public Dynamics Frame { get; }

    /// <summary>The states, then the outputs.</summary>
    public Variable[] Signals { get; }

    public SensorSlopes Sensors { get; }

    /// <summary>The signals that carry a disturbance: a state in its rate, an output as a bias.</summary>
    public int[] Disturbed { get; }

    /// <summary>The number of quantities estimated: the states, then the disturbances.</summary>
    public int Size => Frame.StateCount + Disturbed.Length;

    /// <summary>
    /// The variances for the sample time h. With process noise ω·h·σ on a state and ω times that on its disturbance,
    /// both are followed at about the rate ω.
    /// </summary>
    public KalmanTuning Tune(double step)
    {
        double bandwidth = chosenBandwidth ?? Math.Min(naturalBandwidth, MostRadiansPerStep / step);
        double[] matched = MatchedNoise(bandwidth);
        double[] ofStates = [.. matched.Select((match, s) => Math.Min(AssumedNoise(s), NoiseLatitude * match))];
        double[] ofDisturbances = [.. Disturbed.Select(DeviationOfDisturbance)];

        double[] process = [.. ofStates.Concat(ofDisturbances).Select(GainedInAStep)];
        double[] initial = [.. ofStates.Select(_ => UnknownStateVariance), .. ofDisturbances.Select(d => d * d)];
        double[] reading = [.. noise.Select(VarianceOfReading)];
        return new KalmanTuning(process, initial, reading);

        double GainedInAStep(double deviation) => Math.Pow(bandwidth * step * deviation, 2);

        double VarianceOfReading(double own, int signal) =>
            (own * own) + (ReadingVarianceFloor * GainedInAStep(Floored(signal)));

        double DeviationOfDisturbance(int signal)
        {
            if (signal >= Frame.StateCount)
            {
                return Floored(signal);
            }

            double least = double.IsFinite(matched[signal]) ? matched[signal] / NoiseLatitude : 0;
            return bandwidth * Math.Max(ofStates[signal], least);
        }
    }

    private double[] InHalfRanges(IReadOnlyDictionary<string, double> given)
    {
        double[] scaled = new double[Signals.Length];
        foreach (var (name, deviation) in given)
        {
            int i = Signals.Find(name, Model.SignalKind());
            scaled[i] = deviation / Signals[i].HalfRange;
        }

        return scaled;
    }

    private Linearization LinearizeAtNominal()
    {
        var linear = new Linearization(Model, Frame);
        if (!linear.At(Frame.States.Nominals(), Frame.NominalInput, Model.Coefficients))
        {
            throw new InputException(
                "the model has no finite slope at the nominal point, so no estimator can be designed. " +
                "Move 'nominal' to where the plant runs.");
        }

        return linear;
    }

    // Somewhat faster than the loop that the estimate serves, and well ahead of any instability.
    private double NaturalBandwidth(double deadTime)
    {
        var open = nominal.A.ToMathNet();
        int n = nominal.B.Rows, m = nominal.B.Columns;
        var riccati = new Riccati(n, m);
        bool isRegulated = riccati.TryContinuous(nominal.A, nominal.B, Matrix.Identity(n), Matrix.Identity(m));
        var closed = isRegulated ? open - (nominal.B.ToMathNet() * riccati.Gain.ToMathNet()) : open;
        double typicalPole = Math.Exp(closed.Evd().EigenValues.Average(pole => Math.Log(pole.Magnitude)));
        double fastestGrowth = open.Evd().EigenValues.Max(pole => pole.Real);

        // A model with no time scale of its own leaves the choice to its dead time and the sample time.
        double forLoop = typicalPole > 0 ? LeadOverLoop * typicalPole : double.PositiveInfinity;
        return Math.Max(Math.Min(forLoop, MostRadiansPerDeadTime / deadTime), LeadOverLoop * fastestGrowth);
    }

    private double Floored(int signal) => Math.Max(LeastNoise, noise[signal]);

    // σ for a state. One that has no sensor takes the mean of what the sensors' noises come to in the states.
    private double AssumedNoise(int state)
    {
        var informative = Sensors.Sensed.Where(i => Sensors.Steepness[i] > 0);
        double typical = informative.Select(i => noise[i] / Sensors.Steepness[i]).DefaultIfEmpty().Average();
        return Frame.States[state].Measured ? Floored(state) : Math.Max(LeastNoise, typical);
    }

    // For each state, the σ whose process noise shows in the readings as strongly as their own noise does, at the
    // bandwidth. The response is taken at 45° to the imaginary axis, away from any resonance or unstable pole.
    private double[] MatchedNoise(double bandwidth)
    {
        int n = Frame.StateCount;
        int[] sensed = Sensors.Sensed;
        var s = Complex.FromPolarCoordinates(bandwidth, Math.PI / 4);
        var shifted = ComplexMatrix.Build.Dense(n, n, (i, j) => (i == j ? s : 0) - nominal.A[i, j]);
        var readings = ComplexMatrix.Build.Dense(
            sensed.Length, n, (i, j) => Sensors.Rows[sensed[i], j] / Floored(sensed[i]));
        return [.. (readings * shifted.Inverse()).ColumnNorms(2).Select(gain => 1 / (bandwidth * gain))];
    }
}

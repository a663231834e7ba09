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

    // The default bandwidth stays this far below the sampling rate, in radians a step.
    private const double MostRadiansPerStep = 0.3;

    // The default bandwidth over the rate of the loop that the estimate serves.
    private const double LeadOverLoop = 2;

    private readonly double? chosenBandwidth;
    private readonly double naturalBandwidth;

    public KalmanDesign(Dynamics model, Dynamics frame, EstimatorOptions options)
    {
        Model = model;
        Frame = frame;
        Noise = InHalfRanges(options.Noise, frame);
        chosenBandwidth = options.Bandwidth;
        if (chosenBandwidth is <= 0 or double.NaN || !Noise.All(deviation => deviation >= 0))
        {
            throw InputException.At(
                "estimator",
                "the estimator's bandwidth must be above zero, and its noise not below.");
        }

        var nominal = LinearizeAtNominal(model, frame);
        Measured = frame.States.IndicesWhere(x => x.Measured);
        Disturbed = Detectability.PlaceDisturbances(nominal.A, Measured, frame.States.Names());
        naturalBandwidth = NaturalBandwidth(nominal, frame);
    }

    public Dynamics Model { get; }

    /// <summary>The system whose ranges and sensors apply.</summary>
    public Dynamics Frame { get; }

    /// <summary>The standard deviation of each state's reading, in half-ranges.</summary>
    public double[] Noise { get; }

    /// <summary>The states that have a sensor.</summary>
    public int[] Measured { get; }

    /// <summary>The states whose equations carry a disturbance.</summary>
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
        double[] assumedNoise = AssumedNoise();
        double[] process = new double[Size];
        double[] initial = new double[Size];
        int n = Frame.StateCount;
        for (int s = 0; s < n; s++)
        {
            process[s] = Math.Pow(bandwidth * step * assumedNoise[s], 2);
            initial[s] = UnknownStateVariance;
        }

        for (int j = 0; j < Disturbed.Length; j++)
        {
            double deviation = assumedNoise[Disturbed[j]] * bandwidth;
            process[n + j] = Math.Pow(bandwidth * step * deviation, 2);
            initial[n + j] = deviation * deviation;
        }

        return new KalmanTuning(step, process, initial);
    }

    private static double[] InHalfRanges(IReadOnlyDictionary<string, double> noise, Dynamics frame)
    {
        double[] scaled = new double[frame.StateCount];
        foreach (var (name, deviation) in noise)
        {
            int s = frame.States.Find(name, "state");
            scaled[s] = deviation / frame.StateScale[s];
        }

        return scaled;
    }

    private static Linearization LinearizeAtNominal(Dynamics model, Dynamics frame)
    {
        var linear = new Linearization(model, frame);
        if (!linear.At(frame.States.Nominals(), frame.NominalInput, model.Coefficients))
        {
            throw new InputException(
                "the model has no finite slope at the nominal point, so no estimator can be designed. " +
                "Move 'nominal' to where the plant runs.");
        }

        return linear;
    }

    // Somewhat faster than the loop that the estimate serves, and well ahead of any instability.
    private static double NaturalBandwidth(Linearization linear, Dynamics frame)
    {
        var open = linear.A.ToMathNet();
        var regulator = Regulator.Continuous(linear, CostWeights.Unit(frame));
        var closed = regulator is null ? open : open - (linear.B.ToMathNet() * regulator.Gain.ToMathNet());
        double typicalPole = Math.Exp(closed.Evd().EigenValues.Average(pole => Math.Log(pole.Magnitude)));
        double fastestGrowth = open.Evd().EigenValues.Max(pole => pole.Real);
        double bandwidth = LeadOverLoop * Math.Max(typicalPole, fastestGrowth);

        // A model with no time scale of its own leaves the choice to the sample time.
        return bandwidth > 0 ? bandwidth : double.PositiveInfinity;
    }

    // σ for each state. One that has no sensor takes the mean of those that do.
    private double[] AssumedNoise()
    {
        double typical = Measured.Average(s => Noise[s]);
        return [.. Frame.States.Select((x, s) => Math.Max(LeastNoise, x.Measured ? Noise[s] : typical))];
    }
}

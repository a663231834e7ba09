using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>
/// An extended Kalman filter on ẋ = f(x, u) + d and y = h(x, u) + bias, where d and the biases are random walks with
/// one free entry for each sensor. At rest the estimate then equals the readings, which is what removes steady offset.
/// The covariance is in half-ranges, and lists the states before the disturbances.
/// </summary>
internal sealed class KalmanFilter
{
    // A reading this many half-ranges from nominal is a fault of its sensor, and counts as missing.
    private const double WildReading = 1e6;

    // Over an innovation this small, in half-ranges, a secant would be rounding noise, and the tangent serves.
    private const double NegligibleInnovation = 1e-9;

    // An estimate that has left the model's domain is put back between these fractions of the range.
    private const double LowestFraction = 0.01, HighestFraction = 0.99;

    private readonly KalmanDesign design;
    private readonly Dynamics model, frame;
    private readonly Sampling sampling;
    private readonly KalmanTuning tuning;
    private readonly InputHistory history;

    // The run's state.
    private readonly double[] state;
    private readonly Matrix covariance;
    private bool hasEstimate;

    // Working space.
    private readonly DisturbedFlow flow;
    private readonly Linearization linear;
    private readonly OutputLinearization outputs;
    private readonly OutputInverter inverter;
    private readonly double[] slopes, crossCovariance, move;
    private readonly Matrix transition, product;
    private readonly Matrix a, noLevers;

    /// <param name="design">The sensors and disturbances.</param>
    /// <param name="sampling">The sample time, and how the dead times fall on it.</param>
    /// <param name="history">The inputs, which the caller records before each step.</param>
    public KalmanFilter(KalmanDesign design, Sampling sampling, InputHistory history)
    {
        this.design = design;
        this.sampling = sampling;
        this.history = history;
        model = design.Model;
        frame = design.Frame;
        tuning = design.Tune(sampling.Period);

        int n = frame.StateCount;
        state = new double[n];
        Disturbance = new double[design.Signals.Length];
        covariance = new Matrix(design.Size, design.Size);

        flow = new DisturbedFlow(model, frame, Disturbance);
        linear = Linearization.OfDrives(model, frame, levers: []);
        outputs = new OutputLinearization(model, frame);
        inverter = new OutputInverter(model, frame);
        slopes = new double[design.Size];
        crossCovariance = new double[design.Size];
        move = new double[n];
        transition = new Matrix(design.Size, design.Size);
        product = new Matrix(design.Size, design.Size);
        a = new Matrix(n, n);
        noLevers = new Matrix(n, 0);
    }

    /// <summary>Each state's d in half-ranges per unit of time, then each output's bias in half-ranges.</summary>
    public double[] Disturbance { get; }

    /// <summary>Forgets any earlier run.</summary>
    public void Start()
    {
        hasEstimate = false;
        flow.Reset();
        Array.Clear(Disturbance);
        Array.Clear(covariance.Data);
        for (int i = 0; i < covariance.Rows; i++)
        {
            covariance[i, i] = tuning.InitialVariance[i];
        }
    }

    /// <summary>Predicts over the last step, corrects with the usable readings, and returns the estimated x.</summary>
    /// <param name="measurement">Each signal's reading; NaN where there is none.</param>
    public ReadOnlySpan<double> Step(ReadOnlySpan<double> measurement)
    {
        if (hasEstimate)
        {
            Predict();
        }
        else
        {
            Initialize(measurement);
        }

        foreach (int signal in design.Sensors.Sensed)
        {
            if (IsUsable(signal, measurement[signal]))
            {
                Correct(signal, measurement[signal]);
            }
        }

        if (!VectorMath.AllFinite(covariance.Data) || !VectorMath.AllFinite(state))
        {
            Start();
        }

        return state;
    }

    private void Initialize(ReadOnlySpan<double> measurement)
    {
        for (int s = 0; s < state.Length; s++)
        {
            bool isRead = frame.States[s].Measured && IsUsable(s, measurement[s]);
            state[s] = isRead ? measurement[s] : frame.States[s].Nominal;
        }

        hasEstimate = true;
    }

    private bool IsUsable(int signal, double reading) =>
        Math.Abs(reading - design.Signals[signal].Nominal) < WildReading * design.Signals[signal].HalfRange;

    private void Predict()
    {
        Array.Clear(transition.Data);
        for (int i = 0; i < transition.Rows; i++)
        {
            transition[i, i] = 1;
        }

        history.WriteDrives(sampling.PresentPieces[0], steps: -1, flow.Drives);
        bool hasSlope = linear.At(state, flow.Drives, model.Coefficients);
        if (hasSlope && TryAdvance())
        {
            WriteTransition();
        }
        else
        {
            ReturnToRanges();
        }

        PropagateCovariance();
    }

    private bool TryAdvance()
    {
        foreach (var piece in sampling.PresentPieces)
        {
            history.WriteDrives(piece, steps: -1, flow.Drives);
            if (!flow.TryAdvance(state, sampling.DurationOf(piece)))
            {
                return false;
            }
        }

        return true;
    }

    // F = [e^{Ah}, Φ·B_d; 0, I], where B_d picks the disturbed rates.
    private void WriteTransition()
    {
        var integral = linear.Discretize(sampling.Period, a, noLevers);
        int[] disturbed = design.Disturbed;
        int n = state.Length;
        for (int s = 0; s < n; s++)
        {
            a[s].CopyTo(transition[s]);
            for (int j = 0; j < disturbed.Length; j++)
            {
                transition[s, n + j] = disturbed[j] < n ? integral[s, disturbed[j]] : 0;
            }
        }
    }

    // The estimate has left the model's domain. Bring it back, and let the readings take over.
    private void ReturnToRanges()
    {
        flow.Reset();
        for (int s = 0; s < state.Length; s++)
        {
            var range = frame.States[s];
            state[s] = Math.Clamp(state[s], range.At(LowestFraction), range.At(HighestFraction));
            covariance[s, s] += KalmanDesign.UnknownStateVariance;
        }
    }

    // P ← F·P·Fᵀ + Q.
    private void PropagateCovariance()
    {
        SmallMatrices.Multiply(transition, covariance, product);
        SmallMatrices.MultiplyTransposed(product, transition, covariance);
        covariance.MirrorLowerTriangle();
        for (int i = 0; i < covariance.Rows; i++)
        {
            covariance[i, i] += tuning.ProcessVariance[i];
        }
    }

    // One reading at a time needs no matrix inverse, and lets any of them be missing.
    private void Correct(int signal, double reading)
    {
        Array.Clear(slopes);
        if (signal >= state.Length)
        {
            CorrectByOutput(signal, reading);
            return;
        }

        slopes[signal] = 1;
        Update((reading - state[signal]) / frame.StateScale[signal], tuning.ReadingVariance[signal]);
    }

    private void CorrectByOutput(int signal, double reading)
    {
        int n = state.Length;
        int output = signal - n;
        history.WriteDrives(sampling.PresentPieces[0], steps: 0, flow.Drives);
        if (!TryLinearizeOutput(output))
        {
            return;
        }

        double innovation = ((reading - outputs.Value[output]) / outputs.Scale[output]) - Disturbance[signal];
        double variance = tuning.ReadingVariance[signal];
        if (StretchToReading(output, innovation) is { } stretch)
        {
            VectorMath.Scale(1 / stretch, slopes, slopes);
        }
        else
        {
            // No state nearby gives this reading, so it is trusted no further than it is off.
            variance += innovation * innovation;
        }

        // Where the sensor is steeper than is typical, trusting it more would make the filter faster than it was tuned.
        double typical = design.Sensors.Steepness[signal];
        variance *= typical > 0 ? Math.Max(1, VectorMath.Dot(slopes, slopes) / (typical * typical)) : 1;

        int bias = Array.IndexOf(design.Disturbed, signal);
        if (bias >= 0)
        {
            slopes[n + bias] = 1;
        }

        Update(innovation, variance);
    }

    private bool TryLinearizeOutput(int output)
    {
        if (!outputs.At(state, flow.Drives, model.Coefficients) && !double.IsFinite(outputs.Value[output]))
        {
            ReturnToRanges();
            outputs.At(state, flow.Drives, model.Coefficients);
        }

        outputs.C[output].CopyTo(slopes);
        return double.IsFinite(outputs.Value[output]) && VectorMath.AllFinite(slopes);
    }

    // How many times further than the tangent says the state must move, in its likeliest direction, to give a reading.
    private double? StretchToReading(int output, double innovation)
    {
        for (int s = 0; s < move.Length; s++)
        {
            move[s] = SmallMatrices.Dot(slopes, covariance[s]);
        }

        double spread = SmallMatrices.Dot(move, slopes);
        if (!(spread > 0) || Math.Abs(innovation) < NegligibleInnovation)
        {
            return 1;
        }

        VectorMath.Scale(innovation / spread, move, move);
        double change = innovation * outputs.Scale[output];
        return inverter.Stretch(output, state, flow.Drives, move, from: outputs.Value[output], change);
    }

    // With c as the reading's slopes, p = P·c and S = c·p + R, the gain is p/S and P ← P − p·pᵀ/S.
    private void Update(double innovation, double readingVariance)
    {
        Array.Clear(crossCovariance);
        SmallMatrices.AddTransposeTimes(1, covariance, slopes, crossCovariance);
        double variance = SmallMatrices.Dot(slopes, crossCovariance) + readingVariance;

        int n = state.Length;
        for (int i = 0; i < crossCovariance.Length; i++)
        {
            double gain = crossCovariance[i] / variance;
            VectorMath.AddScaled(-gain, crossCovariance, covariance[i]);
            if (i < n)
            {
                state[i] += gain * innovation * frame.StateScale[i];
            }
            else
            {
                Disturbance[design.Disturbed[i - n]] += gain * innovation;
            }
        }
    }
}

using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>
/// An extended Kalman filter on ẋ = f(x, u) + d, where d is a random walk with one free entry for each measured state.
/// At rest the estimate then equals the measurement, which is what removes steady offset. The covariance is in
/// half-ranges, and lists the states before the disturbances.
/// </summary>
internal sealed class KalmanFilter : IOdeSystem
{
    private const double IntegrationTolerance = 1e-6;

    // A reading this many half-ranges from nominal is a fault of its sensor, and counts as missing.
    private const double WildReading = 1e6;

    // This share of the process variance is added to a reading's, so that a noiseless one leaves P positive definite.
    private const double ReadingVarianceFloor = 1e-3;

    // An estimate that has left the model's domain is put back between these fractions of the range.
    private const double LowestFraction = 0.01, HighestFraction = 0.99;

    private readonly KalmanDesign design;
    private readonly Dynamics frame;
    private readonly int[] measuredDisturbances;
    private KalmanTuning tuning = new(Period: 0, [], []);

    // The run's state.
    private readonly double[] state;
    private readonly double[] input;
    private readonly Matrix covariance;
    private bool hasEstimate;

    // Working space.
    private readonly Linearization linear;
    private readonly Integrator integrator;
    private readonly double[] predicted;
    private readonly double[] crossCovariance;
    private readonly Matrix transition;
    private readonly Matrix product;
    private readonly Matrix a, b;

    public KalmanFilter(KalmanDesign design)
    {
        this.design = design;
        frame = design.Frame;
        measuredDisturbances = frame.MeasuredDisturbances();

        int n = frame.StateCount;
        state = new double[n];
        Disturbance = new double[n];
        input = frame.Inputs.Nominals();
        covariance = new Matrix(design.Size, design.Size);

        linear = new Linearization(design.Model, frame);
        integrator = new Integrator(this, n, frame.States.Nominals(), frame.StateScale, IntegrationTolerance);
        predicted = new double[n];
        crossCovariance = new double[design.Size];
        transition = new Matrix(design.Size, design.Size);
        product = new Matrix(design.Size, design.Size);
        a = new Matrix(n, n);
        b = new Matrix(n, frame.Manipulated.Length);
    }

    /// <summary>The estimate of d for each state, in half-ranges per unit of time.</summary>
    public double[] Disturbance { get; }

    /// <summary>Takes up a sample time, and forgets any earlier run.</summary>
    public void Start(double step)
    {
        if (step != tuning.Period)
        {
            tuning = design.Tune(step);
        }

        Forget();
    }

    /// <summary>Predicts over the last step, corrects with the usable readings, and returns the estimated x.</summary>
    /// <param name="measurement">Each state's reading; NaN where there is none.</param>
    /// <param name="applied">The manipulated inputs of the last step, and the other inputs' present values.</param>
    public ReadOnlySpan<double> Step(ReadOnlySpan<double> measurement, ReadOnlySpan<double> applied)
    {
        if (hasEstimate)
        {
            TakeInputs(applied, frame.Manipulated);
            Predict();
        }
        else
        {
            Initialize(measurement);
        }

        foreach (int s in design.Measured)
        {
            if (IsUsable(s, measurement[s]))
            {
                Correct(s, measurement[s]);
            }
        }

        // These values hold from now on, so only the next prediction may see them.
        TakeInputs(applied, measuredDisturbances);
        if (!VectorMath.AllFinite(covariance.Data) || !VectorMath.AllFinite(state))
        {
            Forget();
        }

        return state;
    }

    /// <summary>f(x, u) + d, for the integrator.</summary>
    public void Rate(ReadOnlySpan<double> y, Span<double> rate)
    {
        design.Model.Rate(y, input, design.Model.Coefficients, rate);
        VectorMath.AddProduct(Disturbance, frame.StateScale, rate[..state.Length]);
    }

    private void Forget()
    {
        hasEstimate = false;
        integrator.Reset();
        Array.Clear(Disturbance);
        Array.Clear(covariance.Data);
        for (int i = 0; i < covariance.Rows; i++)
        {
            covariance[i, i] = tuning.InitialVariance[i];
        }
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

    private bool IsUsable(int s, double reading) =>
        Math.Abs(reading - frame.States[s].Nominal) < WildReading * frame.StateScale[s];

    // An input that is not finite keeps its last value.
    private void TakeInputs(ReadOnlySpan<double> applied, int[] indices)
    {
        foreach (int k in indices)
        {
            if (double.IsFinite(applied[k]))
            {
                input[k] = applied[k];
            }
        }
    }

    private void Predict()
    {
        Array.Clear(transition.Data);
        for (int i = 0; i < transition.Rows; i++)
        {
            transition[i, i] = 1;
        }

        integrator.Restart(0, state);
        bool hasSlope = linear.At(state, input, design.Model.Coefficients);
        if (hasSlope && integrator.Advance(tuning.Period, tuning.Period, predicted))
        {
            predicted.CopyTo(state, 0);
            WriteTransition();
        }
        else
        {
            ReturnToRanges();
        }

        PropagateCovariance();
    }

    // F = [e^{Ah}, Φ·B_d; 0, I], where B_d picks the disturbed equations.
    private void WriteTransition()
    {
        var integral = linear.Discretize(tuning.Period, a, b);
        int[] disturbed = design.Disturbed;
        int n = state.Length;
        for (int s = 0; s < n; s++)
        {
            a[s].CopyTo(transition[s]);
            for (int j = 0; j < disturbed.Length; j++)
            {
                transition[s, n + j] = integral[s, disturbed[j]];
            }
        }
    }

    // The estimate has left the model's domain. Bring it back, and let the readings take over.
    private void ReturnToRanges()
    {
        integrator.Reset();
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

    // One reading at a time needs no matrix inverse, and lets any of them be missing. With p as P's row for that state
    // and S as the innovation's variance, the gain is p/S and P ← P − p·pᵀ/S.
    private void Correct(int read, double reading)
    {
        double innovation = (reading - state[read]) / frame.StateScale[read];
        double noise = design.Noise[read];
        double floor = ReadingVarianceFloor * tuning.ProcessVariance[read];
        double variance = covariance[read, read] + (noise * noise) + floor;
        covariance[read].CopyTo(crossCovariance);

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

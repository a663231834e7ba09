using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>
/// An extended Kalman filter on ẋ = f(x, u) + d, where d is a random walk with one free entry for each measured state.
/// At rest the estimate then equals the measurement, which is what removes steady offset. It works in half-ranges.
/// </summary>
internal sealed class Estimator : IOdeSystem
{
    // Tuning assumes at least this much noise, in half-ranges, and this much doubt about an unmeasured state's start.
    private const double LeastNoise = 1e-3, Doubt = 0.3;

    private readonly Dynamics model, frame;
    private readonly Linearization linear;
    private readonly Integrator integrator;
    private readonly int[] measured, disturbed;
    private readonly double[] noise, state, predicted, input, gain, process;
    private readonly Matrix covariance, transition, work, a, b;
    private readonly double naturalBandwidth;
    private readonly double? chosenBandwidth;
    private readonly int n;
    private double period;
    private bool started;

    public Estimator(Dynamics model, Dynamics frame, EstimatorOptions options)
    {
        (this.model, this.frame, n, linear, chosenBandwidth) = (model, frame, frame.StateCount, new Linearization(model, frame), options.Bandwidth);
        (noise, state, predicted, input, Disturbance) = (new double[n], new double[n], new double[n], frame.Inputs.Nominals(), new double[n]);
        foreach (var (name, deviation) in options.Noise)
        {
            int s = frame.States.Find(name, "state");
            noise[s] = deviation / frame.StateScale[s];
        }

        if (options.Bandwidth <= 0 || !noise.All(deviation => deviation >= 0))
        {
            throw InputException.At("estimator", "the estimator's bandwidth must be above zero, and its noise not below.");
        }

        if (!linear.At(frame.States.Nominals(), input, model.Coefficients))
        {
            throw new InputException("the model has no finite slope at the nominal point, so no estimator can be designed. Move 'nominal' to where the plant runs.");
        }

        measured = frame.States.IndicesWhere(x => x.Measured);
        disturbed = Detectability.PlaceDisturbances(linear.A, measured, frame.States.Names());
        naturalBandwidth = NaturalBandwidth();
        int size = n + disturbed.Length;
        (covariance, transition, work, gain, process) = (new Matrix(size, size), new Matrix(size, size), new Matrix(size, size), new double[size], new double[size]);
        (a, b, integrator) = (new Matrix(n, n), new Matrix(n, frame.Manipulated.Length), new Integrator(this, n, frame.States.Nominals(), frame.StateScale, 1e-6));
    }

    /// <summary>d, in half-ranges per unit of time.</summary>
    public double[] Disturbance { get; }

    /// <summary>With process noise ω·h·σ on a state and ω times that on its disturbance, both are followed at about the rate ω.</summary>
    public void Start(double step)
    {
        double bandwidth = chosenBandwidth ?? Math.Min(naturalBandwidth, 0.3 / step), typical = Math.Max(LeastNoise, measured.Average(s => noise[s]));
        (period, started) = (step, false);
        Array.Clear(covariance.Data);
        Array.Clear(Disturbance);
        integrator.Reset();
        for (int i = 0; i < process.Length; i++)
        {
            int s = i < n ? i : disturbed[i - n];
            double deviation = (frame.States[s].Measured ? Math.Max(LeastNoise, noise[s]) : typical) * (i < n ? 1 : bandwidth);
            process[i] = Math.Pow(bandwidth * step * deviation, 2);
            covariance[i, i] = i < n ? Doubt * Doubt : deviation * deviation;
        }
    }

    /// <summary>Predicts over the last step, corrects with the readings that are finite, and returns the estimate of x.</summary>
    public ReadOnlySpan<double> Update(ReadOnlySpan<double> measurement, ReadOnlySpan<double> applied)
    {
        if (started)
        {
            Remember(applied, manipulated: true);
            Predict();
        }

        for (int s = 0; s < n && !started; s++)
        {
            state[s] = frame.States[s].Measured && IsUsable(measurement[s], s) ? measurement[s] : frame.States[s].Nominal;
        }

        foreach (int s in measured)
        {
            if (IsUsable(measurement[s], s))
            {
                Correct(s, (measurement[s] - state[s]) / frame.StateScale[s]);
            }
        }

        Remember(applied, manipulated: false);
        started = true;
        if (!VectorMath.AllFinite(covariance.Data) || !VectorMath.AllFinite(state))
        {
            Start(period);
        }

        return state;
    }

    public void Rate(ReadOnlySpan<double> y, Span<double> rate)
    {
        model.Rate(y, input, model.Coefficients, rate);
        VectorMath.AddProduct(Disturbance, frame.StateScale, rate[..n]);
    }

    private bool IsUsable(double reading, int s) => Math.Abs(reading - frame.States[s].Nominal) < 1e6 * frame.StateScale[s];

    private void Remember(ReadOnlySpan<double> applied, bool manipulated)
    {
        for (int k = 0; k < input.Length; k++)
        {
            input[k] = frame.Inputs[k].Manipulated == manipulated && double.IsFinite(applied[k]) ? applied[k] : input[k];
        }
    }

    private void Predict()
    {
        int size = process.Length;
        Array.Clear(transition.Data);
        for (int i = 0; i < size; i++)
        {
            transition[i, i] = 1;
        }

        integrator.Restart(0, state);
        if (linear.At(state, input, model.Coefficients) && integrator.Advance(period, period, predicted))
        {
            predicted.CopyTo(state, 0);
            var integral = linear.Discretize(period, a, b);
            for (int i = 0; i < n; i++)
            {
                a[i].CopyTo(transition[i]);
                for (int j = 0; j < disturbed.Length; j++)
                {
                    transition[i, n + j] = integral[i, disturbed[j]];
                }
            }
        }
        else
        {
            // The estimate has left the model's domain. Bring it back, and let the readings take over.
            integrator.Reset();
            for (int s = 0; s < n; s++)
            {
                state[s] = Math.Clamp(state[s], frame.States[s].At(0.01), frame.States[s].At(0.99));
                covariance[s, s] += Doubt * Doubt;
            }
        }

        SmallMatrices.Multiply(transition, covariance, work);
        SmallMatrices.MultiplyTransposed(work, transition, covariance);
        covariance.MirrorLowerTriangle();
        for (int i = 0; i < size; i++)
        {
            covariance[i, i] += process[i];
        }
    }

    // One reading at a time needs no matrix inverse, and lets any of them be missing.
    private void Correct(int s, double innovation)
    {
        double variance = covariance[s, s] + (noise[s] * noise[s]) + (1e-3 * process[s]);
        covariance[s].CopyTo(gain);
        for (int i = 0; i < gain.Length; i++)
        {
            VectorMath.AddScaled(-gain[i] / variance, gain, covariance[i]);
            (i < n ? ref state[i] : ref Disturbance[disturbed[i - n]]) += gain[i] / variance * innovation * (i < n ? frame.StateScale[i] : 1);
        }
    }

    // Somewhat faster than the loop that the estimate serves, and well ahead of any instability.
    private double NaturalBandwidth()
    {
        var open = linear.A.ToMathNet();
        var regulator = Regulator.Design(linear, 0, [.. noise.Select(_ => 1.0)], [.. frame.Manipulated.Select(_ => 1.0)]);
        var closed = regulator is null ? open : open - (linear.B.ToMathNet() * regulator.Gain.ToMathNet());
        double typical = Math.Exp(closed.Evd().EigenValues.Average(pole => Math.Log(pole.Magnitude)));
        return 2 * Math.Max(typical, open.Evd().EigenValues.Max(pole => pole.Real)) is > 0 and double rate ? rate : double.PositiveInfinity;
    }
}

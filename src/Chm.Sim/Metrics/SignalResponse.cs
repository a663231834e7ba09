namespace Chm.Sim.Metrics;

/// <summary>How one signal follows its target, from one event to the next.</summary>
/// <param name="signal">The signal.</param>
/// <param name="start">Its value before the event.</param>
/// <param name="targetBefore">Its target before the event; NaN if it had none.</param>
internal sealed class SignalResponse(Variable signal, double start, double targetBefore)
{
    /// <summary>A step shorter than this fraction of half the range is no step, and so has no overshoot.</summary>
    private const double LeastStep = 1e-3;

    private Extent values = Extent.Empty;
    private Extent targets = Extent.Empty;
    private double lastTime = double.NaN;
    private double lastError;
    private double lastTarget;

    /// <summary>Whether it has had both a value and a target.</summary>
    public bool IsJudged => !double.IsNaN(lastTime);

    /// <summary>∫ |signal − target| dt, by the trapezoidal rule.</summary>
    public double IntegratedError { get; private set; }

    public double PeakError { get; private set; }

    /// <summary>How far it went past its new target, as a fraction of the step; NaN if there was no step.</summary>
    public double Overshoot
    {
        get
        {
            double step = lastTarget - start;
            if (lastTarget == targetBefore || !(Math.Abs(step) > LeastStep * signal.HalfRange))
            {
                return double.NaN;
            }

            double beyond = step > 0 ? values.High - targets.High : targets.Low - values.Low;
            return Math.Max(0, beyond) / Math.Abs(step);
        }
    }

    /// <summary>Takes in a sample. One with no value or no target is passed over.</summary>
    public void Add(double time, double value, double target)
    {
        if (double.IsNaN(value - target))
        {
            return;
        }

        Integrate(time, value, target);
        PeakError = Math.Max(PeakError, lastError);
        values = values.Including(value);
        targets = targets.Including(target);
        lastTarget = target;
    }

    /// <summary>Carries only the integral on, to an event that falls between two samples or on one.</summary>
    public void Integrate(double time, double value, double target)
    {
        double error = Math.Abs(value - target);
        if (double.IsNaN(error))
        {
            return;
        }

        IntegratedError += IsJudged ? (time - lastTime) * (lastError + error) / 2 : 0;
        lastTime = time;
        lastError = error;
    }

    /// <summary>The least and the greatest of some numbers.</summary>
    private readonly record struct Extent(double Low, double High)
    {
        public static Extent Empty => new(double.PositiveInfinity, double.NegativeInfinity);

        public Extent Including(double value) => new(Math.Min(Low, value), Math.Max(High, value));
    }
}

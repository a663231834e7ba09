namespace Chm.Sim.Watching;

/// <summary>
/// Says when the model has stopped predicting a signal, and when it does so again. The model runs free through one
/// window after another, since over a single step even a wrong model is close.
/// </summary>
internal sealed class FitTest(Dynamics system, int signal, ShadowModel model, SensorHabits habits, double step)
{
    /// <summary>An RMS error of this share of the range is a misfit.</summary>
    private const double MisfitShare = 0.05;

    /// <summary>Noise and rounding at both ends of a prediction stay within this many times their own size.</summary>
    private const double NoiseMargin = 3;

    /// <summary>The model fits again at this share of a misfit, so that the verdict does not flicker.</summary>
    private const double RecoveryShare = 0.5;

    /// <summary>One window can be spoiled by a passing upset.</summary>
    private const int WindowsInARow = 2;

    /// <summary>Hidden states start at a guess, which takes this many of the slowest time constant to fade.</summary>
    private const int WarmUpWindows = 4;

    // A window lasts as long as the model takes to answer, within these numbers of steps.
    private const int FewestSteps = 5;
    private const int MostSteps = 5000;

    private readonly ModelRun run = model.NewRun();
    private readonly double length = Math.Clamp(model.TimeScale + model.DeadTime, FewestSteps * step, MostSteps * step);
    private int windowsToSkip = system.States.All(state => state.Measured) ? 0 : WarmUpWindows;
    private double windowEnd = double.NaN;
    private double sumOfSquares;
    private long count;
    private int windowsAgainstVerdict;

    public bool HasFailed { get; private set; }

    /// <summary>The RMS error over the last window.</summary>
    public double Error { get; private set; }

    public void Judge(double time, double reading)
    {
        double error = reading - run.ValueOf(signal);
        if (double.IsFinite(error))
        {
            sumOfSquares += error * error;
            count++;
        }

        if (time < windowEnd)
        {
            return;
        }

        if (count > 0)
        {
            CloseWindow();
        }

        run.Start(model.State);
        windowEnd = time + length;
    }

    /// <summary>Drops the window under way, whose readings are in doubt.</summary>
    public void Interrupt()
    {
        run.Stop();
        windowEnd = double.NaN;
        sumOfSquares = 0;
        count = 0;
        windowsAgainstVerdict = 0;
    }

    private void CloseWindow()
    {
        Error = Math.Sqrt(sumOfSquares / count);
        sumOfSquares = 0;
        count = 0;
        if (windowsToSkip > 0)
        {
            windowsToSkip--;
            return;
        }

        double floor = NoiseMargin * Math.Max(habits.Noise, habits.Resolution);
        double misfit = MisfitShare * 2 * system.Signals[signal].HalfRange;
        bool misses = Error > Math.Max(floor, HasFailed ? RecoveryShare * misfit : misfit);
        windowsAgainstVerdict = misses == HasFailed ? 0 : windowsAgainstVerdict + 1;
        if (windowsAgainstVerdict == WindowsInARow)
        {
            HasFailed = misses;
            windowsAgainstVerdict = 0;
        }
    }
}

namespace Chm.Sim.RealTime;

/// <summary>Says when each step of a run is due, waits for it, and notes how well that time was kept.</summary>
/// <param name="timeline">The times of the samples.</param>
/// <param name="options">The clock and the speed.</param>
/// <param name="skipsLateSteps">Whether to go on from the latest step that is due, as an outside plant needs.</param>
internal sealed class Pacer(Timeline timeline, PacingOptions options, bool skipsLateSteps)
{
    private const double PausedPollSeconds = 0.02;

    /// <summary>A PLC shows a write, or undoes it, only at its next scan. Few take longer than this.</summary>
    private const double ScanSeconds = 0.2;

    /// <summary>The first steps may still compile code and fill caches.</summary>
    private const int WarmUpSteps = 100;

    private readonly IClock clock = options.Clock ?? new SystemClock();
    private readonly double secondsPerUnit = (int)options.TimeUnit / options.Speed;
    private readonly DurationHistogram lateness = new();
    private readonly DurationHistogram compute = new();
    private volatile bool isPaused;
    private long steps;
    private long missedDeadlines;
    private long allocatedWhenWarm;

    /// <summary>The clock's reading at the run's time zero. A pause moves it on.</summary>
    private double origin;

    private bool hasStarted;
    private double stepBegan;

    public bool IsPaused
    {
        get => isPaused;
        set => isPaused = value;
    }

    public Timing Timing => new(steps, missedDeadlines, lateness.Milliseconds, compute.Milliseconds);

    /// <summary>Seconds of the clock to a step.</summary>
    public double Period => secondsPerUnit * timeline.TimeOf(1);

    /// <summary>The seconds by which the last step began late.</summary>
    public double LastLateness { get; private set; }

    /// <summary>The seconds that the last step took.</summary>
    public double LastCompute { get; private set; }

    /// <summary>The bytes that the loop's thread allocated between warming up and the stop.</summary>
    public long AllocatedBytes { get; private set; }

    /// <summary>The run's time by the clock; zero until the start.</summary>
    public double Now() => hasStarted ? (clock.Now - origin) / secondsPerUnit : 0;

    public void Start()
    {
        origin = clock.Now;
        hasStarted = true;
    }

    /// <summary>Returns when a step is due and the run is not paused, or sooner if cancelled.</summary>
    public void WaitFor(long index, CancellationToken cancellation)
    {
        clock.WaitUntil(Due(index), cancellation);
        while (isPaused && !cancellation.IsCancellationRequested)
        {
            clock.WaitUntil(clock.Now + PausedPollSeconds, cancellation);
            origin += clock.Now - Due(index);
        }
    }

    /// <summary>Returns the index of the step to take: this one, unless it is skipped.</summary>
    public long BeginStep(long index)
    {
        stepBegan = clock.Now;
        while (skipsLateSteps && index < timeline.Steps && Due(index + 1) <= stepBegan)
        {
            missedDeadlines++;
            index++;
        }

        return index;
    }

    public void EndStep(long index)
    {
        double stepEnded = clock.Now;
        LastLateness = stepBegan - Due(index);
        LastCompute = stepEnded - stepBegan;
        lateness.Add(LastLateness);
        compute.Add(LastCompute);
        steps++;
        if (stepEnded > Due(index) + Period)
        {
            missedDeadlines++;
        }

        if (steps <= WarmUpSteps)
        {
            allocatedWhenWarm = GC.GetAllocatedBytesForCurrentThread();
        }
    }

    public void AwaitScan() => clock.WaitUntil(clock.Now + ScanSeconds, CancellationToken.None);

    public void Stop() => AllocatedBytes = GC.GetAllocatedBytesForCurrentThread() - allocatedWhenWarm;

    private double Due(long index) => origin + (secondsPerUnit * timeline.TimeOf(index));
}

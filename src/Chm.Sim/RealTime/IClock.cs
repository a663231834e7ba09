namespace Chm.Sim.RealTime;

/// <summary>The time that paces a run. A test injects one that it moves itself.</summary>
public interface IClock
{
    /// <summary>Seconds since some fixed moment. It never goes back.</summary>
    double Now { get; }

    /// <summary>Returns at the deadline, or sooner if cancelled.</summary>
    /// <param name="deadline">A value of <see cref="Now"/>.</param>
    /// <param name="cancellation">Ends the wait.</param>
    void WaitUntil(double deadline, CancellationToken cancellation);
}

namespace Chm.Sim.RealTime;

/// <summary>
/// A bounded ring that carries samples from the loop's thread to one observer on a thread of its own. The loop's side
/// takes no lock and allocates nothing.
/// </summary>
internal sealed class SampleQueue
{
    private readonly Sample[] ring;
    private readonly Thread thread;
    private long written, read;
    private volatile bool closed, abandoned;
    private volatile Exception? ending, failure;

    /// <param name="system">The system that the samples describe.</param>
    /// <param name="capacity">The most samples that can wait.</param>
    /// <param name="observer">Gets each sample in a buffer that is reused once it returns.</param>
    /// <param name="idle">Called whenever the ring has been emptied.</param>
    public SampleQueue(Dynamics system, int capacity, IObserver<Sample> observer, Action? idle = null)
    {
        ring = [.. Enumerable.Range(0, capacity).Select(_ => new Sample(system))];
        thread = new Thread(() => Deliver(observer, idle)) { IsBackground = true, Name = "chm samples" };
        thread.Start();
    }

    /// <summary>What the observer threw. It gets nothing more after that.</summary>
    public Exception? Failure => failure;

    public bool TryAdd(Sample sample)
    {
        if (written - Volatile.Read(ref read) == ring.Length)
        {
            return false;
        }

        ring[written % ring.Length].CopyFrom(sample);
        Volatile.Write(ref written, written + 1);
        return true;
    }

    /// <summary>Ends the stream once what is queued has been delivered.</summary>
    public void Close(Exception? error = null) => (ending, closed) = (error, true);

    public void Abandon() => abandoned = true;

    public void Join() => thread.Join();

    private void Deliver(IObserver<Sample> observer, Action? idle)
    {
        try
        {
            for (bool last = false; !last && !abandoned; Thread.Sleep(last ? 0 : 5))
            {
                last = closed;
                for (long end = Volatile.Read(ref written); read < end && !abandoned; Volatile.Write(ref read, read + 1))
                {
                    observer.OnNext(ring[read % ring.Length]);
                }

                idle?.Invoke();
            }

            if (ending is { } error)
            {
                observer.OnError(error);
            }
            else if (!abandoned)
            {
                observer.OnCompleted();
            }
        }
        catch (Exception error)
        {
            failure = error == ending ? null : error;
        }
    }
}

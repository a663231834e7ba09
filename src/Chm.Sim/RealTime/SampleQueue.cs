namespace Chm.Sim.RealTime;

/// <summary>
/// A bounded ring that carries samples from the loop's thread to one observer on a thread of its own. The loop's side
/// takes no lock and allocates nothing.
/// </summary>
internal sealed class SampleQueue
{
    /// <summary>The observer's thread looks for samples this often, so that the loop never has to wake it.</summary>
    private const int PollMilliseconds = 5;

    private readonly Sample[] ring;
    private readonly IObserver<Sample> observer;
    private readonly Action? idle;
    private readonly Thread thread;

    // Only the loop's thread moves the first count, and only the observer's the second.
    private long written;
    private long read;

    private volatile bool isClosed;
    private volatile bool isAbandoned;
    private volatile Exception? runError;
    private volatile Exception? failure;

    /// <param name="system">The system that the samples describe.</param>
    /// <param name="capacity">The most samples that can wait.</param>
    /// <param name="observer">Gets a copy of each sample, which it may keep.</param>
    /// <param name="idle">Called whenever the ring has been emptied.</param>
    public SampleQueue(Dynamics system, int capacity, IObserver<Sample> observer, Action? idle = null)
    {
        this.observer = observer;
        this.idle = idle;
        ring = [.. Enumerable.Range(0, capacity).Select(_ => new Sample(system))];
        thread = new Thread(Serve) { IsBackground = true, Name = "chm samples" };
        thread.Start();
    }

    /// <summary>What the observer threw. It gets nothing more after that.</summary>
    public Exception? Failure => failure;

    /// <summary>False if the ring is full.</summary>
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

    /// <summary>Ends the stream once what is queued has been delivered, with the run's error if it had one.</summary>
    public void Close(Exception? error = null)
    {
        runError = error;
        isClosed = true;
    }

    /// <summary>Stops delivering, whatever is still queued.</summary>
    public void Abandon() => isAbandoned = true;

    public void Join() => thread.Join();

    private void Serve()
    {
        try
        {
            DeliverUntilClosed();
            if (runError is { } error)
            {
                observer.OnError(error);
            }
            else if (!isAbandoned)
            {
                observer.OnCompleted();
            }
        }
        catch (Exception error)
        {
            // An observer with no handler for errors throws the run's own back, which is no failure of its own.
            failure = error == runError ? null : error;
        }
    }

    private void DeliverUntilClosed()
    {
        while (!isAbandoned)
        {
            // This is read first, so that the last pass sees all that was added before the close.
            bool isLastPass = isClosed;
            DeliverQueued();
            idle?.Invoke();
            if (isLastPass)
            {
                return;
            }

            Thread.Sleep(PollMilliseconds);
        }
    }

    private void DeliverQueued()
    {
        long end = Volatile.Read(ref written);
        while (read < end && !isAbandoned)
        {
            observer.OnNext(ring[read % ring.Length].Copy());
            Volatile.Write(ref read, read + 1);
        }
    }
}

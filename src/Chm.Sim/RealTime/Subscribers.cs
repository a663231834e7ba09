using System.Reactive.Disposables;

namespace Chm.Sim.RealTime;

/// <summary>Those who watch a paced run, each behind a queue of its own. They come and go on any thread.</summary>
internal sealed class Subscribers(Dynamics system, int capacity)
{
    private readonly Lock changing = new();

    /// <summary>Replaced whole and never changed, so that the loop reads it without the lock.</summary>
    private volatile SampleQueue[] queues = [];

    private bool hasEnded;
    private Exception? runError;

    public int Count => queues.Length;

    public IDisposable Add(IObserver<Sample> observer)
    {
        var queue = new SampleQueue(system, capacity, observer);
        lock (changing)
        {
            queues = [.. queues, queue];
            if (hasEnded)
            {
                queue.Close(runError);
            }
        }

        return Disposable.Create(() => Remove(queue));
    }

    /// <summary>One whose queue is full misses the sample.</summary>
    public void Offer(Sample sample)
    {
        foreach (var queue in queues)
        {
            queue.TryAdd(sample);
        }
    }

    /// <summary>Ends every stream, with the run's error if it had one.</summary>
    public void Close(Exception? error)
    {
        lock (changing)
        {
            hasEnded = true;
            runError = error;
            foreach (var queue in queues)
            {
                queue.Close(error);
            }
        }
    }

    private void Remove(SampleQueue queue)
    {
        queue.Abandon();
        lock (changing)
        {
            queues = Array.FindAll(queues, other => other != queue);
        }
    }
}

namespace Chm.Core.Numerics;

/// <summary>
/// What the threads of <see cref="Workers.Reduce"/> share. A thread takes an item with a numbered ticket, maps it
/// while the others do the same, and then waits until its number is up to reduce the result.
/// </summary>
internal sealed class OrderedReduction<TItem, TResult>(
    IEnumerator<TItem> source, Func<Func<TItem, TResult>> createWorker, Action<TResult> reduce)
{
    // A thread that has failed never takes its turn, so those that wait look up this often.
    private const int FailureCheckMilliseconds = 50;

    private readonly object taking = new();
    private readonly Queue<TItem> readAhead = new();
    private long nextTicket;

    private readonly object reducing = new();
    private long ticketServed;

    /// <summary>Reads the first items before any thread starts. False if the stream has fewer.</summary>
    public bool TryReadAhead(int count)
    {
        while (readAhead.Count < count && source.MoveNext())
        {
            readAhead.Enqueue(source.Current);
        }

        return readAhead.Count == count;
    }

    /// <summary>One thread's share, until the stream ends or another thread fails.</summary>
    public void Work(CancellationToken failed)
    {
        Func<TItem, TResult>? worker = null;
        while (!failed.IsCancellationRequested && TryTake(out var item, out long ticket))
        {
            worker ??= createWorker();
            ReduceInTurn(worker(item), ticket, failed);
        }
    }

    private bool TryTake(out TItem item, out long ticket)
    {
        lock (taking)
        {
            ticket = nextTicket;
            if (readAhead.Count == 0 && !source.MoveNext())
            {
                item = default!;
                return false;
            }

            item = readAhead.Count > 0 ? readAhead.Dequeue() : source.Current;
            nextTicket++;
            return true;
        }
    }

    private void ReduceInTurn(TResult result, long ticket, CancellationToken failed)
    {
        lock (reducing)
        {
            while (ticketServed != ticket)
            {
                bool woken = Monitor.Wait(reducing, FailureCheckMilliseconds);
                if (!woken && failed.IsCancellationRequested)
                {
                    return;
                }
            }

            reduce(result);
            ticketServed++;
            Monitor.PulseAll(reducing);
        }
    }
}

using System.Runtime.ExceptionServices;

namespace Chm.Core.Numerics;

/// <summary>
/// Parallel loops whose results do not depend on the number of threads, and whose exceptions arrive unwrapped.
/// </summary>
internal static class Workers
{
    /// <summary>Calls the body once for each index. A thread that is free takes the next one.</summary>
    public static void For(int count, Action<int> body)
    {
        int taken = 0;
        Run(Math.Min(count, Environment.ProcessorCount), failed =>
        {
            while (!failed.IsCancellationRequested)
            {
                int index = Interlocked.Increment(ref taken) - 1;
                if (index >= count)
                {
                    return;
                }

                body(index);
            }
        });
    }

    public static T[] Map<T>(int count, Func<int, T> body)
    {
        var results = new T[count];
        For(count, i => results[i] = body(i));
        return results;
    }

    /// <summary>
    /// Maps a stream on several threads and hands the results to <paramref name="reduce"/> one at a time, in the
    /// stream's order. Each thread makes its own worker, which may reuse its buffers once its result has been reduced.
    /// </summary>
    public static void Reduce<TItem, TResult>(
        IEnumerable<TItem> items, Func<Func<TItem, TResult>> createWorker, Action<TResult> reduce, int? threads = null)
    {
        using var source = items.GetEnumerator();
        var reduction = new OrderedReduction<TItem, TResult>(source, createWorker, reduce);

        // A stream of one item is not worth waking another thread for.
        bool worthSharing = reduction.TryReadAhead(count: 2);
        int threadsAllowed = threads ?? Environment.ProcessorCount;
        Run(worthSharing ? threadsAllowed : 1, reduction.Work);
    }

    /// <summary>Runs the work on each thread. The first exception tells the others to stop, and is rethrown.</summary>
    private static void Run(int threads, Action<CancellationToken> work)
    {
        if (threads <= 1)
        {
            work(CancellationToken.None);
            return;
        }

        using var failed = new CancellationTokenSource();
        ExceptionDispatchInfo? firstError = null;
        Parallel.For(0, threads, _ =>
        {
            try
            {
                work(failed.Token);
            }
            catch (Exception error)
            {
                Interlocked.CompareExchange(ref firstError, ExceptionDispatchInfo.Capture(error), null);
                failed.Cancel();
            }
        });
        firstError?.Throw();
    }
}

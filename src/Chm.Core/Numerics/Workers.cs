using System.Runtime.ExceptionServices;

namespace Chm.Core.Numerics;

/// <summary>Parallel loops whose results do not depend on the number of threads, and whose exceptions arrive unwrapped.</summary>
internal static class Workers
{
    public static void For(int count, Action<int> body)
    {
        int next = -1;
        Run(Math.Min(count, Environment.ProcessorCount), failed =>
        {
            for (int i; !failed.IsCancellationRequested && (i = Interlocked.Increment(ref next)) < count;)
            {
                body(i);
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
    /// Maps a stream on several threads and hands the results to <paramref name="reduce"/> one at a time, in the stream's
    /// order. Each thread makes its own worker, which may reuse its buffers once its result has been reduced.
    /// </summary>
    public static void Reduce<TItem, TResult>(IEnumerable<TItem> items, Func<Func<TItem, TResult>> createWorker, Action<TResult> reduce, int? threads = null)
    {
        using var source = items.GetEnumerator();
        object turn = new();
        long taken = 0, reduced = 0;

        // A stream of one item is not worth waking another thread for.
        var ahead = new Queue<TItem>();
        while (ahead.Count < 2 && source.MoveNext())
        {
            ahead.Enqueue(source.Current);
        }

        Run(ahead.Count < 2 ? 1 : threads ?? Environment.ProcessorCount, failed =>
        {
            Func<TItem, TResult>? worker = null;
            while (!failed.IsCancellationRequested)
            {
                TItem item;
                long index;
                lock (source)
                {
                    if (ahead.Count == 0 && !source.MoveNext())
                    {
                        return;
                    }

                    (item, index) = (ahead.Count > 0 ? ahead.Dequeue() : source.Current, taken++);
                }

                var result = (worker ??= createWorker())(item);
                lock (turn)
                {
                    while (reduced != index)
                    {
                        if (!Monitor.Wait(turn, 50) && failed.IsCancellationRequested)
                        {
                            return;
                        }
                    }

                    reduce(result);
                    reduced++;
                    Monitor.PulseAll(turn);
                }
            }
        });
    }

    private static void Run(int threads, Action<CancellationToken> work)
    {
        if (threads <= 1)
        {
            work(CancellationToken.None);
            return;
        }

        using var failed = new CancellationTokenSource();
        ExceptionDispatchInfo? first = null;
        Parallel.For(0, threads, _ =>
        {
            try
            {
                work(failed.Token);
            }
            catch (Exception error)
            {
                Interlocked.CompareExchange(ref first, ExceptionDispatchInfo.Capture(error), null);
                failed.Cancel();
            }
        });
        first?.Throw();
    }
}

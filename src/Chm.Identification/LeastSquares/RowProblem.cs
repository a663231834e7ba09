using Chm.Core.Numerics;
using Chm.Core.Tables;

namespace Chm.Identification.LeastSquares;

/// <summary>
/// Least squares for one set of parameters, over independent rows that each have a reading of some signals.
/// </summary>
/// <param name="Parameters">The unknowns θ, with their bounds.</param>
/// <param name="CreateModel">Makes the model, for one thread.</param>
/// <param name="FirstSignal">The column of the first signal's readings, in which NaN is "no reading".</param>
/// <param name="SignalCount">The number of signals, whose columns stand together.</param>
internal sealed record RowProblem(
    IReadOnlyList<Parameter> Parameters,
    Func<IRowModel> CreateModel,
    int FirstSignal,
    int SignalCount)
{
    /// <summary>The rows that are worked on at once: few enough for their values to stay in the cache.</summary>
    public const int BlockRows = 256;

    /// <summary>Whether each signal is weighted by the size of its own errors. Otherwise all count alike.</summary>
    public bool WeighsSignals { get; init; }

    /// <summary>One pass over the rows, on several threads. Rounding does not depend on their number.</summary>
    public ErrorSums Sum(IEnumerable<Chunk> rows, Probe probe)
    {
        var total = new ErrorSums(probe);
        Workers.Reduce<Chunk, ErrorSums>(rows, () => new ChunkSummer(this, probe).Sum, total.Add);
        return total;
    }
}

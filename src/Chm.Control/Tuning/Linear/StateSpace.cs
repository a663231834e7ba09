using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>
/// ẋ = A·x + B·v and y = C·x + D·v, with every variable in half-ranges. Each drive v_j is an input, a dead time ago.
/// </summary>
/// <remarks>
/// These are the true tangents, for analysis. A law's <see cref="Linearization"/> takes a secant where one is flat.
/// </remarks>
internal sealed record StateSpace(Matrix A, Matrix B, Matrix C, Matrix D, StateSpace.Drive[] Drives)
{
    // Slopes that agree to this share are those of one linear system, up to the error of a difference quotient.
    private const double SameSlopes = 1e-8;

    public int Order => A.Rows;

    public bool IsFinite => Slopes.All(double.IsFinite);

    public double LongestDeadTime => Drives.Select(drive => drive.DeadTime).DefaultIfEmpty().Max();

    private IEnumerable<double> Slopes => [.. A.Data, .. B.Data, .. C.Data, .. D.Data];

    /// <summary>The slopes of a system at a point. The rows of C and D are all its signals.</summary>
    /// <param name="system">The equations.</param>
    /// <param name="point">The point, and the frame that gives the scales.</param>
    public static StateSpace Of(Dynamics system, RestPoint point)
    {
        int n = system.StateCount;
        var rates = new Matrix(n, system.SlopeWidth);
        var outputs = new Matrix(system.Outputs.Count, system.SlopeWidth);
        double[] atRest = system.DrivesAtRest(point.Input);
        system.RateSlopes(point.State, atRest, point.Coefficients, rates.Data);
        system.OutputSlopes(point.State, atRest, point.Coefficients, outputs.Data);

        Drive[] drives =
        [
            .. Enumerable.Range(0, system.InputCount).Select(input => new Drive(input, DeadTime: 0)),
            .. system.Delays.Select(delay => new Drive(delay.Input, delay.DurationUnder(point.Coefficients))),
        ];
        double[] rowScale = point.Frame.Signals.HalfRanges();
        double[] columnScale = [.. point.Frame.StateScale, .. drives.Select(v => point.Frame.InputScale[v.Input])];
        return new StateSpace(
            Matrix.Build(n, n, OfRate),
            Matrix.Build(n, drives.Length, (i, j) => OfRate(i, n + j)),
            Matrix.Build(rowScale.Length, n, OfSignal),
            Matrix.Build(rowScale.Length, drives.Length, (i, j) => OfSignal(i, n + j)),
            drives);

        double OfRate(int i, int j) => rates[i, j] * columnScale[j] / rowScale[i];

        double OfSignal(int i, int j) => i < n ? (i == j ? 1 : 0) : outputs[i - n, j] * columnScale[j] / rowScale[i];
    }

    /// <summary>The part from some inputs to some signals, each numbered by its place in these lists.</summary>
    public StateSpace Between(int[] inputs, int[] signals)
    {
        int[] kept = Drives.IndicesWhere(drive => inputs.Contains(drive.Input));
        return new StateSpace(
            A,
            Matrix.Build(Order, kept.Length, (i, j) => B[i, kept[j]]),
            Matrix.Build(signals.Length, Order, (i, j) => C[signals[i], j]),
            Matrix.Build(signals.Length, kept.Length, (i, j) => D[signals[i], kept[j]]),
            [.. kept.Select(j => Drives[j] with { Input = Array.IndexOf(inputs, Drives[j].Input) })]);
    }

    /// <summary>Whether an input has any slope here. One inside a dead zone has none.</summary>
    public bool RespondsTo(int input) => Drives
        .IndicesWhere(drive => drive.Input == input)
        .Any(j => Enumerable.Range(0, B.Rows).Any(i => B[i, j] != 0)
            || Enumerable.Range(0, D.Rows).Any(i => D[i, j] != 0));

    /// <summary>Whether this is the same as the system's slopes at another point.</summary>
    public bool Matches(StateSpace other) => Drives.SequenceEqual(other.Drives) && Slopes
        .Zip(other.Slopes, (own, theirs) => Math.Abs(own - theirs) <= SameSlopes * Math.Abs(own))
        .All(isSame => isSame);

    /// <summary>∫₀ᵗ e^{As} ds, which carries a held rate over the time t.</summary>
    public Matrix HeldFor(double time)
    {
        var hold = new ZeroOrderHold(Order);
        hold.Compute(A, time, new Matrix(Order, Order));
        return hold.Integral;
    }

    /// <summary>A column of B and D: one input, after one dead time.</summary>
    public sealed record Drive(int Input, double DeadTime);
}

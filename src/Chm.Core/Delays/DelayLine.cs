using MathNet.Numerics.Interpolation;

namespace Chm.Core.Delays;

/// <summary>
/// The history of one input, which a <see cref="DelayTap"/> reads at any delay. Before the history begins, the input
/// had its first value. Knots are numbered from the start, and are kept in a ring.
/// </summary>
internal sealed class DelayLine
{
    // Finite, so that the zero coefficients of the first knot times the time since it stay zero.
    private const double LongAgo = -1e300;

    private readonly double memory;
    private Knot[] ring;

    /// <param name="memory">The longest delay that is read. Older knots may be forgotten.</param>
    /// <param name="capacity">The knots that fit before the ring has to grow.</param>
    public DelayLine(double memory, int capacity)
    {
        this.memory = memory;
        ring = new Knot[Math.Max(2, capacity)];
        Start(0);
    }

    /// <summary>The number of the oldest knot that is kept.</summary>
    public long Oldest { get; private set; }

    /// <summary>The number of the latest knot.</summary>
    public long Latest { get; private set; }

    public ref readonly Knot this[long number] => ref ring[number % ring.Length];

    /// <summary>The whole history of a logged input, which must have a value on every row.</summary>
    public static DelayLine FromLog(double[] time, double[] values, Between between)
    {
        var line = new DelayLine(double.PositiveInfinity, time.Length + 1);
        line.Start(values[0]);
        if (between == Between.Hold || time.Length == 1)
        {
            for (int row = 1; row < time.Length; row++)
            {
                line.Hold(time[row], values[row]);
            }

            return line;
        }

        var spline = between == Between.Smooth ? CubicSpline.InterpolateNaturalSorted(time, values) : null;
        for (int row = 0; row + 1 < time.Length; row++)
        {
            double length = time[row + 1] - time[row];
            double secant = (values[row + 1] - values[row]) / length;
            double slope = spline?.Differentiate(time[row]) ?? secant;
            double endSlope = spline?.Differentiate(time[row + 1]) ?? secant;
            line.Add(Knot.Hermite(time[row], length, values[row], slope, values[row + 1], endSlope));
        }

        line.Add(new Knot(time[^1], values[^1]));
        return line;
    }

    /// <summary>Forgets the history, and lets the input have had this value for ever.</summary>
    public void Start(double value)
    {
        Oldest = 0;
        Latest = 0;
        ring[0] = new Knot(LongAgo, value);
    }

    /// <summary>Lets the input have this value from a time on, which is no earlier than the last one given.</summary>
    public void Hold(double time, double value)
    {
        if (value != this[Latest].Value)
        {
            Add(new Knot(time, value));
        }
    }

    /// <summary>The number of the knot that is in force at a time.</summary>
    public long KnotAt(double time)
    {
        long low = Oldest, high = Latest;
        while (low < high)
        {
            long middle = (low + high + 1) / 2;
            if (this[middle].Time <= time)
            {
                low = middle;
            }
            else
            {
                high = middle - 1;
            }
        }

        return low;
    }

    private void Add(Knot knot)
    {
        if (Latest - Oldest + 1 == ring.Length)
        {
            MakeRoom(knot.Time);
        }

        Latest++;
        ring[Latest % ring.Length] = knot;
    }

    private void MakeRoom(double now)
    {
        if (this[Oldest + 1].Time < now - memory)
        {
            Oldest++;
            return;
        }

        var larger = new Knot[2 * ring.Length];
        for (long number = Oldest; number <= Latest; number++)
        {
            larger[number % larger.Length] = this[number];
        }

        ring = larger;
    }
}

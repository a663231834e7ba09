using Chm.Core.Delays;

namespace Chm.Tests.Core.Delays;

public sealed class DelayLineTests
{
    private const double Delay = 0.7;

    private static readonly double[] Times = [0, 1, 2];
    private static readonly double[] Tent = [3, 4, 3];

    // The natural spline through the tent is 3 + (3s − s³)/2, with s the distance from the nearer end.
    [Theory]
    [InlineData(Between.Hold, 0.5, 3, 0)]
    [InlineData(Between.Hold, 1.5, 4, 0)]
    [InlineData(Between.Linear, 0.25, 3.25, 1)]
    [InlineData(Between.Linear, 1.5, 3.5, -1)]
    [InlineData(Between.Smooth, 0.5, 3.6875, 1.125)]
    [InlineData(Between.Smooth, 1.5, 3.6875, -1.125)]
    public void ATapReadsTheInputAsItWasEarlier(Between between, double earlier, double value, double slope)
    {
        var tap = new DelayTap(DelayLine.FromLog(Times, Tent, between), Delay);

        tap.Seek(earlier + Delay);

        Close.Absolute(value, tap.ValueAt(earlier + Delay), 1e-12);
        Close.Absolute(slope, tap.SlopeAt(earlier + Delay), 1e-12);
    }

    [Theory]
    [InlineData(Between.Hold)]
    [InlineData(Between.Linear)]
    [InlineData(Between.Smooth)]
    public void BeyondItsLogAnInputKeepsItsFirstAndLastValues(Between between)
    {
        var tap = new DelayTap(DelayLine.FromLog(Times, [1, 5, 2], between), Delay);

        tap.Seek(0);
        Assert.Equal([1, 0], [tap.ValueAt(0), tap.SlopeAt(0)]);
        tap.Seek(100);
        Assert.Equal([2, 0], [tap.ValueAt(100), tap.SlopeAt(100)]);
    }

    [Fact]
    public void AHeldInputBreaksOneDelayAfterEachChange()
    {
        var tap = new DelayTap(DelayLine.FromLog([0, 1, 2, 3], [5, 5, 6, 7], Between.Hold), Delay);
        tap.Seek(0);

        Assert.Equal(2 + Delay, tap.NextBreak);
        Assert.Equal(5, tap.ValueAt(2 + Delay));
        tap.PassBreak();
        Assert.Equal(6, tap.ValueAt(2 + Delay));
        tap.PassBreak();
        Assert.Equal(double.PositiveInfinity, tap.NextBreak);
    }

    [Fact]
    public void ASmallRingGrowsToItsMemoryAndThenForgets()
    {
        const double Memory = 10.5;
        var line = new DelayLine(Memory, capacity: 2);
        var tap = new DelayTap(line, Memory);

        for (int time = 1; time <= 200; time++)
        {
            line.Hold(time, time);
            tap.Seek(time);
            Assert.Equal(Math.Max(0, Math.Floor(time - Memory)), tap.ValueAt(time));
        }

        Assert.InRange(line.Latest - line.Oldest, Memory, 2 * Memory);
    }
}

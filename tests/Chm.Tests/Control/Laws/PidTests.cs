using Chm.Control;
using Chm.Sim;

namespace Chm.Tests.Control;

/// <summary>Each term of the PID against its formula.</summary>
public sealed class PidTests
{
    private const double Period = 0.1;

    private static readonly Dynamics Plant = Unit("x: -2*x + u");

    [Fact]
    public void ItFollowsItsFormulaAndDoesNotWindUp()
    {
        var pid = Started(kp: 0.5, ki: 2);
        Close.Absolute([-0.14, -0.18], [pid.Input([0.2], 0)[0], pid.Input([0.2], 0)[0]], 1e-15);

        // After a long time at its bound, the input leaves it in the first step that asks for less.
        var schedule = new Schedule(60, Period)
        {
            Events = [new(0) { Setpoint = Map(("x", 0.9)) }, new(50) { Setpoint = Map(("x", 0.3)) }],
        };
        var samples = Run(Plant, pid, [0], schedule);
        Assert.True(samples[499]["u"] == 1 && samples[500]["u"] < 0.9);
        Close.Absolute(0.3, samples[^1]["x"], 1e-3);
    }

    [Theory]
    [InlineData(0.5, 2)]
    [InlineData(-0.5, -0.75)]
    [InlineData(0.25, -1)]
    public void OnARampTheDerivativeTermRisesThroughItsFilterToKdTimesTheSlope(double kp, double kd)
    {
        // Backward differences of τ·ds/dt + s = dy/dt give s = slope·(1 − aᵏ), with a = τ/(τ + h) and τ = |kd/kp|/10.
        const double Slope = 0.1, FirstReading = -0.2;
        double filterTime = Math.Abs(kd / kp) / 10;
        double decay = filterTime / (filterTime + Period);
        var pid = Started(kp, kd: kd);
        for (int k = 0; k < 40; k++)
        {
            double reading = FirstReading + (Slope * k * Period);
            double derivativeTerm = -kd * Slope * (1 - Math.Pow(decay, k));
            Close.Absolute((-kp * reading) + derivativeTerm, pid.Input([reading], 0)[0], 1e-14);
        }
    }

    [Fact]
    public void WithNoProportionalGainTheDerivativeIsAPlainDifference()
    {
        var pid = Started(kp: 0, kd: 0.2);
        pid.Input([0.1], 0);
        Close.Absolute(-0.2 * (0.25 - 0.1) / Period, pid.Input([0.25], 0)[0], 1e-15);
    }

    [Fact]
    public void NeitherANewSetpointNorAGapInTheReadingsKicksTheDerivative()
    {
        var pid = Started(kp: 0.5, kd: 2);
        double[] input = [0];
        pid.Step([0.1], [0], input);
        pid.Step([0.1], [0.5], input);
        Close.Absolute(0.5 * (0.5 - 0.1), input[0], 1e-15);

        pid.Step([double.NaN], [0.5], input);
        pid.Step([0.3], [0.5], input);
        Close.Absolute(0.5 * (0.5 - 0.3), input[0], 1e-15);
    }

    [Fact]
    public void ItTakesOverWithoutABumpFromTheInputThatItFinds()
    {
        var pid = Started(kp: 0.5, ki: 2, kd: 1);
        Close.Absolute(0.7, pid.Input([double.NaN], 0.7)[0], 1e-15);
        Close.Absolute(0.7, pid.Input([0.2], 0.7)[0], 1e-15);
        Close.Absolute(0.7 - (2 * 0.2 * Period), pid.Input([0.2], 0.7)[0], 1e-15);
    }

    [Fact]
    public void OnRareReadingsItActsAsIfItWereSampledAtTheirPace()
    {
        const int Wait = 5;
        var rare = Started(kp: 0.5, ki: 0.2, kd: 0.1);
        double[] readings = [0, 0, 0.1, 0.3, 0.2, -0.1];
        var slow = new PidController(Plant, [new PidLoop("x", "u", 0.5, 0.2, 0.1)]);
        slow.Start(Wait * Period);
        foreach (double reading in readings)
        {
            double expected = slow.Input([reading], 0)[0];
            Close.Absolute(expected, rare.Input([reading], 0)[0], 1e-15);
            for (int step = 1; step < Wait; step++)
            {
                Close.Absolute(expected, rare.Input([double.NaN], 0)[0], 1e-15);
            }
        }

        // Once the readings stop, only the integral is left.
        double[] last = Enumerable.Range(0, 2 * Wait).Select(_ => rare.Input([double.NaN], 0)).ToList()[^1];
        Close.Absolute(-0.2 * readings.Sum() * Wait * Period, last[0], 1e-15);
    }

    private static PidController Started(double kp, double ki = 0, double kd = 0)
    {
        var pid = new PidController(Plant, [new PidLoop("x", "u", kp, ki, kd)]);
        pid.Start(Period);
        return pid;
    }
}

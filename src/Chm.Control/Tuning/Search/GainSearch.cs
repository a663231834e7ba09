namespace Chm.Control;

/// <summary>
/// Finds the gains of least <see cref="TuningCost"/>. The loops are closed one by one, each from the best of a wide
/// grid. Then they are improved in turn while the limits grow stricter, which lets one loop give way to another.
/// </summary>
/// <param name="plants">The plant at each operating point.</param>
/// <param name="given">The gains of all the loops, in half-ranges. Those that are to be tuned have none.</param>
/// <param name="limits">The limits of the loops that are to be tuned, which come first.</param>
internal sealed class GainSearch(SampledPlant[] plants, PidGains[] given, LoopLimits[] limits)
{
    // The grid tries each crossover ω from this far below the plant's slowest rate, by this ratio.
    private const double SlowestCrossover = 3e-3, CrossoverRatio = 1.7;

    // The grid's values of Ti·ω and Td·ω.
    private static readonly double[] IntegralShapes = [0.1, 1, 4, 30];
    private static readonly double[] DerivativeShapes = [0, 0.4, 2, 6];

    private static readonly Stage Opening = new(Strictness: 100, Stride: 0.5);
    private static readonly Stage[] Stages =
        [new(30, 0.3), new(30, 0.2), new(100, 0.2), new(300, 0.1), new(3e3, 0.05), new(1e5, 0.02), new(1e5, 0.01)];

    private readonly TuningCost cost = new(plants, limits);
    private readonly PidGains[] gains = [.. given];

    /// <summary>The best gains found. They may be unstable, or pass a limit.</summary>
    public PidGains[] Run()
    {
        // The first loops were closed blind to the later ones, which may have changed even their sign.
        int rounds = limits.Length == 1 ? 1 : 2;
        for (int round = 0; round < rounds; round++)
        {
            SetEach(Choose);
        }

        foreach (var stage in Stages)
        {
            SetEach(loop => Improve(loop, gains[loop], stage));
        }

        return gains;
    }

    private static double[] Logarithms(PidGains gains)
    {
        double[] terms = gains.Kd == 0 ? [gains.Kp, gains.Ki] : [gains.Kp, gains.Ki, gains.Kd];
        return [.. terms.Select(term => Math.Log(Math.Abs(term)))];
    }

    // Ti stays above half a step, so that a loop that is all integral still has a standard form.
    private PidGains FromLogarithms(double[] logarithms, int sign)
    {
        double ki = Math.Exp(logarithms[1]);
        double kp = Math.Max(Math.Exp(logarithms[0]), ki * plants[0].Step / 2);
        double kd = logarithms.Length > 2 ? Math.Exp(logarithms[2]) : 0;
        return new PidGains(sign * kp, sign * ki, kd == 0 ? 0 : sign * kd);
    }

    private void SetEach(Func<int, PidGains> find)
    {
        for (int loop = 0; loop < limits.Length; loop++)
        {
            gains[loop] = find(loop);
        }
    }

    /// <summary>Improves the best of each derivative shape, and the loop so far, and then compares them.</summary>
    private PidGains Choose(int loop)
    {
        var starts = DerivativeShapes.Select(shape => Grid(loop, shape).MinBy(own => CostWith(loop, own, Opening)));
        return starts
            .Append(gains[loop])
            .Where(start => start.Ki != 0)
            .Select(start => Improve(loop, start, Opening))
            .MinBy(own => CostWith(loop, own, Opening));
    }

    /// <summary>Gains of either sign and of each shape, for which |L| = 1 at each frequency in turn.</summary>
    private IEnumerable<PidGains> Grid(int loop, double derivativeShape)
    {
        var plant = plants[0];
        for (double w = SlowestCrossover * plant.SlowestRate; w * plant.Step < Math.PI; w *= CrossoverRatio)
        {
            var point = plant.At(w);
            foreach (double integralShape in IntegralShapes)
            {
                var shape = new PidGains(1, w / integralShape, derivativeShape / w);
                double size = (point.Plant[loop * (plant.Loops + 1)] * point.Controller(shape)).Magnitude;
                yield return shape.Times(1 / size);
                yield return shape.Times(-1 / size);
            }
        }
    }

    private PidGains Improve(int loop, PidGains start, Stage stage)
    {
        int sign = start.Ki < 0 ? -1 : 1;
        double[] best = NelderMead.Minimize(
            logarithms => CostWith(loop, FromLogarithms(logarithms, sign), stage), Logarithms(start), stage.Stride);
        var found = FromLogarithms(best, sign);
        var withoutDerivative = new PidGains(found.Kp, found.Ki, 0);
        return CostWith(loop, withoutDerivative, stage) < CostWith(loop, found, stage) ? withoutDerivative : found;
    }

    private double CostWith(int loop, PidGains own, Stage stage)
    {
        PidGains[] trial = [.. gains];
        trial[loop] = own;
        return cost.Of(trial, stage.Strictness);
    }

    /// <summary>The weight on passing a limit, and the first steps in the gains' logarithms.</summary>
    private sealed record Stage(double Strictness, double Stride);
}

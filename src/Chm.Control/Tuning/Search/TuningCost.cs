namespace Chm.Control;

/// <summary>
/// What the tuning minimises: Σ ln(1/ki), since a load's integrated error is 1/ki, plus the price of each fault. A
/// price of 0.1 is worth a tenth of the integral gain.
/// </summary>
/// <param name="plants">The plant at each operating point.</param>
/// <param name="limits">The limits of the loops that are tuned, which come first.</param>
internal sealed class TuningCost(SampledPlant[] plants, LoopLimits[] limits)
{
    // Nothing makes up for an unstable pole.
    private const double UnstablePrice = 1e9;

    // A loop should stay stable when the others saturate or go to manual, unless the pairing rules that out.
    private const double UnstableAlonePrice = 10;

    // A derivative must earn its noise.
    private const double DerivativePrice = 0.15;

    // For each factor of e by which |T| passes its limit. An unstable plant cannot help that, so it is no constraint.
    private const double RingingPrice = 8;

    // Likewise for 4·Td/Ti above 1. Complex zeros cancel a resonance, and elsewhere buy little but ringing.
    private const double ComplexZerosPrice = 0.4;

    // A penalty lets a limit be passed by a hair, and a peak may lie between two frequencies, so the aim is lower.
    private const double Aim = 0.997;

    /// <param name="gains">The gains of all the loops. One that is still open has none.</param>
    /// <param name="strictness">The weight on the squared logarithm of the factor by which a limit is passed.</param>
    public double Of(PidGains[] gains, double strictness)
    {
        var peaks = new LoopPeaks(plants, gains);
        double cost = (UnstablePrice * peaks.UnstablePoles) + (UnstableAlonePrice * peaks.UnstableAlone);
        for (int i = 0; i < limits.Length; i++)
        {
            double fragility = Excess(peaks.Sensitivity(i), Aim * limits[i].Sensitivity);
            double noise = Excess(gains[i].NoiseGain(plants[0].Step), Aim * limits[i].NoiseGain);
            cost += strictness * ((fragility * fragility) + (noise * noise));
            cost += RingingPrice * Excess(peaks.Resonance(i), limits[i].Resonance);
            cost += OfForm(gains[i]);
        }

        return double.IsNaN(cost) ? double.PositiveInfinity : cost;
    }

    private static double OfForm(PidGains gains)
    {
        if (gains.Ki == 0)
        {
            return 0;
        }

        double complexZeros = ComplexZerosPrice * Excess(4 * gains.Kd * gains.Ki, gains.Kp * gains.Kp);
        return -Math.Log(Math.Abs(gains.Ki)) + (gains.Kd == 0 ? 0 : DerivativePrice + complexZeros);
    }

    private static double Excess(double value, double limit) => Math.Max(0, Math.Log(value / limit));
}

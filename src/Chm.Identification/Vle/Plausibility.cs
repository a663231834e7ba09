using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Identification.Mixtures;

namespace Chm.Identification.Vle;

/// <summary>
/// Catches a table in the wrong units or for the wrong component, by asking whether another reading of it fits far
/// better.
/// </summary>
internal sealed class Plausibility(Table table, Component first, Component second)
{
    // A classical equation fits any sound binary to a few percent.
    private const double Sound = 0.015, Poor = 0.05, Hopeless = 5 * Poor;

    // Another reading is believed if it divides the misfit by this much, and is itself no worse than passable.
    private const double FarBetter = 3, Passable = 2 * Poor;

    // Every reading costs a fit, so they are judged on a sample of the rows.
    private const int FewestRows = 3, MostRows = 60;

    // No liquid's pressure exceeds the sum of the pure ones, and few fall to a tenth of Raoult's.
    private const double MostOfPureSum = 1.2, LeastOfRaoult = 0.1;

    private const double PurePressureTolerance = 0.02;

    private readonly Binary binary = new(first, second, ActivityFamily.Wilson, ActivityFamily.Margules);

    /// <exception cref="InputException">The table cannot be what it is declared to be.</exception>
    public List<Warning> Check(Measurement[] measurements, TableUnits units)
    {
        var mixtures = Array.FindAll(measurements, row => row.IsMixture);
        Measurement[] sample = [.. Thinning.Indices(mixtures.Length, MostRows).Select(i => mixtures[i])];
        double misfit = sample.Length < FewestRows ? 0 : Misfit(sample);
        if (misfit > Sound)
        {
            RequireNoBetterReading(sample, units, misfit);
        }

        if (misfit >= Hopeless)
        {
            throw table.Error(
                0,
                $"no activity model comes near these measurements for {first.Name} and {second.Name}. Check the "
                + "components and their Antoine constants, the units of T and P, and which columns are x and y.");
        }

        var warnings = new List<Warning>();
        if (misfit > Poor)
        {
            warnings.Add(new Warning(
                "poor-fit",
                $"{table.Source}: the classical equations miss y and P by {Text.Percent(misfit)}. "
                + "Check the components and units, that x and y are mole and not mass fractions, "
                + "and whether the liquid splits or the vapor associates."));
        }

        warnings.AddRange(PurePressureMismatches(measurements));
        return warnings;
    }

    private void RequireNoBetterReading(Measurement[] rows, TableUnits units, double misfit)
    {
        var best = Misreading.All(units, first)
            .Select(misreading => new Trial(misreading, Misfit(Array.ConvertAll(rows, misreading.Correct))))
            .MinBy(trial => trial.Misfit)!;
        if (best.Misfit < misfit / FarBetter && best.Misfit < Passable)
        {
            throw table.Error(
                0, $"these measurements do not fit {first.Name} and {second.Name} as declared. {best.Cause.Remedy}");
        }
    }

    /// <summary>The RMS error in y and ln P of the best classical equation; infinite if none can fit.</summary>
    private double Misfit(Measurement[] rows) => HasPossiblePressures(rows)
        ? new ClassicalProblem(binary, rows).FitBestFamily().Misfit
        : double.PositiveInfinity;

    private bool HasPossiblePressures(Measurement[] rows)
    {
        double[] overPureSum = Array.ConvertAll(rows, row => row.P / PureSum(row.T));
        double[] overRaoult = Array.ConvertAll(rows, row => row.P / Raoult(row));
        return VectorMath.AllFinite(overPureSum)
            && Statistics.Median(overPureSum) < MostOfPureSum
            && Statistics.Median(overRaoult) > LeastOfRaoult;

        double PureSum(double kelvin) => first.Antoine.VaporPressure(kelvin) + second.Antoine.VaporPressure(kelvin);

        double Raoult(Measurement row) => Equilibrium.Of(first, second, row.X, row.T, ExcessEnergy.Ideal).P;
    }

    private IEnumerable<Warning> PurePressureMismatches(Measurement[] measurements)
    {
        foreach (var row in measurements.Where(row => !row.IsMixture).DistinctBy(row => row.X))
        {
            var pure = row.X == 1 ? first : second;
            double gap = Math.Abs((row.P / pure.Antoine.VaporPressure(row.T)) - 1);
            if (gap >= PurePressureTolerance || double.IsNaN(gap))
            {
                yield return new Warning(
                    "pure-pressure-mismatch",
                    $"{table.Source}: the measured pressure of pure {pure.Name} differs from its Antoine equation "
                    + $"by {Text.Percent(gap)}, and that error goes into the activity coefficients. "
                    + "Give constants that match your data.");
            }
        }
    }

    /// <summary>The misfit that is left once a misreading is corrected.</summary>
    private sealed record Trial(Misreading Cause, double Misfit);
}

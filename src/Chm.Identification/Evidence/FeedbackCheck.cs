using Chm.Core.Numerics;
using Chm.Identification.Logs;

namespace Chm.Identification.Evidence;

/// <summary>
/// Finds an input that is nothing but a controller's answer to the readings. The plant and the inverse of the
/// controller then fit such a log equally well. A plant's signals resemble its inputs too, but its earlier inputs,
/// so feedback is what explains an input on its own row far better than on the row before.
/// </summary>
internal static class FeedbackCheck
{
    private const int MostRows = 20_000;
    private const int RowsPerRegressor = 8;

    // A signal takes part if this share of the rows has a reading of it.
    private const double DenselyRead = 0.8;

    // The share of an input's variance that feedback may leave unexplained, and that share's lead over the row before.
    private const double Unexplained = 0.01;
    private const double Lead = 2;
    private const double Rounding = 1e-9;

    private enum Law
    {
        Proportional,
        WithIntegral,
        WithDerivative,
    }

    public static IEnumerable<Warning> Of(Dynamics system, IReadOnlyList<LoggedRun> logs)
    {
        foreach (var (k, input) in system.Inputs.Index())
        {
            var moving = logs.Where(log => log.Moves(k)).ToList();
            if (moving.Count == 0 || !moving.TrueForAll(log => Follows(log, k, Sensors(system, log))))
            {
                continue;
            }

            int[] all = Sensors(system, moving[0]);
            int[] followed = [.. all.Where(signal => Follows(moving[0], k, [signal])).Take(1)];
            string names = Text.List((followed.Length > 0 ? followed : all).Select(i => system.Signals[i].Name));
            yield return new Warning(
                "input-follows-state",
                $"The input {input.Name} follows {names} as under a controller, and has no movement of its own, so "
                + "this log cannot identify the plant: a fit may find the controller instead. Step the setpoint, or "
                + $"add small moves to {input.Name}, and log again.");
        }
    }

    /// <summary>The densely read signals, except outputs that an input reaches at once.</summary>
    private static int[] Sensors(Dynamics system, LoggedRun log)
    {
        return [.. Enumerable.Range(0, system.Signals.Count).Where(IsDenselyRead).Where(IsBehindTheInputs)];

        bool IsDenselyRead(int signal) => log.ReadRows(signal).Length >= DenselyRead * log.Rows;

        bool IsBehindTheInputs(int signal) =>
            signal < system.StateCount
            || !system.NamesInOutput(signal - system.StateCount).Intersect(system.DriveNames).Any();
    }

    private static bool Follows(LoggedRun log, int input, int[] signals)
    {
        double[] u = log.Inputs[input];
        double lowest = u.Min(), highest = u.Max();

        // At a bound an input no longer follows its law.
        bool IsUsable(int row) =>
            u[row] > lowest && u[row] < highest
            && signals.All(signal => double.IsFinite(log.Readings[signal][row] + log.Readings[signal][row - 1]));
        int[] rows = [.. Enumerable.Range(1, Math.Min(log.Rows, MostRows) - 1).Where(IsUsable)];
        foreach (var law in Enum.GetValues<Law>())
        {
            var regressors = Regressors(log, signals, rows, law);
            if (signals.Length == 0 || rows.Length < RowsPerRegressor * regressors.Rows)
            {
                return false;
            }

            double now = UnexplainedShare(regressors, [.. rows.Select(row => u[row])]);
            double before = UnexplainedShare(regressors, [.. rows.Select(row => u[row - 1])]);
            if (now < Unexplained && before > (Lead * now) + Rounding)
            {
                return true;
            }
        }

        return false;
    }

    private static Matrix Regressors(LoggedRun log, int[] signals, int[] rows, Law law)
    {
        var columns = new List<double[]>();
        foreach (double[] y in signals.Select(signal => log.Readings[signal]))
        {
            columns.Add([.. rows.Select(row => y[row])]);
            if (law >= Law.WithIntegral)
            {
                double[] integral = Integral(y, log.Time);
                columns.Add([.. rows.Select(row => integral[row])]);
            }

            if (law >= Law.WithDerivative)
            {
                columns.Add([.. rows.Select(row => y[row] - y[row - 1])]);
            }
        }

        if (law >= Law.WithIntegral)
        {
            // The integral of a fixed setpoint.
            columns.Add([.. rows.Select(log.Elapsed)]);
        }

        return Matrix.FromRows([.. columns.Select(Standardised)], rows.Length);
    }

    /// <summary>The running integral of a signal's distance from its mean.</summary>
    private static double[] Integral(double[] values, double[] time)
    {
        double mean = values.Where(double.IsFinite).Average();
        double[] integral = new double[values.Length];
        for (int row = 1; row < values.Length; row++)
        {
            double excess = double.IsFinite(values[row]) ? values[row] - mean : 0;
            integral[row] = integral[row - 1] + (excess * (time[row] - time[row - 1]));
        }

        return integral;
    }

    /// <summary>The values less their mean, scaled to a length of 1.</summary>
    private static double[] Standardised(double[] values)
    {
        double mean = values.DefaultIfEmpty().Average();
        double[] centred = [.. values.Select(value => value - mean)];
        double length = Math.Sqrt(VectorMath.Dot(centred, centred));
        return length > 0 ? [.. centred.Select(value => value / length)] : centred;
    }

    private static double UnexplainedShare(Matrix regressors, double[] values)
    {
        double[] products = regressors.Times(Standardised(values));
        double[] coefficients = SymmetricEigen.PseudoInverse(regressors.Gram()).Times(products);
        return Math.Max(0, 1 - VectorMath.Dot(products, coefficients));
    }
}

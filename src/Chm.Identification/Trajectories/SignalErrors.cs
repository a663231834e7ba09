using Chm.Core.Numerics;
using Chm.Identification.Trajectories.Simulation;

namespace Chm.Identification.Trajectories;

/// <summary>A model's errors at some readings, in the signals' own units; infinite once a run diverged.</summary>
/// <param name="Errors">For each signal, the model less each reading, in order of time.</param>
/// <param name="Readings">Those readings.</param>
internal sealed record SignalErrors(double[][] Errors, double[][] Readings)
{
    /// <summary>The signals that have errors.</summary>
    public int[] Read => Errors.IndicesWhere(errors => errors.Length > 0);

    /// <summary>The errors of a run from one row of its log on.</summary>
    public static SignalErrors Of(Trajectory run, int firstRow = 0)
    {
        int[][] rows = [.. run.Signals.Select((_, signal) => run.ReadRows(signal).Where(r => r >= firstRow).ToArray())];
        double[][] Each(Func<int, int, double> value) =>
            [.. rows.Select((read, signal) => Array.ConvertAll(read, row => value(signal, row)))];
        return new SignalErrors(Each(run.Error), Each((signal, row) => run.Segment.Log.Readings[signal][row]));
    }

    public static SignalErrors Of(IEnumerable<Trajectory> runs) => Join([.. runs.Select(run => Of(run))]);

    public static SignalErrors Join(IReadOnlyList<SignalErrors> parts)
    {
        var filled = parts.Where(part => part.Errors.Length > 0).ToList();
        var signals = Enumerable.Range(0, filled.Count > 0 ? filled[0].Errors.Length : 0);
        double[][] Each(Func<SignalErrors, double[][]> values) =>
            [.. signals.Select(signal => filled.SelectMany(part => values(part)[signal]).ToArray())];
        return new SignalErrors(Each(part => part.Errors), Each(part => part.Readings));
    }

    public double Rmse(int signal) => VectorMath.Rms(Errors[signal]);

    /// <summary>The RMS distance of a signal's readings from their mean.</summary>
    public double Deviation(int signal) =>
        MathNet.Numerics.Statistics.ArrayStatistics.PopulationStandardDeviation(Readings[signal]);

    /// <summary>The RMS of all the errors, each over its signal's scale.</summary>
    public double RmsOver(double[] scales) => RmsOver(scales, errors => VectorMath.Rms(errors));

    /// <summary>The same, with another measure of the size of a signal's errors.</summary>
    public double RmsOver(double[] scales, Func<double[], double> size)
    {
        double sum = Read.Sum(signal => Errors[signal].Length * Math.Pow(size(Errors[signal]) / scales[signal], 2));
        return Math.Sqrt(sum / Errors.Sum(errors => errors.Length));
    }
}

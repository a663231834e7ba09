using System.Diagnostics.CodeAnalysis;
using Chm.Identification.Evidence;
using Chm.Identification.Koopman;
using Chm.Identification.Trajectories.Simulation;

namespace Chm.Identification.Dynamic;

/// <summary>The RMS gap between a model's rates and a known plant's, relative to the plant's.</summary>
/// <param name="Region">Over the states' and inputs' ranges.</param>
/// <param name="Train">Where the training data lies.</param>
internal sealed record FieldErrors(double Region, double Train)
{
    private const int MostRows = 4096;

    /// <summary>False without a plant, or if its states are not the model's, so that no rates compare.</summary>
    public static bool Exist(KoopmanFit fit, [NotNullWhen(true)] Dynamics? plant) =>
        plant?.StateCount == fit.Model.StateCount;

    /// <summary>Null unless they <see cref="Exist"/>.</summary>
    public static FieldErrors? Of(KoopmanFit fit, Dynamics? plant)
    {
        if (!Exist(fit, plant))
        {
            return null;
        }

        var points = fit.Findings.Convex?.Train.ReadSample().Rows
            ?? Points(fit.Findings.Logs![ModelRole.Physics].Training, plant);
        return new FieldErrors(
            Region: RateErrors.FieldError(fit.Model, plant),
            Train: RateErrors.FieldError(fit.Model, plant, points));
    }

    /// <summary>The states and inputs on a sample of the rows of some runs.</summary>
    private static List<double[]> Points(Trajectory[] runs, Dynamics system) =>
    [
        .. Trajectory.Sample(runs, MostRows).Select(at => (double[])
            [.. at.Run.StateAt(at.Row, system), .. at.Run.Segment.Log.Inputs.Select(input => input[at.Row])]),
    ];
}

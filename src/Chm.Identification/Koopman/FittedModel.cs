using System.Collections.ObjectModel;
using Chm.Identification.Evidence;

namespace Chm.Identification.Koopman;

/// <summary>What a fit found for one role, whatever its method. <see cref="KoopmanFit"/> shows it to users.</summary>
/// <param name="Role">The role.</param>
/// <param name="Model">The model at the chosen λ.</param>
/// <param name="Points">The fit at every λ that was tried, the chosen one included.</param>
/// <param name="ModelAt">Gives the model at any λ.</param>
internal sealed record FittedModel(
    ModelRole Role,
    HybridModel Model,
    IReadOnlyList<PathPoint> Points,
    Func<double, HybridModel> ModelAt)
{
    /// <summary>The duration of the weak form's window, if the convex fit ran on logs.</summary>
    public double? Window { get; init; }

    /// <summary>Each signal's RMS error in free runs over the validation logs, if there are any.</summary>
    public IReadOnlyDictionary<string, double> FreeRunRmse { get; init; } = ReadOnlyDictionary<string, double>.Empty;

    /// <summary>Each signal's score on the validation logs, or else on held-out blocks of the training logs.</summary>
    public IReadOnlyDictionary<string, SignalScore> HeldOut { get; init; } =
        ReadOnlyDictionary<string, SignalScore>.Empty;
}

using Chm.Identification.Evidence;

namespace Chm.Identification.Koopman;

/// <summary>What a fit found for one role, whatever its method. <see cref="KoopmanFit"/> shows it to users.</summary>
/// <param name="Role">The role.</param>
/// <param name="Model">The model at the chosen λ.</param>
/// <param name="Path">The fit at every λ that was tried, the chosen one included.</param>
/// <param name="Window">The duration of the weak form's window, if there was one.</param>
/// <param name="FreeRunRmse">Each state's RMS error in free runs over the validation logs, if there are any.</param>
internal sealed record FittedModel(
    ModelRole Role,
    HybridModel Model,
    IReadOnlyList<PathPoint> Path,
    double? Window,
    IReadOnlyDictionary<string, double> FreeRunRmse);

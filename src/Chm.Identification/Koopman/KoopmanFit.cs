using Chm.Identification.Evidence;

namespace Chm.Identification.Koopman;

/// <summary>A fitted model with the evidence for it.</summary>
public sealed class KoopmanFit
{
    private KoopmanFit(FittedModel result, IReadOnlyList<KoopmanFit> peers, FitFindings findings)
    {
        Result = result;
        Peers = peers;
        Findings = findings;
    }

    /// <summary>The model at the chosen λ.</summary>
    public HybridModel Model => Result.Model;

    /// <summary>The fit at every λ that was tried.</summary>
    public IReadOnlyList<PathPoint> Path => Result.Points;

    /// <summary>Where the convex fit ran on logs, the duration of its weak form's window.</summary>
    public double? Window => Result.Window;

    /// <summary>
    /// Each signal's RMS error in free runs over the validation logs, if there are any; infinite if one diverged.
    /// </summary>
    public IReadOnlyDictionary<string, double> FreeRunRmse => Result.FreeRunRmse;

    /// <summary>
    /// Each signal's score on the validation logs, or else on held-out blocks of the training logs. Empty without logs.
    /// </summary>
    public IReadOnlyDictionary<string, SignalScore> HeldOut => Result.HeldOut;

    /// <summary>
    /// The best single set of parameters for the physics alone, with standard errors. Read parameters here: a residual
    /// can stand in for them, and a mixture is not the model at its mean.
    /// </summary>
    public IReadOnlyDictionary<string, ParameterEstimate> Estimates => Findings.Estimates;

    /// <summary>Reasons to doubt the data or the model.</summary>
    public IReadOnlyList<Warning> Warnings => Findings.Warnings;

    /// <summary>The baseline with no residual: the physics alone, fitted to the same data.</summary>
    public KoopmanFit Physics => InRole(ModelRole.Physics);

    /// <summary>
    /// The baseline with no physics: generator EDMD with every field learned, on the same data and basis.
    /// </summary>
    /// <exception cref="InputException">The convex fit did not run, so there is none.</exception>
    public KoopmanFit BlackBox => Peers.FirstOrDefault(fit => fit.Role == ModelRole.BlackBox)
        ?? throw InputException.At(
            "model",
            "this fit has no black-box model. Only the convex fit makes one, from frequent readings of every state. "
            + "Use the hybrid or the physics.");

    internal FittedModel Result { get; }

    /// <summary>The fit in each role that there is, this one among them.</summary>
    internal IReadOnlyList<KoopmanFit> Peers { get; }

    internal FitFindings Findings { get; }

    internal ModelRole Role => Result.Role;

    /// <summary>The point of the path at the chosen λ.</summary>
    internal PathPoint Chosen => Path.First(point => point.Lambda == Model.Lambda);

    /// <summary>The model at another penalty. A convex fit needs no new pass over the data for it.</summary>
    /// <param name="lambda">λ, zero or more.</param>
    public HybridModel ModelAt(double lambda)
    {
        if (lambda < 0 || double.IsNaN(lambda))
        {
            throw InputException.At("lambda", "lambda must be zero or more.");
        }

        return lambda == Model.Lambda ? Model : Result.ModelAt(lambda);
    }

    /// <summary>
    /// Plants that the data leaves possible, to try controllers on: the model with its parameters, dead times included,
    /// drawn within their ranges by the errors and correlations of the <see cref="Estimates"/>. An undetermined
    /// parameter and the residual stay as fitted. Draw k depends only on the seed and k.
    /// </summary>
    /// <param name="count">The number of draws.</param>
    /// <param name="seed">The seed.</param>
    /// <returns>The draws, or none if no parameter has a standard error.</returns>
    public IReadOnlyList<HybridModel> DrawModels(int count, long seed = 0)
    {
        SizeLimits.Require(count, SizeLimits.Draws, "the number of draws", "draws");
        if (!Estimates.Values.Any(estimate => ModelDraws.DeviationOf(estimate) > 0))
        {
            return [];
        }

        var draws = new ModelDraws(Model, Estimates);
        return [.. Enumerable.Range(0, count).Select(index => draws.Draw(seed, index))];
    }

    /// <summary>The hybrid fit with its baselines, from one result for each role.</summary>
    internal static KoopmanFit Of(IEnumerable<FittedModel> results, FitFindings findings)
    {
        var fits = new List<KoopmanFit>();
        foreach (var result in results)
        {
            fits.Add(new KoopmanFit(result, fits, findings));
        }

        return fits.First(fit => fit.Role == ModelRole.Hybrid);
    }

    internal KoopmanFit InRole(ModelRole role) => Peers.First(fit => fit.Role == role);
}

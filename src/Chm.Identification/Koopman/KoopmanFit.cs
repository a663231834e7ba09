using Chm.Identification.Evidence;

namespace Chm.Identification.Koopman;

/// <summary>A fitted model with the evidence for it.</summary>
public sealed class KoopmanFit
{
    private readonly FittedModel result;

    /// <summary>The fits of all three roles, this one among them.</summary>
    private readonly IReadOnlyList<KoopmanFit> peers;

    private KoopmanFit(
        FittedModel result,
        IReadOnlyList<KoopmanFit> peers,
        IReadOnlyList<Warning> warnings,
        KoopmanEvidence evidence)
    {
        this.result = result;
        this.peers = peers;
        Warnings = warnings;
        Evidence = evidence;
    }

    /// <summary>The model at the chosen λ.</summary>
    public HybridModel Model => result.Model;

    /// <summary>The fit at every λ that was tried.</summary>
    public IReadOnlyList<PathPoint> Path => result.Path;

    /// <summary>For logs, the duration of the weak form's window.</summary>
    public double? Window => result.Window;

    /// <summary>
    /// Each state's RMS error in free runs over the validation logs; infinite if one diverged. Empty without such logs.
    /// </summary>
    public IReadOnlyDictionary<string, double> FreeRunRmse => result.FreeRunRmse;

    /// <summary>Reasons to doubt the data or the model.</summary>
    public IReadOnlyList<Warning> Warnings { get; }

    /// <summary>The baseline with no residual: the mixture alone, fitted to the same data.</summary>
    public KoopmanFit Physics => peers.First(fit => fit.Role == ModelRole.Physics);

    /// <summary>
    /// The baseline with no physics: generator EDMD with every field learned, on the same data and basis.
    /// </summary>
    public KoopmanFit BlackBox => peers.First(fit => fit.Role == ModelRole.BlackBox);

    internal ModelRole Role => result.Role;

    /// <summary>The point of the path at the chosen λ.</summary>
    internal PathPoint Chosen => Path.First(point => point.Lambda == Model.Lambda);

    /// <summary>What the hybrid fit and its baselines have in common.</summary>
    internal KoopmanEvidence Evidence { get; }

    /// <summary>The model at another penalty, from the same pass over the data.</summary>
    /// <param name="lambda">λ, zero or more.</param>
    public HybridModel ModelAt(double lambda)
    {
        if (lambda < 0 || double.IsNaN(lambda))
        {
            throw InputException.At("lambda", "lambda must be zero or more.");
        }

        return lambda == Model.Lambda ? Model : Evidence.ModelAt(Role, lambda);
    }

    /// <summary>The hybrid fit with its baselines, from one result for each role.</summary>
    internal static KoopmanFit Of(
        IEnumerable<FittedModel> results,
        IReadOnlyList<Warning> warnings,
        KoopmanEvidence evidence)
    {
        var fits = new List<KoopmanFit>();
        foreach (var result in results)
        {
            fits.Add(new KoopmanFit(result, fits, warnings, evidence));
        }

        return fits.First(fit => fit.Role == ModelRole.Hybrid);
    }

    /// <summary>The fit that plays a role when this one is compared with its baselines.</summary>
    internal KoopmanFit InRole(ModelRole role) => role switch
    {
        ModelRole.Physics => Physics,
        ModelRole.BlackBox => BlackBox,
        _ => this,
    };
}

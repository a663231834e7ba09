namespace Chm.Identification.Koopman;

/// <summary>A fitted model with the evidence for it.</summary>
public sealed class KoopmanFit
{
    internal KoopmanFit(HybridModel model, Candidates candidates)
    {
        (Model, Candidates) = (model, candidates);
        Physics = BlackBox = this;
    }

    /// <summary>The model at the chosen λ.</summary>
    public HybridModel Model { get; }

    /// <summary>The fit at every λ that was tried.</summary>
    public IReadOnlyList<PathPoint> Path { get; internal init; } = [];

    /// <summary>For logs, the duration of the weak form's window.</summary>
    public double? Window { get; internal init; }

    /// <summary>Each state's RMS error in free runs over the validation logs; infinite if one diverged. Empty without such logs.</summary>
    public IReadOnlyDictionary<string, double> FreeRunRmse { get; internal init; } = new Dictionary<string, double>();

    /// <summary>Reasons to doubt the data or the model.</summary>
    public IReadOnlyList<Warning> Warnings { get; internal set; } = [];

    /// <summary>The baseline with no residual: the mixture alone, fitted to the same data.</summary>
    public KoopmanFit Physics { get; internal set; }

    /// <summary>The baseline with no physics: generator EDMD with every field learned, on the same data and basis.</summary>
    public KoopmanFit BlackBox { get; internal set; }

    internal Candidates Candidates { get; }

    internal PathPoint Chosen => Path.First(point => point.Lambda == Model.Lambda);

    internal (string Name, KoopmanFit Fit)[] WithBaselines => [("hybrid", this), ("physics", Physics), ("black-box", BlackBox)];

    /// <summary>What the hybrid fit and its baselines have in common.</summary>
    internal KoopmanEvidence Evidence { get; set; } = null!;

    /// <summary>The model at another penalty, from the same pass over the data.</summary>
    /// <param name="lambda">λ, zero or more.</param>
    public HybridModel ModelAt(double lambda) => lambda == Model.Lambda ? Model
        : lambda >= 0 ? Candidates.Model(Candidates.Solutions.Find(solution => solution.Lambda == lambda) ?? Candidates.Qp.Solve(lambda))
        : throw InputException.At("lambda", "lambda must be zero or more.");
}

/// <summary>The data behind a fit, for reports.</summary>
/// <param name="Train">The training data.</param>
/// <param name="Validation">The validation data.</param>
/// <param name="Members">Every member that the QP could choose from.</param>
/// <param name="Horizon">How far ahead free runs were judged.</param>
/// <param name="MixtureRmse">The misfit of the hybrid model's mixture without its residual, on a sample of the training rows.</param>
/// <param name="MeanModelRmse">The same for the single model at the mixture's mean.</param>
internal sealed record KoopmanEvidence(DynamicData Train, DynamicData? Validation, double[][] Members, double Horizon, double MixtureRmse, double MeanModelRmse);

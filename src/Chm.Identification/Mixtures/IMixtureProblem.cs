namespace Chm.Identification.Mixtures;

/// <summary>
/// A fit whose objective, with the residual eliminated, is ‖Σ b_j·Whiten(Errors(member j))‖² up to a factor.
/// </summary>
internal interface IMixtureProblem
{
    /// <summary>The parameters of each family.</summary>
    IReadOnlyList<IReadOnlyList<Parameter>> Families { get; }

    /// <summary>The member's prediction less the target, for every row.</summary>
    double[] Errors(Member member);

    /// <summary>Removes, in place, the share of the errors that a residual of penalty λ would absorb.</summary>
    double[] Whiten(double[] errors, double lambda);
}

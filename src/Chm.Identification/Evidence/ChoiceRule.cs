namespace Chm.Identification.Evidence;

/// <summary>How a fit chooses among its candidates. <see cref="Ranking"/> applies the rules.</summary>
internal enum ChoiceRule
{
    /// <summary>The least score. Ties go to the larger λ.</summary>
    BestScore,

    /// <summary>The largest λ that scores about as well as the best: the one-standard-error rule.</summary>
    MostCautious,

    /// <summary>The smallest residual, at its largest λ, whose score is within 10% of the best.</summary>
    SimplestNearBest,
}

namespace Chm.Identification.Evidence;

/// <summary>One of the models that a fit might return, as far as a <see cref="ChoiceRule"/> needs to know it.</summary>
internal interface ICandidate
{
    /// <summary>The penalty on its residual. The larger, the more it keeps to the physics.</summary>
    double Lambda { get; }

    /// <summary>The number of its residual's coefficients, where candidates differ in that.</summary>
    int Size => 0;

    /// <summary>Its error on data that it was not fitted to. The smaller, the better.</summary>
    double Score { get; }

    /// <summary>Its mean square error on each fold, if it has one on every fold.</summary>
    IReadOnlyList<double>? FoldScores { get; }
}

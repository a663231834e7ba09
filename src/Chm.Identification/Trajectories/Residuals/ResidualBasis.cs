namespace Chm.Identification.Trajectories.Residuals;

/// <summary>The form of a residual over all the states. Its coefficients R are those of each term in turn.</summary>
/// <param name="Description">What reports call it.</param>
/// <param name="Terms">A term for each state that has a residual.</param>
internal sealed record ResidualBasis(string Description, ResidualTerm[] Terms)
{
    public static ResidualBasis None { get; } = new("none", []);

    public int Count { get; } = Terms.Sum(term => term.Features.Count);

    public bool IsKernel => Terms is [{ Features: KernelFeatures }, ..];

    /// <summary>The same with each quadratic let run over the whole ranges. A cubic grows too fast for that.</summary>
    public ResidualBasis OverRangesOf(Dynamics system)
    {
        return new(Description, [.. Terms.Select(Widened)]);

        ResidualTerm Widened(ResidualTerm term) => term.Features is PolynomialFeatures { Degree: 2 }
            ? term with { Arguments = [.. term.Arguments.Select(argument => argument.OverRangeIn(system))] }
            : term;
    }
}

using Chm.Core.Numerics;
using Chm.Identification.Mixtures;

namespace Chm.Identification.Koopman;

/// <summary>The Koopman fit on a sample of its rows, for searches over θ.</summary>
internal sealed class SampledProblem : IMixtureProblem
{
    private readonly Dynamics family;
    private readonly IRowBlock[] blocks;
    private readonly int terms;
    private readonly Ridge ridge;

    public SampledProblem(DynamicData data, Dynamics family, Regressors regressors, int window)
    {
        (this.family, terms, blocks) = (family, regressors.Basis.Count, data.SampleBlocks(new Regression(family, regressors, []), window));
        Rows = blocks.Sum(block => block.Count);
        ridge = new Ridge(Matrix.FromRows([.. Enumerable.Range(0, regressors.Count).Select(j => blocks.SelectMany(block => block.Regressors[j][..block.Count].ToArray()).ToArray())], Rows));
    }

    public int Rows { get; }

    public IReadOnlyList<IReadOnlyList<Parameter>> Families => [family.Parameters];

    public double[] Errors(Member member)
    {
        var errors = new Matrix(terms, Rows);
        IRowBlock.Errors(blocks, family.CoefficientsAt(member.Theta), errors);
        return errors.Data;
    }

    public double[] Whiten(double[] errors, double lambda)
    {
        for (int a = 0; a < terms; a++)
        {
            ridge.Whiten(errors.AsSpan(a * Rows, Rows), Rows * lambda);
        }

        return errors;
    }

    /// <summary>The RMS misfit of a mixture with no residual.</summary>
    public double Rmse(Mixture mixture) =>
        Math.Sqrt(terms) * VectorMath.Rms(Matrix.FromRows([.. mixture.Members.Select(theta => Errors(new Member(0, [.. theta])))], terms * Rows).Combine([.. mixture.Weights]));
}

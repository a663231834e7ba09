using Chm.Core.Numerics;
using Chm.Identification.Koopman.Sums;
using Chm.Identification.Mixtures;

namespace Chm.Identification.Koopman;

/// <summary>The Koopman fit on a sample of its rows, for searches over θ.</summary>
internal sealed class SampledProblem : IMixtureProblem
{
    private readonly QpRows rows;
    private readonly Dynamics family;
    private readonly Regressors regressors;
    private readonly IRowBlock[] blocks;
    private readonly int termCount;
    private readonly int rowCount;
    private readonly Ridge ridge;

    public SampledProblem(QpRows rows, Dynamics family, Regressors regressors)
    {
        this.rows = rows;
        this.family = family;
        this.regressors = regressors;
        blocks = rows.SampleBlocks(family, regressors);
        termCount = regressors.Basis.Count;
        rowCount = blocks.Sum(block => block.Count);
        ridge = new Ridge(JoinRegressors(regressors.Count));
    }

    public IReadOnlyList<IReadOnlyList<Parameter>> Families => [family.Parameters];

    /// <summary>The errors of one term on all the rows, then those of the next.</summary>
    public double[] Errors(Member member) => ErrorsAt(member.Theta);

    public double[] Whiten(double[] errors, double lambda)
    {
        for (int a = 0; a < termCount; a++)
        {
            ridge.Whiten(errors.AsSpan(a * rowCount, rowCount), rowCount * lambda);
        }

        return errors;
    }

    /// <summary>The misfits of a mixture and of the single model at its mean.</summary>
    public MeanModelMisfit MisfitOf(Mixture mixture) =>
        new(Rmse(mixture), Rmse(new Mixture(mixture.Parameters, [[.. mixture.Mean.Values]], [1])));

    /// <summary>The RMS over rows of the measured ‖ψ̇‖, which is the misfit of the model ẋ = 0.</summary>
    public double RateSize()
    {
        var noPhysics = Regression.BlackBox(family, regressors).Family;
        var errors = new Matrix(termCount, rowCount);
        IRowBlock.Errors(rows.SampleBlocks(noPhysics, regressors), noPhysics.Coefficients, errors);
        return Math.Sqrt(termCount) * VectorMath.Rms(errors.Data);
    }

    /// <summary>The RMS over rows of the misfit ‖Σ b_j·E_j‖ of a mixture with no residual.</summary>
    private double Rmse(Mixture mixture)
    {
        double[][] memberErrors = [.. mixture.Members.Select(theta => ErrorsAt([.. theta]))];
        double[] misfit = Matrix.FromRows(memberErrors, termCount * rowCount).Combine([.. mixture.Weights]);
        return Math.Sqrt(termCount) * VectorMath.Rms(misfit);
    }

    private double[] ErrorsAt(double[] theta)
    {
        var errors = new Matrix(termCount, rowCount);
        IRowBlock.Errors(blocks, family.CoefficientsAt(theta), errors);
        return errors.Data;
    }

    /// <summary>The Z of all the blocks, side by side.</summary>
    private Matrix JoinRegressors(int regressorCount)
    {
        var joined = new Matrix(regressorCount, rowCount);
        int firstColumn = 0;
        foreach (var block in blocks)
        {
            for (int j = 0; j < regressorCount; j++)
            {
                block.Regressors[j][..block.Count].CopyTo(joined[j][firstColumn..]);
            }

            firstColumn += block.Count;
        }

        return joined;
    }
}

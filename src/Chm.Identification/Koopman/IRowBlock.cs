using Chm.Core.Numerics;

namespace Chm.Identification.Koopman;

/// <summary>One regression over the data: a family, the coefficients of its members, and the residual's regressors.</summary>
internal sealed record Regression(Dynamics Family, Regressors Regressors, double[][] Members)
{
    public Moments NewMoments() => new(Members.Length, Regressors.Basis.Count, Regressors.Count);
}

/// <summary>Some rows of the QP: samples of the derivative, or windows of a log.</summary>
internal interface IRowBlock
{
    int Count { get; }

    /// <summary>Z, one row per regressor; its first <see cref="Count"/> columns are in use.</summary>
    Matrix Regressors { get; }

    /// <summary>Writes one member's error D − Y, with the values of term a starting at a·stride.</summary>
    void Errors(double[] coefficients, Span<double> errors, int stride);

    /// <summary>Writes one member's errors on several blocks side by side, one row per term.</summary>
    static void Errors(IRowBlock[] blocks, double[] coefficients, Matrix errors)
    {
        int at = 0;
        foreach (var block in blocks)
        {
            block.Errors(coefficients, errors.Data.AsSpan(at), errors.Columns);
            at += block.Count;
        }
    }
}

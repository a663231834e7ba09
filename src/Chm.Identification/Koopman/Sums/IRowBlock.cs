using Chm.Core.Numerics;

namespace Chm.Identification.Koopman.Sums;

/// <summary>Some rows of the QP, held in memory: samples of the derivative, or windows of a log.</summary>
internal interface IRowBlock
{
    int Count { get; }

    /// <summary>Z, one row per regressor; its first <see cref="Count"/> columns are in use.</summary>
    Matrix Regressors { get; }

    /// <summary>Writes one member's error E, with the values of term a starting at a·stride.</summary>
    void Errors(double[] coefficients, Span<double> errors, int stride);

    /// <summary>Writes one member's errors on several blocks side by side, one row per term.</summary>
    static void Errors(IRowBlock[] blocks, double[] coefficients, Matrix errors)
    {
        int firstColumn = 0;
        foreach (var block in blocks)
        {
            block.Errors(coefficients, errors.Data.AsSpan(firstColumn), errors.Columns);
            firstColumn += block.Count;
        }
    }
}

namespace Chm.Core.Numerics;

/// <summary>Solves with square matrices of one size, without allocating. A singular matrix gives NaN.</summary>
internal sealed class Inverter(int size)
{
    private readonly Matrix factors = new(size, size);
    private readonly Matrix identity = Matrix.Identity(size);
    private readonly int[] pivots = new int[size];
    private readonly double[] column = new double[size];
    private bool isRegular;

    /// <summary>Takes up the matrix M that <see cref="Solve"/> then uses.</summary>
    public void Factor(Matrix matrix)
    {
        matrix.Data.CopyTo(factors.Data, 0);
        isRegular = SmallMatrices.Factor(factors, pivots);
    }

    /// <summary>Writes M⁻¹·<paramref name="right"/>.</summary>
    public void Solve(Matrix right, Matrix result)
    {
        if (!isRegular)
        {
            Array.Fill(result.Data, double.NaN);
            return;
        }

        for (int j = 0; j < right.Columns; j++)
        {
            for (int i = 0; i < size; i++)
            {
                column[i] = right[i, j];
            }

            SmallMatrices.Solve(factors, pivots, column);
            for (int i = 0; i < size; i++)
            {
                result[i, j] = column[i];
            }
        }
    }

    public void Invert(Matrix matrix, Matrix result)
    {
        Factor(matrix);
        Solve(identity, result);
    }
}

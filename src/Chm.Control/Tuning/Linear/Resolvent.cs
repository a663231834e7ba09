using System.Numerics;
using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>
/// C·(s·I − A)⁻¹ for many s. A is brought to Hessenberg form H = T·A·T⁻¹ once, after which each s costs n², not n³.
/// </summary>
internal sealed class Resolvent
{
    private readonly int n;

    // H above C·T⁻¹, since both take the same operations on their columns.
    private readonly Matrix stack;

    // T.
    private readonly Matrix transform;

    public Resolvent(Matrix c, Matrix a)
    {
        n = a.Rows;
        stack = new Matrix(n + c.Rows, n, [.. a.Data, .. c.Data]);
        transform = Matrix.Build(n, n, (i, j) => i == j ? 1 : 0);
        for (int column = 0; column < n - 2; column++)
        {
            ClearBelowSubdiagonal(column);
        }
    }

    /// <summary>A row for each row of C.</summary>
    public Complex[][] At(Complex s)
    {
        // The columns of s·I − H, each above that of C·T⁻¹.
        var columns = new Complex[n][];
        for (int j = 0; j < n; j++)
        {
            columns[j] = new Complex[stack.Rows];
            for (int i = 0; i < stack.Rows; i++)
            {
                columns[j][i] = i < n ? (i == j ? s : 0) - stack[i, j] : stack[i, j];
            }
        }

        MakeTriangular(columns);
        return [.. Enumerable.Range(n, stack.Rows - n).Select(row => SolveFor(row, columns))];
    }

    private void MakeTriangular(Complex[][] columns)
    {
        for (int k = n - 1; k > 0; k--)
        {
            if (ComplexMatrices.Power(columns[k - 1][k]) > ComplexMatrices.Power(columns[k][k]))
            {
                (columns[k - 1], columns[k]) = (columns[k], columns[k - 1]);
            }

            ComplexMatrices.AddScaled(-columns[k - 1][k] / columns[k][k], columns[k], columns[k - 1]);
        }
    }

    /// <summary>y·T, where y times the triangle gives one of the rows below it.</summary>
    private Complex[] SolveFor(int row, Complex[][] columns)
    {
        var y = new Complex[n];
        for (int j = 0; j < n; j++)
        {
            var rest = columns[j][row];
            for (int i = 0; i < j; i++)
            {
                rest -= y[i] * columns[j][i];
            }

            y[j] = rest / columns[j][j];
        }

        return [.. Enumerable.Range(0, n).Select(j => ComplexMatrices.Dot(y, transform, j))];
    }

    // By elimination, which unlike a reflection leaves the zeros of a chain of integrators exact.
    private void ClearBelowSubdiagonal(int column)
    {
        int pivot = column + 1;
        Exchange(pivot, Enumerable.Range(pivot, n - pivot).MaxBy(row => Math.Abs(stack[row, column])));
        foreach (int row in Enumerable.Range(pivot + 1, n - pivot - 1).Where(row => stack[row, column] != 0))
        {
            double factor = stack[row, column] / stack[pivot, column];
            VectorMath.AddScaled(-factor, stack[pivot], stack[row]);
            VectorMath.AddScaled(-factor, transform[pivot], transform[row]);
            stack[row, column] = 0;
            for (int i = 0; i < stack.Rows; i++)
            {
                stack[i, pivot] += factor * stack[i, row];
            }
        }
    }

    private void Exchange(int first, int second)
    {
        for (int j = 0; j < n; j++)
        {
            (stack[first, j], stack[second, j]) = (stack[second, j], stack[first, j]);
            (transform[first, j], transform[second, j]) = (transform[second, j], transform[first, j]);
        }

        for (int i = 0; i < stack.Rows; i++)
        {
            (stack[i, first], stack[i, second]) = (stack[i, second], stack[i, first]);
        }
    }
}

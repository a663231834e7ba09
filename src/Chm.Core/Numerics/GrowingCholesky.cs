namespace Chm.Core.Numerics;

/// <summary>The Cholesky factor L of an active set's Gram matrix, updated as the set gains and loses members.</summary>
internal sealed class GrowingCholesky(int capacity)
{
    private readonly Matrix factor = new(capacity, capacity);

    public int Count { get; private set; }

    public void Clear() => Count = 0;

    /// <summary>
    /// Adds a member, given its products with the others and with itself. It is refused if it depends on them to within
    /// <paramref name="tolerance"/>; either way <paramref name="products"/> is left holding L⁻¹ times itself.
    /// </summary>
    public bool TryAppend(Span<double> products, double square, double tolerance)
    {
        Forward(products);
        double pivot = square - VectorMath.Dot(products[..Count], products);
        if (!(pivot > tolerance * square) || Count == capacity)
        {
            return false;
        }

        products[..Count].CopyTo(factor[Count]);
        factor[Count, Count] = Math.Sqrt(pivot);
        Count++;
        return true;
    }

    public void Remove(int index)
    {
        Count--;
        for (int i = index; i < Count; i++)
        {
            factor[i + 1][..(i + 2)].CopyTo(factor[i]);
        }

        // Each moved row has one entry above the diagonal, which a rotation of two columns removes.
        for (int j = index; j < Count; j++)
        {
            double r = double.Hypot(factor[j, j], factor[j, j + 1]), c = factor[j, j] / r, s = factor[j, j + 1] / r;
            for (int i = j; i < Count; i++)
            {
                (factor[i, j], factor[i, j + 1]) = ((c * factor[i, j]) + (s * factor[i, j + 1]), (c * factor[i, j + 1]) - (s * factor[i, j]));
            }
        }
    }

    /// <summary>v ← L⁻¹v.</summary>
    public void Forward(Span<double> v)
    {
        for (int i = 0; i < Count; i++)
        {
            v[i] = (v[i] - VectorMath.Dot(v[..i], factor[i])) / factor[i, i];
        }
    }

    /// <summary>v ← L⁻ᵀv.</summary>
    public void Backward(Span<double> v)
    {
        for (int i = Count - 1; i >= 0; i--)
        {
            v[i] /= factor[i, i];
            VectorMath.AddScaled(-v[i], factor[i], v[..i]);
        }
    }

    /// <summary>v ← (LLᵀ)⁻¹v.</summary>
    public void Solve(Span<double> v)
    {
        Forward(v);
        Backward(v);
    }

    /// <summary>Factors a whole symmetric matrix. False if it is not positive definite.</summary>
    public bool TryFactor(Matrix matrix)
    {
        Clear();
        for (int i = 0; i < matrix.Rows; i++)
        {
            matrix[i][..i].CopyTo(factor[i]);
            if (!TryAppend(factor[i], matrix[i, i], 0))
            {
                return false;
            }
        }

        return true;
    }
}

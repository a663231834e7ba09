namespace Chm.Core.Numerics;

/// <summary>
/// The Cholesky factor L of an active set's Gram matrix LLᵀ, updated as the set gains and loses members.
/// </summary>
internal sealed class GrowingCholesky(int capacity)
{
    private readonly Matrix factor = new(capacity, capacity);

    public int Count { get; private set; }

    public void Clear() => Count = 0;

    /// <summary>
    /// Adds a member, given its products with the others and with itself. It is refused if it depends on them to
    /// within <paramref name="tolerance"/>; either way <paramref name="products"/> is left holding L⁻¹ times itself.
    /// </summary>
    public bool TryAppend(Span<double> products, double square, double tolerance)
    {
        // The new row of L is (l, √(square − l·l)), where l = L⁻¹·products.
        Forward(products);
        double pivot = square - VectorMath.Dot(products[..Count], products);
        bool independent = pivot > tolerance * square;
        if (!independent || Count == capacity)
        {
            return false;
        }

        products[..Count].CopyTo(factor[Count]);
        factor[Count, Count] = Math.Sqrt(pivot);
        Count++;
        return true;
    }

    /// <summary>Drops a member. Those after it move up by one.</summary>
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
            double length = double.Hypot(factor[j, j], factor[j, j + 1]);
            double cos = factor[j, j] / length;
            double sin = factor[j, j + 1] / length;
            for (int i = j; i < Count; i++)
            {
                double left = factor[i, j], right = factor[i, j + 1];
                factor[i, j] = (cos * left) + (sin * right);
                factor[i, j + 1] = (cos * right) - (sin * left);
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
            // The row of L that is about to be written serves as the buffer.
            var products = factor[i];
            matrix[i][..i].CopyTo(products);
            if (!TryAppend(products, matrix[i, i], tolerance: 0))
            {
                return false;
            }
        }

        return true;
    }
}

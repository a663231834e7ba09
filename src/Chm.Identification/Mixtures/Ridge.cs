using Chm.Core.Numerics;

namespace Chm.Identification.Mixtures;

/// <summary>
/// Ridge regression on fixed features F (one row per feature), for every penalty at once. With FFᵀ = VᵀSV and G = VF,
/// what the regression leaves of e is λ(FᵀF + λ)⁻¹e = e − Gᵀ(S + λ)⁻¹Ge.
/// </summary>
internal sealed class Ridge
{
    // An eigenvalue below this share of the largest is rounding error, and its direction is left out.
    private const double NegligibleEigenvalue = 1e-15;

    // The columns that are rotated at a time, which bounds the scratch space.
    private const int StripWidth = 1024;

    /// <summary>Takes over <paramref name="features"/>, which may be too large to copy, and turns it into G.</summary>
    public Ridge(Matrix features)
    {
        var eigen = new SymmetricEigen(features.Gram());
        double floor = NegligibleEigenvalue * eigen.Values.DefaultIfEmpty().Max();
        int[] kept = eigen.Values.IndicesWhere(value => value > floor);
        Spectrum = [.. kept.Select(k => eigen.Values[k])];
        Rotation = Matrix.FromRows([.. kept.Select(k => eigen.Vectors[k].ToArray())], features.Rows);
        Features = RotateInPlace(Rotation, features);
    }

    /// <summary>The diagonal of S.</summary>
    public double[] Spectrum { get; }

    /// <summary>V.</summary>
    public Matrix Rotation { get; }

    /// <summary>G, whose rows are orthogonal.</summary>
    public Matrix Features { get; }

    /// <summary>The coefficients of the rows of G that best fit the target.</summary>
    public double[] Coefficients(ReadOnlySpan<double> target, double lambda)
    {
        double[] coefficients = Features.Times(target);
        for (int k = 0; k < coefficients.Length; k++)
        {
            coefficients[k] /= Spectrum[k] + lambda;
        }

        return coefficients;
    }

    /// <summary>What the regression leaves of the target.</summary>
    public double[] Remainder(ReadOnlySpan<double> target, double lambda)
    {
        double[] fitted = Features.Combine(Coefficients(target, lambda));
        VectorMath.Subtract(target, fitted, fitted);
        return fitted;
    }

    /// <summary>
    /// Applies the square root of <see cref="Remainder"/>, so that ‖e‖² becomes the penalised objective.
    /// </summary>
    public void Whiten(Span<double> errors, double lambda)
    {
        if (!double.IsFinite(lambda))
        {
            return;
        }

        // Along a row g of G, with s = ‖g‖², e shrinks by √(λ/(s + λ)): e ← e − g·⟨e, g⟩/(s + λ + √(λ(s + λ))).
        for (int k = 0; k < Spectrum.Length; k++)
        {
            double total = Spectrum[k] + lambda;
            double absorbed = VectorMath.Dot(errors, Features[k]) / (total + Math.Sqrt(lambda * total));
            VectorMath.AddScaled(-absorbed, Features[k], errors);
        }
    }

    /// <summary>The diagonal of <see cref="Remainder"/>: one less the leverage of each row.</summary>
    public double[] RemainderDiagonal(double lambda)
    {
        double[] diagonal = new double[Features.Columns];
        double[] scaled = new double[Features.Columns];
        Array.Fill(diagonal, 1);
        for (int k = 0; k < Spectrum.Length; k++)
        {
            VectorMath.Scale(-1 / (Spectrum[k] + lambda), Features[k], scaled);
            VectorMath.AddProduct(scaled, Features[k], diagonal);
        }

        return diagonal;
    }

    /// <summary>V·F, written over F a strip of columns at a time.</summary>
    private static Matrix RotateInPlace(Matrix rotation, Matrix features)
    {
        var result = new Matrix(rotation.Rows, features.Columns, features.Data);
        int width = Math.Clamp(features.Columns, 1, StripWidth);
        var strip = new Matrix(width, features.Rows);
        var rotated = new Matrix(rotation.Rows, width);
        for (int start = 0; start < features.Columns; start += width)
        {
            int count = Math.Min(width, features.Columns - start);
            features.TransposeInto(strip, start, count);
            Array.Clear(rotated.Data);
            Dense.AddProductsInParallel(rotation, strip, rotated);
            for (int k = 0; k < rotated.Rows; k++)
            {
                rotated[k][..count].CopyTo(result[k][start..]);
            }
        }

        return result;
    }
}

namespace Chm.Core.Numerics;

/// <summary>
/// The exact discretisation of ẋ = Ax + v with v held for a step h: x⁺ = e^{Ah}·x + Φ·v, where Φ = ∫₀ʰ e^{As} ds.
/// </summary>
internal sealed class ZeroOrderHold(int size)
{
    private readonly Matrix work = new(size, size), identity = Matrix.Build(size, size, (i, j) => i == j ? 1 : 0);

    /// <summary>Φ.</summary>
    public Matrix Integral { get; } = new(size, size);

    /// <summary>Computes <see cref="Integral"/>, and e^{Ah} into <paramref name="transition"/>, by scaling and squaring.</summary>
    public void Compute(Matrix a, double step, Matrix transition)
    {
        double norm = SmallMatrices.Norm(a) * step;
        int squarings = norm > 0.5 && double.IsFinite(norm) ? Math.ILogB(norm) + 2 : 0, terms = 1;
        double h = Math.ScaleB(step, -squarings), reduced = Math.ScaleB(norm, -squarings);
        for (double term = reduced * reduced / 6; term > 1e-14 && terms < 14; term *= reduced / (terms + 2))
        {
            terms++;
        }

        // Φ/h = I + Ah/2·(I + Ah/3·(…)), built in two buffers by turns.
        Matrix inner = identity;
        for (int k = terms + 1; k >= 2; k--)
        {
            var outer = inner == work ? Integral : work;
            SmallMatrices.MultiplyPlusIdentity(h / k, a, inner, outer);
            inner = outer;
        }

        SmallMatrices.MultiplyPlusIdentity(h, a, inner, transition);
        VectorMath.Scale(h, inner.Data, Integral.Data);
        for (int i = 0; i < squarings; i++)
        {
            SmallMatrices.Multiply(transition, Integral, work);
            VectorMath.Add(Integral.Data, work.Data, Integral.Data);
            SmallMatrices.Multiply(transition, transition, work);
            work.Data.CopyTo(transition.Data, 0);
        }
    }
}

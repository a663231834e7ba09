namespace Chm.Core.Numerics;

/// <summary>
/// The exact discretisation of ẋ = Ax + v with v held for a step h: x⁺ = e^{Ah}·x + Φ·v, where Φ = ∫₀ʰ e^{As} ds.
/// </summary>
internal sealed class ZeroOrderHold(int size)
{
    private readonly Matrix work = new(size, size);

    /// <summary>Φ.</summary>
    public Matrix Integral { get; } = new(size, size);

    /// <summary>Computes <see cref="Integral"/>, and e^{Ah} into <paramref name="transition"/>, by scaling and squaring.</summary>
    public void Compute(Matrix a, double step, Matrix transition)
    {
        double norm = Small.Norm(a) * step;
        int squarings = norm > 0.5 && double.IsFinite(norm) ? Math.ILogB(norm) + 2 : 0, terms = 1;
        double h = Math.ScaleB(step, -squarings), reduced = Math.ScaleB(norm, -squarings);
        for (double term = reduced / 2; term > 1e-14 && terms < 14; term *= reduced / (terms + 1))
        {
            terms++;
        }

        // Φ/h = I + Ah/2·(I + Ah/3·(…)).
        ScaleAndAddIdentity(h / (terms + 1), a, Integral);
        for (int k = terms; k >= 2; k--)
        {
            Small.Multiply(a, Integral, work);
            ScaleAndAddIdentity(h / k, work, Integral);
        }

        Lanes.Scale(h, Integral.Data, Integral.Data);
        Small.Multiply(a, Integral, work);
        ScaleAndAddIdentity(1, work, transition);
        for (int i = 0; i < squarings; i++)
        {
            Small.Multiply(transition, Integral, work);
            Lanes.Add(Integral.Data, work.Data, Integral.Data);
            Small.Multiply(transition, transition, work);
            work.Data.CopyTo(transition.Data, 0);
        }
    }

    private void ScaleAndAddIdentity(double factor, Matrix from, Matrix to)
    {
        Lanes.Scale(factor, from.Data, to.Data);
        for (int i = 0; i < size; i++)
        {
            to[i, i] += 1;
        }
    }
}

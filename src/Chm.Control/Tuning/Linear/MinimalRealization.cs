using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>Strips a system of the modes that its drives do not reach, or its signals do not show.</summary>
internal static class MinimalRealization
{
    // A direction that is new by less than this share of the matrix's size is rounding.
    private const double Negligible = 1e-9;

    public static StateSpace Of(StateSpace system)
    {
        double size = SmallMatrices.Norm(system.A);
        var reached = Onto(system, Krylov(system.A, size, system.B.Transpose(), SmallMatrices.Norm(system.B)));
        return Onto(reached, Krylov(reached.A.Transpose(), size, reached.C, SmallMatrices.Norm(system.C)));
    }

    /// <summary>Orthonormal rows that span the seeds v, and A·v, A²·v and so on.</summary>
    private static Matrix Krylov(Matrix a, double size, Matrix seeds, double seedSize)
    {
        var basis = new List<double[]>();
        foreach (double[] seed in seeds.ToRows())
        {
            AddIfNew(basis, seed, Negligible * seedSize);
        }

        for (int k = 0; k < basis.Count && basis.Count < a.Rows; k++)
        {
            AddIfNew(basis, a.Times(basis[k]), Negligible * size);
        }

        return Matrix.FromRows(basis, a.Rows);
    }

    private static void AddIfNew(List<double[]> basis, double[] direction, double tolerance)
    {
        // The second pass removes what rounding left in the first.
        foreach (double[] known in basis.Concat(basis))
        {
            VectorMath.AddScaled(-VectorMath.Dot(known, direction), known, direction);
        }

        double length = Math.Sqrt(VectorMath.Dot(direction, direction));
        if (length > tolerance)
        {
            VectorMath.Scale(1 / length, direction, direction);
            basis.Add(direction);
        }
    }

    private static StateSpace Onto(StateSpace system, Matrix basis)
    {
        double[][] images = [.. basis.ToRows().Select(direction => system.A.Times(direction))];
        var drives = system.B.Transpose();
        return system with
        {
            A = Matrix.Build(basis.Rows, basis.Rows, (i, j) => VectorMath.Dot(basis[i], images[j])),
            B = Matrix.Build(basis.Rows, drives.Rows, (i, j) => VectorMath.Dot(basis[i], drives[j])),
            C = Matrix.Build(system.C.Rows, basis.Rows, (i, j) => VectorMath.Dot(system.C[i], basis[j])),
        };
    }
}

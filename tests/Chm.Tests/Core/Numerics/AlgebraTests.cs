using Chm.Core.Numerics;

namespace Chm.Tests.Core.Numerics;

public sealed class AlgebraTests
{
    [Fact]
    public void RiccatiSolutionsAndExponentialsMatchSciPy()
    {
        Assert.All(Repository.Independent["riccati"]!.AsArray(), problem =>
        {
            Matrix a = problem!["a"].Matrix(), b = problem["b"].Matrix();
            Matrix q = problem["q"].Matrix(), r = problem["r"].Matrix();
            var riccati = new Riccati(b.Rows, b.Columns);
            Assert.True(riccati.TryContinuous(a, b, q, r));
            Close.Relative(problem["continuous"].Matrix().Data, riccati.Cost.Data, 1e-7);
            Assert.True(riccati.TryDiscrete(a, b, q, r));
            Close.Relative(problem["discrete"].Matrix().Data, riccati.Cost.Data, 1e-7);

            var transition = new Matrix(a.Rows, a.Rows);
            new ZeroOrderHold(a.Rows).Compute(a, 0.7, transition);
            Close.Relative(problem["exponential"].Matrix().Data, transition.Data, 1e-10);
        });
    }

    [Fact]
    public void AnUnreachableUnstableModeHasNoRiccatiSolution()
    {
        Matrix a = Matrix.Diagonal([2, -0.5]), b = new(2, 1, [0, 1]);
        Matrix q = Matrix.Diagonal([1, 1]), r = Matrix.Diagonal([1]);
        Assert.False(new Riccati(2, 1).TryContinuous(a, b, q, r));
        Assert.False(new Riccati(2, 1).TryDiscrete(a, b, q, r));
    }

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public void ProductsAgreeWithScalarLoops(bool native)
    {
        var random = new Random(1);
        var blas = Blas(native);
        foreach (var (rows, columns, length) in new[] { (1, 1, 1), (7, 5, 3), (70, 131, 1030), (100, 100, 513) })
        {
            var a = new Matrix(rows, length + 2, random.Vector(rows * (length + 2)));
            var other = new Matrix(columns, length, random.Vector(columns * length));
            foreach (var b in new[] { a, other })
            {
                var product = new Matrix(rows, b.Rows);
                Dense.AddBand(a, 0, rows / 2, b, length, product, blas);
                Dense.AddBand(a, rows / 2, rows, b, length, product, blas);
                if (b == a)
                {
                    product.MirrorLowerTriangle();
                }

                var expected = Matrix.Build(rows, b.Rows, (i, j) => SmallMatrices.Dot(a[i][..length], b[j]));
                Close.Absolute(expected.Data, product.Data, 1e-11);
            }
        }
    }

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public void EigenvectorsAreOrthonormalAndRebuildTheMatrix(bool native)
    {
        var random = new Random(2);
        var blas = Blas(native);
        foreach (var (n, rank) in new[] { (1, 1), (2, 2), (9, 0), (30, 3), (90, 90) })
        {
            var matrix = new Matrix(n, rank, random.Vector(n * rank)).Gram();
            var eigen = new SymmetricEigen(matrix, blas);

            var identity = Matrix.Build(n, n, (i, j) => i == j ? 1 : 0);
            Close.Absolute(identity.Data, eigen.Vectors.Gram().Data, 1e-13);

            var rebuilt = Matrix.Build(n, n, (i, j) =>
                eigen.Values.Select((value, k) => value * eigen.Vectors[k, i] * eigen.Vectors[k, j]).Sum());
            Close.Absolute(matrix.Data, rebuilt.Data, 1e-11);
        }
    }

    [Fact]
    public void TheBlasSettingIsManagedOrALibrary()
    {
        Assert.Null(NativeBlas.Load("managed"));
        Assert.Contains("CHM_BLAS", Assert.Throws<InputException>(() => NativeBlas.Load("no-such-library")).Message);
    }

    [Fact]
    public void TheVectorExponentialAgreesWithTheScalarOne()
    {
        double[] x = [-1e9, -709, -700, -1.5, 0, 1e-9, 30, 709, -20];
        double[] y = new double[x.Length];
        VectorMath.Exp(x, y);
        foreach (var (expected, actual) in x.Select(Math.Exp).Zip(y))
        {
            Close.Absolute(expected, actual, 1e-307 + (1e-15 * expected));
        }
    }

    private static NativeBlas? Blas(bool native)
    {
        var blas = native ? NativeBlas.Load(null) : null;
        Repository.Require(!native || blas is not null, "OpenBLAS is not installed.");
        return blas;
    }
}

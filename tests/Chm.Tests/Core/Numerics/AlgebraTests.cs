using Chm.Core.Numerics;

namespace Chm.Tests.Core.Numerics;

public sealed class AlgebraTests
{
    [Fact]
    public void RiccatiSolutionsAndExponentialsMatchSciPy() => Assert.All(Repository.Independent["riccati"]!.AsArray(), problem =>
    {
        Matrix a = problem!["a"].Matrix(), b = problem["b"].Matrix(), q = problem["q"].Matrix(), r = problem["r"].Matrix(), transition = new(a.Rows, a.Rows);
        Close.Relative(problem["continuous"].Matrix().Data, Riccati.Continuous(a, b, q, r)!.Data, 1e-7);
        Close.Relative(problem["discrete"].Matrix().Data, Riccati.Discrete(a, b, q, r)!.Data, 1e-7);
        new ZeroOrderHold(a.Rows).Compute(a, 0.7, transition);
        Close.Relative(problem["exponential"].Matrix().Data, transition.Data, 1e-10);
    });

    [Fact]
    public void AnUnreachableUnstableModeHasNoRiccatiSolution()
    {
        Matrix a = Matrix.Diagonal([2, -0.5]), b = new(2, 1, [0, 1]), q = Matrix.Diagonal([1, 1]), r = Matrix.Diagonal([1]);
        Assert.Null(Riccati.Continuous(a, b, q, r));
        Assert.Null(Riccati.Discrete(a, b, q, r));
    }

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public void ProductsAgreeWithScalarLoops(bool native)
    {
        var (random, blas) = (new Random(1), Blas(native));
        foreach (var (rows, columns, length) in new[] { (1, 1, 1), (7, 5, 3), (70, 131, 1030), (100, 100, 513) })
        {
            Matrix a = new(rows, length + 2, random.Vector(rows * (length + 2))), other = new(columns, length, random.Vector(columns * length));
            foreach (var b in new[] { a, other })
            {
                var product = new Matrix(rows, b.Rows);
                Dense.AddBand(a, 0, rows / 2, b, length, product, blas);
                Dense.AddBand(a, rows / 2, rows, b, length, product, blas);
                if (b == a)
                {
                    product.MirrorLowerTriangle();
                }

                Close.Absolute(Matrix.Build(rows, b.Rows, (i, j) => SmallMatrices.Dot(a[i][..length], b[j])).Data, product.Data, 1e-11);
            }
        }
    }

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public void EigenvectorsAreOrthonormalAndRebuildTheMatrix(bool native)
    {
        var (random, blas) = (new Random(2), Blas(native));
        foreach (var (n, rank) in new[] { (1, 1), (2, 2), (9, 0), (30, 3), (90, 90) })
        {
            var matrix = new Matrix(n, rank, random.Vector(n * rank)).Gram();
            var eigen = new SymmetricEigen(matrix, blas);
            Close.Absolute(Matrix.Diagonal([.. eigen.Values.Select(_ => 1.0)]).Data, eigen.Vectors.Gram().Data, 1e-13);
            Close.Absolute(matrix.Data, Matrix.Build(n, n, (i, j) => eigen.Values.Select((s, k) => s * eigen.Vectors[k, i] * eigen.Vectors[k, j]).Sum()).Data, 1e-11);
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
        double[] x = [-1e9, -709, -700, -1.5, 0, 1e-9, 30, 709, -20], y = new double[x.Length];
        VectorMath.Exp(x, y);
        Assert.All(x.Zip(y), pair => Close.Absolute(Math.Exp(pair.First), pair.Second, 1e-307 + (1e-15 * Math.Exp(pair.First))));
    }

    private static NativeBlas? Blas(bool native)
    {
        var blas = native ? NativeBlas.Load(null) : null;
        Repository.Require(!native || blas is not null, "OpenBLAS is not installed.");
        return blas;
    }
}

using System.Runtime.InteropServices;

namespace Chm.Core.Numerics;

/// <summary>
/// An LP64 BLAS and LAPACK library, through its Fortran symbols. <c>CHM_BLAS</c> is <c>managed</c> or a library's path;
/// without it, a system OpenBLAS is used if there is one.
/// </summary>
internal sealed unsafe class NativeBlas
{
    private static readonly Lazy<NativeBlas?> Loaded = new(() => Load(Environment.GetEnvironmentVariable("CHM_BLAS")));

    private readonly delegate* unmanaged<byte*, byte*, int*, int*, int*, double*, double*, int*, double*, int*, double*, double*, int*, nuint, nuint, void> gemm;
    private readonly delegate* unmanaged<byte*, byte*, int*, int*, double*, double*, int*, double*, double*, int*, nuint, nuint, void> syrk;
    private readonly delegate* unmanaged<byte*, byte*, int*, double*, int*, double*, double*, int*, int*, int*, int*, nuint, nuint, void> syevd;

    private NativeBlas(nint library)
    {
        gemm = (delegate* unmanaged<byte*, byte*, int*, int*, int*, double*, double*, int*, double*, int*, double*, double*, int*, nuint, nuint, void>)NativeLibrary.GetExport(library, "dgemm_");
        syrk = (delegate* unmanaged<byte*, byte*, int*, int*, double*, double*, int*, double*, double*, int*, nuint, nuint, void>)NativeLibrary.GetExport(library, "dsyrk_");
        syevd = (delegate* unmanaged<byte*, byte*, int*, double*, int*, double*, double*, int*, int*, int*, int*, nuint, nuint, void>)NativeLibrary.GetExport(library, "dsyevd_");

        // Chm divides the work itself, in an order that does not depend on the number of cores.
        if (NativeLibrary.TryGetExport(library, "openblas_set_num_threads", out nint setThreads))
        {
            ((delegate* unmanaged<int, void>)setThreads)(1);
        }
    }

    public static NativeBlas? Instance => Loaded.Value;

    public static NativeBlas? Load(string? setting)
    {
        if (string.Equals(setting, "managed", StringComparison.OrdinalIgnoreCase))
        {
            return null;
        }

        string[] candidates = string.IsNullOrEmpty(setting) ? ["libopenblas.so.0", "libopenblas.dylib", "libopenblas.dll"] : [setting];
        foreach (string name in candidates)
        {
            if (NativeLibrary.TryLoad(name, out nint library) && "dgemm_ dsyrk_ dsyevd_".Split(' ').All(symbol => NativeLibrary.TryGetExport(library, symbol, out _)))
            {
                return new NativeBlas(library);
            }
        }

        return string.IsNullOrEmpty(setting)
            ? null
            : throw new InputException($"CHM_BLAS is {Text.Quote(setting)}, which is no library with dgemm_, dsyrk_ and dsyevd_. Set it to 'managed' or to the path of an LP64 BLAS with LAPACK.");
    }

    // Row-major C += A·Bᵀ is column-major Cᵀ += B·Aᵀ, where Fortran sees each operand transposed.
    public void AddProducts(double* a, int strideA, int rows, double* b, int strideB, int columns, int length, double* c, int strideC)
    {
        byte transposed = (byte)'T', plain = (byte)'N';
        double one = 1;
        gemm(&transposed, &plain, &columns, &rows, &length, &one, b, &strideB, a, &strideA, &one, c, &strideC, 1, 1);
    }

    public void AddGram(double* a, int strideA, int rows, int length, double* c, int strideC)
    {
        byte upper = (byte)'U', transposed = (byte)'T';
        double one = 1;
        syrk(&upper, &transposed, &rows, &length, &one, a, &strideA, &one, c, &strideC, 1, 1);
    }

    /// <summary>Overwrites a symmetric matrix with its eigenvectors, one per row.</summary>
    public void Diagonalize(Matrix matrix, double[] values)
    {
        int n = matrix.Rows, size = 1 + (6 * n) + (2 * n * n), integers = 3 + (5 * n), info;
        byte vectors = (byte)'V', upper = (byte)'U';
        fixed (double* a = matrix.Data, w = values, work = new double[size])
        fixed (int* integerWork = new int[integers])
        {
            syevd(&vectors, &upper, &n, a, &n, w, work, &size, integerWork, &integers, &info, 1, 1);
        }

        if (info != 0)
        {
            throw new ConvergenceException($"LAPACK's symmetric eigensolver failed with code {info}.");
        }
    }
}

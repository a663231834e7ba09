using System.Runtime.InteropServices;

// Fortran takes every argument by reference, and after them the length of each character argument.
using unsafe Gemm = delegate* unmanaged<
    byte*, byte*, int*, int*, int*, double*, double*, int*, double*, int*, double*, double*, int*, nuint, nuint, void>;
using unsafe Syevd = delegate* unmanaged<
    byte*, byte*, int*, double*, int*, double*, double*, int*, int*, int*, int*, nuint, nuint, void>;
using unsafe Syrk = delegate* unmanaged<
    byte*, byte*, int*, int*, double*, double*, int*, double*, double*, int*, nuint, nuint, void>;

namespace Chm.Core.Numerics;

/// <summary>
/// An LP64 BLAS and LAPACK library, through its Fortran symbols. <c>CHM_BLAS</c> is <c>managed</c> or a library's path;
/// without it, a system OpenBLAS is used if there is one.
/// </summary>
/// <remarks>Fortran stores by columns, so it sees each of these matrices transposed, and lower as upper.</remarks>
internal sealed unsafe class NativeBlas
{
    private const string GemmSymbol = "dgemm_";
    private const string SyrkSymbol = "dsyrk_";
    private const string SyevdSymbol = "dsyevd_";
    private const nuint FlagLength = 1;

    private static readonly string[] SystemLibraries = ["libopenblas.so.0", "libopenblas.dylib", "libopenblas.dll"];
    private static readonly Lazy<NativeBlas?> Loaded = new(() => Load(Environment.GetEnvironmentVariable("CHM_BLAS")));

    private readonly Gemm gemm;
    private readonly Syrk syrk;
    private readonly Syevd syevd;

    private NativeBlas(nint library)
    {
        gemm = (Gemm)NativeLibrary.GetExport(library, GemmSymbol);
        syrk = (Syrk)NativeLibrary.GetExport(library, SyrkSymbol);
        syevd = (Syevd)NativeLibrary.GetExport(library, SyevdSymbol);

        // Chm divides the work itself, in an order that does not depend on the number of cores.
        if (NativeLibrary.TryGetExport(library, "openblas_set_num_threads", out nint address))
        {
            var setThreads = (delegate* unmanaged<int, void>)address;
            setThreads(1);
        }
    }

    /// <summary>The library that <c>CHM_BLAS</c> selects, loaded on first use. Null means managed code.</summary>
    public static NativeBlas? Instance => Loaded.Value;

    public static NativeBlas? Load(string? setting)
    {
        if (string.IsNullOrEmpty(setting))
        {
            return SystemLibraries.Select(TryLoad).FirstOrDefault(blas => blas is not null);
        }

        if (setting.Equals("managed", StringComparison.OrdinalIgnoreCase))
        {
            return null;
        }

        return TryLoad(setting) ?? throw new InputException(
            $"CHM_BLAS is {Text.Quote(setting)}, which is no library with {GemmSymbol}, {SyrkSymbol} and "
            + $"{SyevdSymbol}. Set it to 'managed' or to the path of an LP64 BLAS with LAPACK.");
    }

    /// <summary>C += A·Bᵀ, which to Fortran is Cᵀ += B·Aᵀ.</summary>
    public void AddProducts(PinnedBlock a, PinnedBlock b, PinnedBlock c)
    {
        byte transposed = (byte)'T';
        byte plain = (byte)'N';
        double one = 1;
        gemm(
            &transposed, &plain, &b.Rows, &a.Rows, &a.Columns,
            &one, b.Start, &b.Stride, a.Start, &a.Stride,
            &one, c.Start, &c.Stride,
            FlagLength, FlagLength);
    }

    /// <summary>C += A·Aᵀ, in the lower triangle only.</summary>
    public void AddGram(PinnedBlock a, PinnedBlock c)
    {
        byte upper = (byte)'U';
        byte transposed = (byte)'T';
        double one = 1;
        syrk(
            &upper, &transposed, &a.Rows, &a.Columns,
            &one, a.Start, &a.Stride,
            &one, c.Start, &c.Stride,
            FlagLength, FlagLength);
    }

    /// <summary>Overwrites a symmetric matrix with its eigenvectors, one per row.</summary>
    public void Diagonalize(Matrix matrix, double[] values)
    {
        byte withVectors = (byte)'V';
        byte upper = (byte)'U';
        int n = matrix.Rows;

        // The least workspace that dsyevd accepts.
        int workLength = 1 + (6 * n) + (2 * n * n);
        int integerWorkLength = 3 + (5 * n);
        int status;
        fixed (double* entries = matrix.Data, eigenvalues = values, work = new double[workLength])
        fixed (int* integerWork = new int[integerWorkLength])
        {
            syevd(
                &withVectors, &upper, &n, entries, &n, eigenvalues,
                work, &workLength, integerWork, &integerWorkLength, &status,
                FlagLength, FlagLength);
        }

        if (status != 0)
        {
            throw new ConvergenceException($"LAPACK's symmetric eigensolver failed with code {status}.");
        }
    }

    private static NativeBlas? TryLoad(string name)
    {
        if (!NativeLibrary.TryLoad(name, out nint library))
        {
            return null;
        }

        string[] needed = [GemmSymbol, SyrkSymbol, SyevdSymbol];
        bool complete = needed.All(symbol => NativeLibrary.TryGetExport(library, symbol, out _));
        return complete ? new NativeBlas(library) : null;
    }
}

namespace Chm.Core;

/// <summary>
/// Sizes past which input is refused before it can exhaust time or memory. docs/limits.md lists them.
/// </summary>
internal static class SizeLimits
{
    // Files.
    public const long ScenarioBytes = 1 << 20;
    public const long ModelBytes = 256L << 20;
    public const long TableBytes = 16L << 30;
    public const long WorkbookBytes = 256L << 20;
    public const int LineLength = 1 << 20;

    // Equations and YAML.
    public const int Nesting = 100;
    public const int ExpressionDepth = 1000;
    public const int ExpressionSize = 100_000;
    public const int YamlNodes = 200_000;

    // Models and fits.
    public const int Variables = 100;
    public const int BasisTerms = 500;
    public const int Regressors = 2000;
    public const int Members = 5000;
    public const int Lambdas = 200;

    // Controllers and simulations.
    public const int Horizon = 1000;
    public const int DeadTimeSteps = 10_000;
    public const int PastMoves = 300;
    public const int Runs = 1_000_000;
    public const int Draws = 10_000;
    public const int Steps = 100_000_000;
    public const int GeneratedRows = 10_000_000;

    // The rest is left for the runtime, and for what a job's estimate of its memory leaves out.
    private const double UsableShareOfMemory = 0.7;
    private const double BytesPerMegabyte = 1e6;

    /// <summary>Refuses an amount that is past its limit, or is NaN.</summary>
    public static void Require(double amount, long limit, string what, string? key = null)
    {
        if (!(amount <= limit))
        {
            throw InputException.At(key ?? "", Exceeded(amount, limit, what));
        }
    }

    public static string Exceeded(double amount, long limit, string what) =>
        $"{what} is {Text.Number(amount, 10)}, past the limit of {limit}. Reduce it.";

    /// <summary>Refuses a job whose working set would not fit, before any of it is allocated.</summary>
    public static void RequireMemory(double bytes, string job, string remedy)
    {
        double usable = UsableShareOfMemory * GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        if (bytes > usable)
        {
            throw new InputException(
                $"{job} needs about {Megabytes(bytes)} of memory, and the limit here is {Megabytes(usable)}. {remedy}");
        }
    }

    private static string Megabytes(double bytes) => $"{Text.Number(bytes / BytesPerMegabyte, 3)} MB";
}

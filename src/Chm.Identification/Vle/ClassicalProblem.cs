using Chm.Core.Numerics;
using Chm.Identification.Mixtures;

namespace Chm.Identification.Vle;

/// <summary>The classical fit: one member, by nonlinear least squares on y and ln P.</summary>
internal sealed class ClassicalProblem(Binary binary, Measurement[] rows) : IMixtureProblem
{
    // These equations have more than one minimum, so the fit descends from the best few of a sample of their ranges.
    private const int Samples = 24, Descents = 3;

    // The result is reported as the classical constants, so each descent goes further than a search for members does.
    private const int Iterations = 60;
    private const double Tolerance = 1e-9;

    // A misfit below this share of another is that of a different minimum, and not the same one reached more closely.
    private const double AnotherMinimum = 0.999;

    public IReadOnlyList<IReadOnlyList<Parameter>> Families => binary.Parameters;

    /// <summary>For each row in turn, the error in y and that in ln P.</summary>
    public double[] Errors(Member member)
    {
        double[] errors = new double[2 * rows.Length];
        for (int r = 0; r < rows.Length; r++)
        {
            var row = rows[r];
            var predicted = Equilibrium.Of(binary.First, binary.Second, row.X, row.T, binary.Excess(member, row));
            errors[2 * r] = row.HasVapor ? predicted.Y - row.Y : 0;
            errors[(2 * r) + 1] = Math.Log(predicted.P / row.P);
        }

        return errors;
    }

    /// <summary>There is no residual to absorb any of the errors.</summary>
    public double[] Whiten(double[] errors, double lambda) => errors;

    public Result[] FitEachFamily() => [.. Enumerable.Range(0, binary.Families.Length).Select(Fit)];

    public Result FitBestFamily() => FitEachFamily().MinBy(fit => fit.Misfit)!;

    private static double Misfit(double[] errors)
    {
        double rms = VectorMath.Rms(errors);
        return double.IsNaN(rms) ? double.PositiveInfinity : rms;
    }

    private Result Fit(int family)
    {
        var parameters = binary.Parameters[family];
        var starts = Halton.Points(Samples, parameters.Length)
            .Select(point => new Member(family, parameters.At(point)))
            .OrderBy(member => Misfit(Errors(member)))
            .Take(Descents);
        var best = starts.Select(Descend).MinBy(fit => fit.Misfit)!;

        // The sample is coarse, and the best of it can all lie in a far valley while the minimum is near ideality.
        var nearIdeal = Descend(new Member(family, [.. parameters.Select(NearestToZero)]));
        return nearIdeal.Misfit < AnotherMinimum * best.Misfit ? nearIdeal : best;

        static double NearestToZero(Parameter parameter) => Math.Clamp(0, parameter.Low, parameter.High);
    }

    private Result Descend(Member start)
    {
        var search = new MemberSearch(this, double.PositiveInfinity);
        var found = search.Improve(start, iterations: Iterations, tolerance: Tolerance);
        return new Result(found.Member, Misfit(found.Errors));
    }

    /// <summary>A fitted member with its RMS error, which is infinite if the errors are not finite.</summary>
    public sealed record Result(Member Member, double Misfit);
}

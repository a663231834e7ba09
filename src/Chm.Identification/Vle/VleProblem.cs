using Chm.Core.Numerics;
using Chm.Identification.Mixtures;

namespace Chm.Identification.Vle;

/// <summary>The two components, and the families that a fit may mix, with their parameters.</summary>
internal sealed class Binary(Component first, Component second, ActivityFamily[] families, Parameter[][] parameters)
{
    private readonly double[] constants = ActivityEquations.Constants(first, second, families);

    public Binary(Component first, Component second, params ActivityFamily[] families)
        : this(first, second, families, Array.ConvertAll(families, ActivityEquations.Parameters))
    {
    }

    public Component First => first;

    public Component Second => second;

    public ActivityFamily[] Families => families;

    public Parameter[][] Parameters => parameters;

    public (double G, double Slope) Excess(Member member, Measurement at) => ActivityEquations.Evaluate(families[member.Family], constants, member.Theta, at.X, at.T);

    /// <summary>
    /// The same families with each energy kept within a tenth of its default range of a classical fit. Far-off members are
    /// steep near the pure ends, and a little weight on one buys a small gain at the last point with any value beyond it.
    /// </summary>
    public Binary Around(Member[] fits) => new(first, second, families, [.. fits.Select(fit => parameters[fit.Family].Select((p, k) =>
    {
        double reach = k < 2 ? ActivityEquations.Parameters(families[fit.Family])[k].HalfRange / 5 : double.PositiveInfinity;
        return new Parameter(p.Name, Math.Max(p.Low, fit.Theta[k] - reach), Math.Min(p.High, fit.Theta[k] + reach));
    }).ToArray())]);

    public VleModel Model(IReadOnlyList<Member> members, double[] weights, EndPinnedResidual residual) => new(
        first,
        second,
        [.. weights.IndicesWhere(weight => weight > 0).GroupBy(j => members[j].Family).OrderBy(group => group.Key).Select(group => group.Sum(j => weights[j]) is var total
            ? new FamilyShare(families[group.Key], total, new Mixture(parameters[group.Key], [.. group.Select(j => members[j].Theta)], [.. group.Select(j => weights[j] / total)]))
            : null!)],
        residual);
}

/// <summary>The classical fit: one member, by nonlinear least squares on y and ln P.</summary>
internal sealed class ClassicalProblem(Binary binary, Measurement[] rows) : IMixtureProblem
{
    public IReadOnlyList<IReadOnlyList<Parameter>> Families => binary.Parameters;

    public double[] Errors(Member member)
    {
        double[] errors = new double[2 * rows.Length];
        for (int i = 0; i < rows.Length; i++)
        {
            var point = VleModel.Solve(binary.First, binary.Second, rows[i].X, rows[i].T, binary.Excess(member, rows[i]));
            (errors[2 * i], errors[(2 * i) + 1]) = (double.IsNaN(rows[i].Y) ? 0 : point.Y - rows[i].Y, Math.Log(point.P / rows[i].P));
        }

        return errors;
    }

    public double[] Whiten(double[] errors, double lambda) => errors;

    /// <summary>The best of several descents, since these equations have more than one minimum. Its misfit is infinite if none is finite.</summary>
    public (Member Member, double Misfit) Fit(int family)
    {
        var (search, parameters) = (new MemberSearch(this, double.PositiveInfinity), binary.Parameters[family]);
        return Halton.Points(24, parameters.Length).Select(point => new Member(family, parameters.At(point))).OrderBy(member => Misfit(Errors(member))).Take(3)
            .Select(start => search.Improve(start, iterations: 60, tolerance: 1e-9)).Select(found => (found.Member, Misfit: Misfit(found.Errors))).MinBy(found => found.Misfit);

        static double Misfit(double[] errors) => VectorMath.Rms(errors) is var rms && double.IsNaN(rms) ? double.PositiveInfinity : rms;
    }
}

/// <summary>
/// The hybrid fit, linearised about a model. To first order δy = y(1 − y)·δg′ and δln P = δg + (y − x)·δg′, so each point
/// gives two rows that are linear in g, and the fit is the same QP as any other.
/// </summary>
internal sealed class LinearisedProblem : IMixtureProblem
{
    private readonly Binary binary;
    private readonly Measurement[] rows;
    private readonly (int Point, double OnG, double OnSlope)[] functionals;
    private readonly double[] offsets;

    /// <param name="binary">The components and families.</param>
    /// <param name="rows">The measurements.</param>
    /// <param name="about">The model to linearise about.</param>
    /// <param name="kernel">The residual's kernel.</param>
    /// <param name="pressureWeight">The weight of an error in ln P against one in y.</param>
    public LinearisedProblem(Binary binary, Measurement[] rows, VleModel about, EndPinnedKernel kernel, double pressureWeight)
    {
        (this.binary, this.rows, Kernel, PressureWeight) = (binary, rows, kernel, pressureWeight);
        var points = Array.ConvertAll(rows, row => about.At(row.X, row.T));
        int[] analysed = rows.IndicesWhere(row => !double.IsNaN(row.Y));
        functionals = [.. analysed.Select(i => (i, 0.0, points[i].Y * (1 - points[i].Y))), .. points.Select((point, i) => (i, pressureWeight, pressureWeight * (point.Y - point.X)))];
        offsets = [.. analysed.Select(i => points[i].Y - rows[i].Y), .. points.Select((point, i) => pressureWeight * Math.Log(point.P / rows[i].P))];
        VectorMath.Subtract(offsets, Apply(row => about.Excess(row.X, row.T)), offsets);
        Ridge = new Ridge(Matrix.FromRows([.. kernel.Features.Select(feature => Apply(row => feature.Evaluate(row.X)))], offsets.Length));
    }

    public IReadOnlyList<IReadOnlyList<Parameter>> Families => binary.Parameters;

    public EndPinnedKernel Kernel { get; }

    public double PressureWeight { get; }

    public Ridge Ridge { get; }

    public double[] Errors(Member member)
    {
        double[] errors = Apply(row => binary.Excess(member, row));
        VectorMath.Add(errors, offsets, errors);
        return errors;
    }

    public double[] Whiten(double[] errors, double lambda)
    {
        Ridge.Whiten(errors, lambda);
        return errors;
    }

    /// <summary>Minus the log marginal likelihood, up to a constant, with the residual as a Gaussian process and the noise level profiled out.</summary>
    public double Surprise(double objective, double lambda) =>
        (offsets.Length / 2.0 * Math.Log(objective + 1e-24)) + (Ridge.Spectrum.Sum(s => Math.Log(1 + (s / lambda))) / 2) - (rows.Length * Math.Log(PressureWeight));

    private double[] Apply(Converter<Measurement, (double G, double Slope)> excess)
    {
        var values = Array.ConvertAll(rows, excess);
        return Array.ConvertAll(functionals, f => (f.OnG * values[f.Point].G) + (f.OnSlope * values[f.Point].Slope));
    }
}

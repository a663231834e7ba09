using Chm.Core.Numerics;

namespace Chm.Identification.Koopman.Sums;

/// <summary>
/// Rows of the weak form ∫w·ψ̇ = −∫ẇ·ψ. Over each interval, with its input held, the trapezoid rule relates the change
/// in ψ to the rates at both ends. A window sums those relations under a bump, which is summation by parts: noise in ψ
/// meets only the bump's gentle slope, and uneven stamps need no resampling.
/// </summary>
/// <remarks>Points 2i and 2i + 1 are the two ends of interval i, both under that interval's input.</remarks>
internal sealed class WindowBlock : IRowBlock
{
    private const int MostWindows = WindowGroup.MostWindows;

    private readonly Regression regression;
    private readonly Basis basis;
    private readonly PointBlock points;

    /// <summary>For each window, the index of its first point.</summary>
    private readonly int[] firstPoints = new int[MostWindows];

    /// <summary>For each window, the weights that turn values at its points into their mean under the bump.</summary>
    private readonly Matrix quadrature;

    /// <summary>The measured mean of ψ̇: one row per term, one column per window.</summary>
    private readonly Matrix measuredRates;

    /// <summary>One member's Dψ·f: one row per term, one column per point.</summary>
    private readonly Matrix liftedRates;

    /// <summary>Every member's errors, one row each. Blocks that are never summed do without.</summary>
    private Matrix? memberErrors;

    private int pointsPerWindow;

    /// <param name="regression">The regression.</param>
    /// <param name="width">The most intervals in a window.</param>
    /// <param name="intervals">The most intervals in a group of windows.</param>
    public WindowBlock(Regression regression, int width, int intervals)
    {
        this.regression = regression;
        basis = regression.Basis;
        points = new PointBlock(regression.Family, regression.Regressors, 2 * intervals);
        quadrature = new Matrix(MostWindows, 2 * width);
        measuredRates = new Matrix(basis.Count, MostWindows);
        liftedRates = new Matrix(basis.Count, 2 * intervals);
        Regressors = new Matrix(regression.Regressors.Count, MostWindows);
    }

    public int Count { get; private set; }

    public Matrix Regressors { get; }

    public void Load(WindowGroup group)
    {
        Count = group.Starts.Length;
        pointsPerWindow = 2 * group.Width;
        LoadPoints(group);

        double[] differences = new double[pointsPerWindow];
        for (int w = 0; w < Count; w++)
        {
            int firstPoint = 2 * (group.Starts[w] - group.Starts[0]);
            firstPoints[w] = firstPoint;

            var time = group.Episode.Time.AsSpan(group.Starts[w], group.Width + 1);
            var weights = quadrature[w][..pointsPerWindow];
            double area = WeighUnderBump(time, weights, differences);
            double scale = group.Weight / area;
            VectorMath.Scale(scale, weights, weights);

            for (int a = 0; a < basis.Count; a++)
            {
                measuredRates[a, w] = scale * VectorMath.Dot(differences, points.Term(a)[firstPoint..]);
            }

            for (int j = 0; j < Regressors.Rows; j++)
            {
                Regressors[j, w] = VectorMath.Dot(weights, points.Regressors[j][firstPoint..]);
            }
        }
    }

    public void Errors(double[] coefficients, Span<double> errors, int stride)
    {
        points.Physics.Evaluate(coefficients);
        Array.Clear(liftedRates.Data);
        for (int e = 0; e < basis.Slopes.Length; e++)
        {
            var (term, state) = basis.Slopes[e];
            VectorMath.AddProduct(points.Slope(e), points.Physics.Output(state), liftedRates[term][..points.Count]);
        }

        for (int a = 0; a < basis.Count; a++)
        {
            for (int w = 0; w < Count; w++)
            {
                double meanRate = VectorMath.Dot(quadrature[w][..pointsPerWindow], liftedRates[a][firstPoints[w]..]);
                errors[(a * stride) + w] = meanRate - measuredRates[a, w];
            }
        }
    }

    public void AddTo(Moments moments)
    {
        memberErrors ??= new Matrix(regression.MemberCoefficients.Length, basis.Count * MostWindows);
        Array.Clear(memberErrors.Data);
        for (int j = 0; j < memberErrors.Rows; j++)
        {
            Errors(regression.MemberCoefficients[j], memberErrors[j], MostWindows);
        }

        var rowPerTerm = new Matrix(memberErrors.Rows * basis.Count, MostWindows, memberErrors.Data);
        moments.Rows += Count;
        Dense.AddProducts(memberErrors, memberErrors, memberErrors.Columns, moments.Errors);
        Dense.AddProducts(rowPerTerm, Regressors, Count, moments.Cross);
        Dense.AddProducts(Regressors, Regressors, Count, moments.Regressors);
    }

    /// <summary>Weighs each interval by the bump w = 1 − s², where s runs from −1 to 1 across the window.</summary>
    /// <param name="time">The times of the window's rows.</param>
    /// <param name="trapezoid">Receives the weights on the points that give ∫w·g from g.</param>
    /// <param name="differences">Receives those that give ∫w·ġ from g.</param>
    /// <returns>∫w.</returns>
    private static double WeighUnderBump(ReadOnlySpan<double> time, Span<double> trapezoid, Span<double> differences)
    {
        double duration = time[^1] - time[0];
        double area = 0;
        for (int i = 0; i + 1 < time.Length; i++)
        {
            double start = time[i] - time[0];
            double end = time[i + 1] - time[0];
            double s = ((start + end) / duration) - 1;
            double bump = 1 - (s * s);
            double share = bump * (time[i + 1] - time[i]);

            trapezoid[2 * i] = share / 2;
            trapezoid[(2 * i) + 1] = share / 2;
            differences[2 * i] = -bump;
            differences[(2 * i) + 1] = bump;
            area += share;
        }

        return area;
    }

    private void LoadPoints(WindowGroup group)
    {
        int stateCount = regression.Family.StateCount;
        int firstRow = group.Starts[0];
        int intervals = group.Intervals;
        for (int s = 0; s < stateCount; s++)
        {
            var state = group.Episode.Bridged[s].AsSpan(firstRow, intervals + 1);
            Interleave(state[..^1], state[1..], points.Physics.Column(s));
        }

        for (int k = 0; k < regression.Family.InputCount; k++)
        {
            var input = group.Episode.Inputs[k].AsSpan(firstRow, intervals);
            Interleave(input, input, points.Physics.Column(stateCount + k));
        }

        points.Load(2 * intervals);
    }

    private static void Interleave(ReadOnlySpan<double> starts, ReadOnlySpan<double> ends, Span<double> column)
    {
        for (int i = 0; i < starts.Length; i++)
        {
            column[2 * i] = starts[i];
            column[(2 * i) + 1] = ends[i];
        }
    }
}

using Chm.Core.Numerics;
using Chm.Identification.Logs;

namespace Chm.Identification.Koopman;

/// <summary>Overlapping windows of one unbroken stretch of a log. Each starts at a row and spans <paramref name="Width"/> intervals.</summary>
/// <param name="Episode">The log.</param>
/// <param name="Starts">The first row of each window, in order.</param>
/// <param name="Width">The intervals in a window.</param>
/// <param name="Weight">Less than 1 for a window cut short by its stretch, since it is noisier.</param>
/// <param name="Folds">The first and last block of time that the windows touch.</param>
internal sealed record WindowGroup(Episode Episode, int[] Starts, int Width, double Weight, (int First, int Last) Folds)
{
    public const int MostWindows = 32;

    public int Intervals => Starts[^1] + Width - Starts[0];
}

/// <summary>
/// Rows of the weak form ∫w·ψ̇ = −∫ẇ·ψ. Over each interval, with its input held, the trapezoid rule relates the change in ψ
/// to the rates at both ends. A window sums those relations under a bump, which is summation by parts: noise in ψ meets
/// only the bump's gentle slope, and uneven stamps need no resampling.
/// </summary>
internal sealed class WindowBlock : IRowBlock
{
    private readonly Regression regression;
    private readonly Basis basis;
    private readonly PointBlock points;
    private readonly Matrix weights, targets, lifted;
    private readonly int[] offsets = new int[WindowGroup.MostWindows];
    private Matrix? errors;
    private int span;

    public WindowBlock(Regression regression, int width, int intervals)
    {
        (this.regression, basis) = (regression, regression.Regressors.Basis);
        points = new PointBlock(regression.Family, regression.Regressors, 2 * intervals);
        (weights, lifted) = (new Matrix(WindowGroup.MostWindows, 2 * width), new Matrix(basis.Count, 2 * intervals));
        (targets, Regressors) = (new Matrix(basis.Count, WindowGroup.MostWindows), new Matrix(regression.Regressors.Count, WindowGroup.MostWindows));
    }

    public int Count { get; private set; }

    public Matrix Regressors { get; }

    public WindowBlock Load(WindowGroup group)
    {
        var (episode, n, first) = (group.Episode, regression.Family.StateCount, group.Starts[0]);
        (Count, span) = (group.Starts.Length, 2 * group.Width);

        // Points 2i and 2i + 1 are the ends of interval i, both under that interval's input.
        for (int c = 0; c < n + regression.Family.InputCount; c++)
        {
            var column = points.Physics.Column(c);
            double[] source = c < n ? episode.Bridged[c] : episode.Inputs[c - n];
            for (int i = 0; i < group.Intervals; i++)
            {
                (column[2 * i], column[(2 * i) + 1]) = (source[first + i], source[first + i + (c < n ? 1 : 0)]);
            }
        }

        points.Load(2 * group.Intervals);
        double[] differences = new double[span];
        for (int w = 0; w < Count; w++)
        {
            var time = episode.Time.AsSpan(group.Starts[w], group.Width + 1);
            var rule = weights[w][..span];
            double total = 0;
            for (int i = 0; i < group.Width; i++)
            {
                double s = ((time[i] - time[0] + (time[i + 1] - time[0])) / (time[^1] - time[0])) - 1, bump = 1 - (s * s), h = time[i + 1] - time[i];
                (differences[2 * i], differences[(2 * i) + 1], rule[2 * i], rule[(2 * i) + 1]) = (-bump, bump, bump * h / 2, bump * h / 2);
                total += bump * h;
            }

            VectorMath.Scale(group.Weight / total, rule, rule);
            offsets[w] = 2 * (group.Starts[w] - first);
            for (int a = 0; a < basis.Count; a++)
            {
                targets[a, w] = group.Weight / total * VectorMath.Dot(differences, points.Term(a)[offsets[w]..]);
            }

            for (int j = 0; j < Regressors.Rows; j++)
            {
                Regressors[j, w] = VectorMath.Dot(rule, points.Regressors[j][offsets[w]..]);
            }
        }

        return this;
    }

    public void Errors(double[] coefficients, Span<double> errors, int stride)
    {
        points.Physics.Evaluate(coefficients);
        Array.Clear(lifted.Data);
        for (int e = 0; e < basis.Slopes.Length; e++)
        {
            VectorMath.AddProduct(points.Slope(e), points.Physics.Output(basis.Slopes[e].State), lifted[basis.Slopes[e].Term][..points.Count]);
        }

        for (int a = 0; a < basis.Count; a++)
        {
            for (int w = 0; w < Count; w++)
            {
                errors[(a * stride) + w] = VectorMath.Dot(weights[w][..span], lifted[a][offsets[w]..]) - targets[a, w];
            }
        }
    }

    public void AddTo(Moments moments)
    {
        errors ??= new Matrix(regression.Members.Length, basis.Count * WindowGroup.MostWindows);
        Array.Clear(errors.Data);
        for (int j = 0; j < errors.Rows; j++)
        {
            Errors(regression.Members[j], errors[j], WindowGroup.MostWindows);
        }

        moments.Rows += Count;
        Dense.AddProducts(errors, errors, errors.Columns, moments.Errors);
        Dense.AddProducts(new Matrix(errors.Rows * basis.Count, WindowGroup.MostWindows, errors.Data), Regressors, Count, moments.Cross);
        Dense.AddProducts(Regressors, Regressors, Count, moments.Regressors);
    }
}

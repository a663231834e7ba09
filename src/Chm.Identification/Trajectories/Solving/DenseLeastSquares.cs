using Chm.Core.Numerics;

namespace Chm.Identification.Trajectories.Solving;

/// <summary>Levenberg–Marquardt for a few bounded unknowns, whose errors come with their whole Jacobian.</summary>
/// <param name="evaluate">The errors at some unknowns, or null where they do not exist.</param>
/// <param name="lower">The unknowns' lower bounds.</param>
/// <param name="upper">Their upper bounds.</param>
internal sealed class DenseLeastSquares(
    Func<double[], DenseLeastSquares.Errors?> evaluate,
    double[] lower,
    double[] upper) : LevenbergMarquardt.IProblem<DenseLeastSquares.Point>
{
    /// <summary>The best point found, or null if the start has no errors.</summary>
    public Point? Minimize(double[] start, int iterations, double tolerance) =>
        At(start) is { } first ? LevenbergMarquardt.Minimize(this, first, iterations, tolerance).Point : null;

    public double Cost(Point point) => point.Cost;

    public LevenbergMarquardt.ILinearisation<Point> Linearise(Point point) => new Linearisation(this, point);

    private Point? At(double[] unknowns)
    {
        var errors = evaluate(unknowns);
        bool exists = errors is not null
            && VectorMath.AllFinite(errors.Values)
            && VectorMath.AllFinite(errors.Jacobian.Data);
        return exists ? new Point(unknowns, errors!, VectorMath.Dot(errors!.Values, errors.Values)) : null;
    }

    private Point? Step(Point from, Matrix curvature, double[] gradient)
    {
        double[] least = [.. lower.Zip(from.Unknowns, (bound, value) => bound - value)];
        double[] most = [.. upper.Zip(from.Unknowns, (bound, value) => bound - value)];
        if (BoxQp.Solve(curvature, gradient, least, most, out double[] step).Status != QpStatus.Optimal)
        {
            return null;
        }

        VectorMath.Add(step, from.Unknowns, step);
        return At(step);
    }

    /// <param name="Values">The errors.</param>
    /// <param name="Jacobian">A row for each unknown, of the errors' derivatives by it.</param>
    public sealed record Errors(double[] Values, Matrix Jacobian)
    {
        /// <summary>From rows that each hold an error's derivatives and then the error.</summary>
        public static Errors FromRows(IReadOnlyList<double[]> rows, int unknowns) =>
            new([.. rows.Select(row => row[unknowns])], Matrix.Build(unknowns, rows.Count, (k, i) => rows[i][k]));
    }

    public sealed record Point(double[] Unknowns, Errors Errors, double Cost);

    private sealed class Linearisation(DenseLeastSquares problem, Point point)
        : LevenbergMarquardt.ILinearisation<Point>
    {
        private readonly Matrix curvature = point.Errors.Jacobian.Gram();
        private readonly double[] gradient = point.Errors.Jacobian.Times(point.Errors.Values);

        public Point? Trial(double damping)
        {
            int count = curvature.Rows;
            var damped = Matrix.Build(count, count, (i, j) => curvature[i, j] * (i == j ? 1 + damping : 1));
            return problem.Step(point, damped, gradient);
        }
    }
}

using static Chm.Core.Numerics.LevenbergMarquardt;

namespace Chm.Tests.Core.Numerics;

public sealed class LevenbergMarquardtTests
{
    private static readonly Point ClassicStart = new(-1.2, 1);

    [Fact]
    public void FindsTheMinimumOfRosenbrocksValley()
    {
        var result = Minimize(new Rosenbrock(), ClassicStart, iterations: 100, tolerance: 1e-12);

        Assert.Equal(Ending.Converged, result.Ending);
        Assert.Equal(1, result.Point.X, 1e-10);
        Assert.Equal(1, result.Point.Y, 1e-10);
    }

    [Fact]
    public void StopsOnceAStepGainsLessThanTheTolerance()
    {
        // A constant in the cost moves no step, but makes every gain a tiny share of it.
        var problem = new Rosenbrock { Floor = 1e6 };

        var result = Minimize(problem, ClassicStart, iterations: 100, tolerance: 1e-3);

        Assert.Equal(Ending.Converged, result.Ending);
        Assert.Equal(1, problem.Linearisations);
    }

    [Fact]
    public void KeepsItsGainWhenTheIterationsRunOut()
    {
        var problem = new Rosenbrock();

        var result = Minimize(problem, ClassicStart, iterations: 3, tolerance: 1e-12);

        Assert.Equal(Ending.OutOfIterations, result.Ending);
        Assert.Equal(3, problem.Linearisations);
        Assert.True(problem.Cost(result.Point) < problem.Cost(ClassicStart));
    }

    [Fact]
    public void DampsMoreWhenTheProblemHasNoTrial()
    {
        var result = Minimize(new Rosenbrock { LongestStep = 0.1 }, ClassicStart, iterations: 500, tolerance: 1e-12);

        Assert.Equal(1, result.Point.X, 1e-10);
        Assert.Equal(1, result.Point.Y, 1e-10);
    }

    [Fact]
    public void StallsAtTheStartWhenNoDampingGivesATrial()
    {
        var result = Minimize(new Rosenbrock { LongestStep = 0 }, ClassicStart, iterations: 100, tolerance: 1e-12);

        Assert.Equal(Ending.Stalled, result.Ending);
        Assert.Same(ClassicStart, result.Point);
    }

    [Theory]
    [InlineData(double.NaN)]
    [InlineData(double.PositiveInfinity)]
    public void StallsWhenTheCostIsNotFinite(double floor)
    {
        var result = Minimize(new Rosenbrock { Floor = floor }, ClassicStart, iterations: 100, tolerance: 1e-12);

        Assert.Equal(Ending.Stalled, result.Ending);
    }

    private sealed record Point(double X, double Y)
    {
        public double R1 => 10 * (Y - (X * X));

        public double R2 => 1 - X;
    }

    /// <summary>The residuals 10(y − x²) and 1 − x, which both vanish at (1, 1).</summary>
    private sealed class Rosenbrock : IProblem<Point>
    {
        public double Floor { get; init; }

        public double LongestStep { get; init; } = double.PositiveInfinity;

        public int Linearisations { get; private set; }

        public double Cost(Point point) => Floor + (point.R1 * point.R1) + (point.R2 * point.R2);

        public ILinearisation<Point> Linearise(Point point)
        {
            Linearisations++;
            return new NormalEquations(point, LongestStep);
        }
    }

    /// <summary>Solves (JᵀJ + μ·diag JᵀJ)·step = −Jᵀr by Cramer's rule, with J = [−20x, 10; −1, 0].</summary>
    private sealed class NormalEquations(Point at, double longestStep) : ILinearisation<Point>
    {
        public Point? Trial(double damping)
        {
            double xx = ((400 * at.X * at.X) + 1) * (1 + damping);
            double xy = -200 * at.X;
            double yy = 100 * (1 + damping);
            double slopeX = (-20 * at.X * at.R1) - at.R2;
            double slopeY = 10 * at.R1;

            double determinant = (xx * yy) - (xy * xy);
            double dx = ((xy * slopeY) - (yy * slopeX)) / determinant;
            double dy = ((xy * slopeX) - (xx * slopeY)) / determinant;
            return double.Hypot(dx, dy) > longestStep ? null : new Point(at.X + dx, at.Y + dy);
        }
    }
}

using Chm.Core.Numerics;

namespace Chm.Identification.LeastSquares;

/// <summary>Second-order finite differences about a point, which never leave the parameters' ranges.</summary>
internal sealed class Stencil
{
    public Stencil(IReadOnlyList<Parameter> parameters, Probe probe)
    {
        List<double[]> points = [probe.Theta];
        foreach (var (k, step) in probe.Steps.Index())
        {
            double value = probe.Theta[k];
            double forward = value + step <= parameters[k].High ? step : -2 * step;
            double backward = value - step >= parameters[k].Low ? -step : 2 * step;
            points.Add(Moved(probe.Theta, k, forward));
            points.Add(Moved(probe.Theta, k, backward));
        }

        Points = [.. points];
    }

    /// <summary>The point itself, then two neighbours for each parameter.</summary>
    public double[][] Points { get; }

    /// <summary>The slope of the parabola through a parameter's three points.</summary>
    /// <param name="parameter">The parameter.</param>
    /// <param name="changes">For each of the neighbours, a row of its values less those at the point itself.</param>
    /// <param name="derivative">Receives the slope for as many columns as it has room for.</param>
    public void Differentiate(int parameter, Matrix changes, Span<double> derivative)
    {
        int first = (2 * parameter) + 1;
        int second = first + 1;
        double a = Points[first][parameter] - Points[0][parameter];
        double b = Points[second][parameter] - Points[0][parameter];
        VectorMath.Scale(b / a / (b - a), changes[first][..derivative.Length], derivative);
        VectorMath.AddScaled(a / b / (a - b), changes[second][..derivative.Length], derivative);
    }

    private static double[] Moved(double[] theta, int parameter, double offset)
    {
        double[] moved = [.. theta];
        moved[parameter] += offset;
        return moved;
    }
}

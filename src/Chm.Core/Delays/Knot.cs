namespace Chm.Core.Delays;

/// <summary>A signal from one time until the next knot: Value + Slope·s + Quadratic·s² + Cubic·s³, s later.</summary>
internal readonly record struct Knot(
    double Time,
    double Value,
    double Slope = 0,
    double Quadratic = 0,
    double Cubic = 0)
{
    /// <summary>The cubic that has the given values and slopes at both ends of an interval.</summary>
    public static Knot Hermite(double time, double length, double value, double slope, double endValue, double endSlope)
    {
        double secant = (endValue - value) / length;
        double quadratic = ((3 * secant) - (2 * slope) - endSlope) / length;
        double cubic = (slope + endSlope - (2 * secant)) / (length * length);
        return new Knot(time, value, slope, quadratic, cubic);
    }

    public double ValueAt(double time)
    {
        double s = time - Time;
        return Value + (s * (Slope + (s * (Quadratic + (s * Cubic)))));
    }

    public double SlopeAt(double time)
    {
        double s = time - Time;
        return Slope + (s * ((2 * Quadratic) + (s * (3 * Cubic))));
    }
}

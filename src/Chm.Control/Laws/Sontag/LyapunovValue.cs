using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>V and its gradient as numbers, at errors z in half-ranges from the target.</summary>
internal sealed class LyapunovValue(SontagDesign design, Sampling sampling)
{
    private readonly Dynamics frame = design.Setup.Frame;

    // The discrete P sums a cost over steps, so h·P is what tends to the continuous one.
    private readonly double factor = design.Scale * (sampling.Period > 0 ? sampling.Period : 1);
    private Matrix cost = new(0, 0);

    // For a V that is an expression.
    private readonly double[] origin = new double[design.Coefficients.Origin.End];
    private readonly double[] x = new double[design.Setup.Frame.StateCount];
    private readonly double[] results = new double[1 + design.Setup.Frame.StateCount];
    private SteadyPoint target = new(design.Setup.Model, design.Setup.Frame);

    public void Aim(SteadyPoint target, Regulator regulator)
    {
        this.target = target;
        cost = regulator.Cost;
        if (!design.NeedsRiccati)
        {
            design.Origin.Evaluate(target.State, [], [], origin);
        }
    }

    /// <summary>Returns V, and writes its slope along each entry of z.</summary>
    public double At(ReadOnlySpan<double> errors, Span<double> gradient) =>
        design.NeedsRiccati ? Quadratic(errors, gradient) : Expression(errors, gradient);

    private double Quadratic(ReadOnlySpan<double> errors, Span<double> gradient)
    {
        for (int i = 0; i < gradient.Length; i++)
        {
            gradient[i] = 2 * factor * SmallMatrices.Dot(cost[i], errors);
        }

        return SmallMatrices.Dot(gradient, errors) / 2;
    }

    private double Expression(ReadOnlySpan<double> errors, Span<double> gradient)
    {
        for (int s = 0; s < x.Length; s++)
        {
            x[s] = target.StateAt(s, errors[s]);
        }

        design.ValueAndGradient!.Evaluate(x, origin, [], results);
        for (int s = 0; s < x.Length; s++)
        {
            gradient[s] = results[1 + s] * frame.StateScale[s];
        }

        return results[0];
    }
}

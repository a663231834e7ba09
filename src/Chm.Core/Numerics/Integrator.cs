using System.Runtime.CompilerServices;

namespace Chm.Core.Numerics;

/// <summary>How differential equations are integrated.</summary>
public enum IntegrationMethod
{
    /// <summary>Explicit, changing to stiff and back as the equations demand.</summary>
    Auto,

    /// <summary>The Dormand–Prince pair of orders 5 and 4.</summary>
    Explicit,

    /// <summary>Hairer and Wanner's L-stable Rosenbrock pair RODAS, of orders 4 and 3.</summary>
    Stiff,
}

/// <summary>The right-hand side of an autonomous system ẏ = F(y).</summary>
internal interface IOdeSystem
{
    void Rate(ReadOnlySpan<double> y, Span<double> rate);
}

/// <summary>Adaptive integration with error control and dense output. It allocates nothing once built.</summary>
internal sealed class Integrator
{
    private readonly IOdeSystem system;
    private readonly double[] centre, scale;
    private readonly double tolerance;
    private readonly IntegrationMethod method;
    private readonly DormandPrince explicitStepper;
    private readonly Rodas stiffStepper;
    private double[] y, next, rate, nextRate;
    private double time, start, step;
    private bool stiff, lastWasStiff;
    private int evidence;

    /// <param name="system">The equations.</param>
    /// <param name="size">The length of y. Entries past those of <paramref name="scale"/> are quadratures, left out of the error.</param>
    /// <param name="centre">The point from which each entry's size is measured.</param>
    /// <param name="scale">Each entry's typical excursion. Its local error stays below tolerance·(|y − centre| + scale/100).</param>
    /// <param name="tolerance">The relative tolerance.</param>
    /// <param name="method">The method.</param>
    public Integrator(IOdeSystem system, int size, double[] centre, double[] scale, double tolerance = 1e-8, IntegrationMethod method = IntegrationMethod.Auto)
    {
        (this.system, this.centre, this.scale, this.tolerance, this.method) = (system, centre, scale, tolerance, method);
        (y, next, rate, nextRate) = (new double[size], new double[size], new double[size], new double[size]);
        (explicitStepper, stiffStepper) = (new DormandPrince(system, size), new Rodas(system, size, scale));
        Reset();
    }

    /// <summary>Attempted steps since the last reset.</summary>
    public long Steps { get; private set; }

    /// <summary>Forgets the step size and the method in use, so that a run does not depend on the one before.</summary>
    public void Reset() => (step, stiff, evidence, Steps) = (0, method == IntegrationMethod.Stiff, 0, 0);

    /// <summary>Continues from a new point, as is needed whenever the equations jump.</summary>
    public void Restart(double t, ReadOnlySpan<double> state)
    {
        time = start = t;
        state.CopyTo(y);
        system.Rate(y, rate);
    }

    /// <summary>
    /// Writes y(t), stepping as far as needed but never past <paramref name="stop"/>. False if the solution ceases to
    /// exist before t, or needs an absurd number of steps.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Advance(double t, double stop, Span<double> result)
    {
        for (int attempts = 0; time < t; attempts++)
        {
            step = step > 0 ? step : t - time;
            bool last = time + (1.01 * step) >= stop;
            double h = last ? stop - time : step;
            if (attempts > 1_000_000 || time + h == time || step < 1e-16 * (t - time))
            {
                return false;
            }

            Steps++;
            double error = Norm(stiff ? stiffStepper.Attempt(y, rate, h, next, nextRate) : explicitStepper.Attempt(y, rate, h, next, nextRate));
            double factor = double.IsNaN(error) ? 0.2 : Math.Clamp(0.9 * MathF.Pow((float)error, stiff ? -0.125f : -0.1f), 0.2, 8);
            step = last && error <= 1 ? Math.Max(step, h * factor) : h * factor;
            if (error <= 1)
            {
                (start, time, lastWasStiff) = (time, last ? stop : time + h, stiff);
                (y, next, rate, nextRate) = (next, y, nextRate, rate);
                ChooseMethod(h);
            }
        }

        if (t == time)
        {
            y.CopyTo(result);
        }
        else if (lastWasStiff)
        {
            stiffStepper.Interpolate(next, y, (t - start) / (time - start), result);
        }
        else
        {
            explicitStepper.Interpolate(next, nextRate, y, rate, time - start, (t - start) / (time - start), result);
        }

        return true;
    }

    // The mean square of the error over its allowance.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Norm(double[] error)
    {
        double sum = 0;
        for (int i = 0; i < scale.Length; i++)
        {
            double ratio = error[i] / ((tolerance * (Math.Abs(y[i] - centre[i]) + (0.01 * scale[i]))) + (1e-15 * Math.Abs(y[i])));
            sum += (ratio * ratio) + (0 * next[i]) + (0 * nextRate[i]);
        }

        return sum / scale.Length;
    }

    // The explicit method is stable only for h·|λ| below about 3.3. Steps that keep near that bound mean stiffness.
    private void ChooseMethod(double h)
    {
        if (method == IntegrationMethod.Auto)
        {
            bool other = stiff ? h * stiffStepper.JacobianNorm < 0.5 : explicitStepper.IsNearStabilityLimit(h, y, rate, scale);
            evidence = other ? evidence + 1 : Math.Max(0, evidence - 1);
            (stiff, evidence) = evidence >= 15 ? (!stiff, 0) : (stiff, evidence);
        }
    }
}

using System.Runtime.CompilerServices;

namespace Chm.Core.Numerics;

/// <summary>Adaptive integration with error control and dense output. It allocates nothing once built.</summary>
/// <remarks>
/// Each attempt takes a step by <see cref="DormandPrince"/> or <see cref="Rodas"/>, measures its error against the
/// tolerance, and sizes the next step from that. An accepted step also counts for or against a change of method.
/// Steps run past the times that are asked for, and the result there is interpolated.
/// </remarks>
internal sealed class Integrator
{
    // A step is stretched by up to 1% to land on the stop, so that no sliver is left.
    private const double Stretch = 1.01;

    // The next step aims a little under the tolerance, and changes by a bounded factor, so that few are rejected.
    private const double Safety = 0.9;
    private const double SmallestStepFactor = 0.2;
    private const double LargestStepFactor = 8;

    // The error estimates grow as h⁵ and h⁴, and they are measured squared.
    private const float ExplicitExponent = -1f / 10;
    private const float StiffExponent = -1f / 8;

    // An entry at its centre is still allowed some error, and none is asked to beat its own rounding.
    private const double SmallestShareOfScale = 0.01;
    private const double Rounding = 1e-15;

    // Past either of these the solution is taken not to exist.
    private const int MostAttempts = 1_000_000;
    private const double SmallestShareOfInterval = 1e-16;

    // The explicit method is stable only for h·|λ| below about 3.3. Steps that keep near that bound mean stiffness,
    // and steps that keep far below it mean none. One step proves little, so the evidence has to add up.
    private const double NearStabilityLimit = 2;
    private const double FarBelowStabilityLimit = 0.5;
    private const int EvidenceToChange = 15;

    private readonly IOdeSystem system;
    private readonly double[] centre;
    private readonly double[] scale;
    private readonly double tolerance;
    private readonly IntegrationMethod method;
    private readonly DormandPrince explicitStepper;
    private readonly Rodas stiffStepper;

    // The point that has been reached.
    private double time;
    private double[] y;
    private double[] rate;

    // The other end of the latest step: its trial end during an attempt, and its start once it is accepted.
    private double[] otherY;
    private double[] otherRate;
    private double lastStepStart;
    private bool lastStepWasStiff;

    // How to go on. The size is zero until a first step has been tried.
    private double stepSize;
    private bool stiff;
    private int evidenceForChange;

    /// <param name="system">The equations.</param>
    /// <param name="size">
    /// The length of y. Entries past those of <paramref name="scale"/> are quadratures, left out of the error.
    /// </param>
    /// <param name="centre">The point from which each entry's size is measured.</param>
    /// <param name="scale">
    /// Each entry's typical excursion. Its local error stays below tolerance·(|y − centre| + scale/100).
    /// </param>
    /// <param name="tolerance">The relative tolerance.</param>
    /// <param name="method">The method.</param>
    public Integrator(
        IOdeSystem system,
        int size,
        double[] centre,
        double[] scale,
        double tolerance = 1e-8,
        IntegrationMethod method = IntegrationMethod.Auto)
    {
        this.system = system;
        this.centre = centre;
        this.scale = scale;
        this.tolerance = tolerance;
        this.method = method;
        explicitStepper = new DormandPrince(system, size);
        stiffStepper = new Rodas(system, size, scale);
        y = new double[size];
        rate = new double[size];
        otherY = new double[size];
        otherRate = new double[size];
        Reset();
    }

    /// <summary>Attempted steps since the last reset.</summary>
    public long Steps { get; private set; }

    /// <summary>Where the last step ended.</summary>
    public double Time => time;

    /// <summary>Forgets the step size and the method in use, so that a run does not depend on the one before.</summary>
    public void Reset()
    {
        stepSize = 0;
        stiff = method == IntegrationMethod.Stiff;
        evidenceForChange = 0;
        Steps = 0;
    }

    /// <summary>Continues from a new point, as is needed whenever the equations jump.</summary>
    public void Restart(double t, ReadOnlySpan<double> state)
    {
        time = t;
        lastStepStart = t;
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
            if (attempts > MostAttempts || !TryAttempt(t, stop))
            {
                return false;
            }
        }

        Interpolate(t, result);
        return true;
    }

    /// <summary>Takes one step towards a stop, and writes y at its end. False as for <see cref="Advance"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryStep(double stop, Span<double> result)
    {
        for (double start = time; time == start;)
        {
            if (!TryAttempt(stop, stop))
            {
                return false;
            }
        }

        y.CopyTo(result);
        return true;
    }

    /// <summary>Tries a step, keeps it if it is good enough, and sizes the next. False if steps have stalled.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryAttempt(double t, double stop)
    {
        stepSize = stepSize > 0 ? stepSize : t - time;
        bool landsOnStop = time + (Stretch * stepSize) >= stop;
        double h = landsOnStop ? stop - time : stepSize;
        if (time + h == time || stepSize < SmallestShareOfInterval * (t - time))
        {
            return false;
        }

        double error = Attempt(h);
        bool accepted = error <= 1;

        // A step that was cut short to land on the stop is no reason to shorten the next.
        double proposed = h * StepFactor(error);
        stepSize = accepted && landsOnStop ? Math.Max(stepSize, proposed) : proposed;

        if (accepted)
        {
            Accept(landsOnStop ? stop : time + h);
            ChooseMethod(h);
        }

        return true;
    }

    /// <summary>Takes a trial step. Returns its error, which is at most 1 if it meets the tolerance.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Attempt(double h)
    {
        Steps++;
        double[] localError = stiff
            ? stiffStepper.Attempt(y, rate, h, otherY, otherRate)
            : explicitStepper.Attempt(y, rate, h, otherY, otherRate);
        return MeanSquareOverAllowance(localError);
    }

    /// <summary>The size of a trial step's error. NaN if the step ended at a point that is not finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double MeanSquareOverAllowance(double[] localError)
    {
        double sum = 0;
        for (int i = 0; i < scale.Length; i++)
        {
            double size = Math.Abs(y[i] - centre[i]) + (SmallestShareOfScale * scale[i]);
            double allowance = (tolerance * size) + (Rounding * Math.Abs(y[i]));
            double ratio = localError[i] / allowance;

            // Zero times infinity is NaN, which tests the end point without a branch.
            double zeroIfFinite = (0 * otherY[i]) + (0 * otherRate[i]);
            sum += (ratio * ratio) + zeroIfFinite;
        }

        return sum / scale.Length;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double StepFactor(double error)
    {
        if (double.IsNaN(error))
        {
            return SmallestStepFactor;
        }

        // Single precision is plenty for a step size, and its power is faster.
        float ideal = MathF.Pow((float)error, stiff ? StiffExponent : ExplicitExponent);
        return Math.Clamp(Safety * ideal, SmallestStepFactor, LargestStepFactor);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Accept(double end)
    {
        lastStepStart = time;
        lastStepWasStiff = stiff;
        time = end;
        (y, otherY) = (otherY, y);
        (rate, otherRate) = (otherRate, rate);
    }

    private void ChooseMethod(double h)
    {
        if (method != IntegrationMethod.Auto)
        {
            return;
        }

        bool favoursOther = stiff
            ? h * stiffStepper.JacobianNorm < FarBelowStabilityLimit
            : explicitStepper.StiffnessExceeds(NearStabilityLimit, h, y, rate, scale);
        evidenceForChange = favoursOther ? evidenceForChange + 1 : Math.Max(0, evidenceForChange - 1);
        if (evidenceForChange >= EvidenceToChange)
        {
            stiff = !stiff;
            evidenceForChange = 0;
        }
    }

    /// <summary>Writes y at a time within the last step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Interpolate(double t, Span<double> result)
    {
        if (t == time)
        {
            y.CopyTo(result);
            return;
        }

        double h = time - lastStepStart;
        double fraction = (t - lastStepStart) / h;
        if (lastStepWasStiff)
        {
            stiffStepper.Interpolate(otherY, y, fraction, result);
        }
        else
        {
            explicitStepper.Interpolate(otherY, otherRate, y, rate, h, fraction, result);
        }
    }
}

using System.Numerics;
using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>How one measured signal answers small moves of one input, in the user's units.</summary>
public sealed class LinearChannel
{
    // A path that is weaker than this share of the strongest, as a residual's may be, does not end the dead time.
    private const double NoticeableShare = 0.05;

    // An integrator's gain is read this far below the slowest lag.
    private const double FarBelow = 1e-4;

    // A steady gain below this share of the gain at the slowest pole is rounding.
    private const double NegligibleGain = 1e-9;

    private readonly StateSpace system;
    private readonly Resolvent resolvent;

    // From half-ranges per half-range to the user's units.
    private readonly double scale;

    /// <param name="whole">The system from this input alone to this signal alone.</param>
    /// <param name="input">The input.</param>
    /// <param name="signal">The signal.</param>
    internal LinearChannel(StateSpace whole, Input input, Variable signal)
    {
        system = MinimalRealization.Of(whole);
        resolvent = new Resolvent(system.C, system.A);
        scale = signal.HalfRange / input.HalfRange;
        From = input;
        To = signal;
        Poles = Spectrum.Of(system.A, SmallMatrices.Norm(whole.A));
        Integrators = Poles.Count(pole => pole == 0);
        TimeConstants = [.. Poles.Where(pole => pole.Imaginary == 0 && pole != 0).Select(pole => -1 / pole.Real)];

        double slowest = Spectrum.Slowest(Poles);
        double pace = double.IsFinite(slowest) ? slowest : 1;
        double[] strengths = [.. PathsAt(new Complex(pace / 2, pace)).Select(Complex.Abs)];
        double strongest = strengths.Max();
        HasEffect = strongest > 0;
        StateSpace.Drive[] noticeable = [.. system.Drives.Where((_, j) => strengths[j] >= NoticeableShare * strongest)];
        DeadTime = noticeable.Min(drive => drive.DeadTime);
        LongestDeadTime = noticeable.Max(drive => drive.DeadTime);
        Gain = scale * (Integrators > 0 ? IntegratingGain(FarBelow * pace) : SteadyGain(NegligibleGain * strongest));
    }

    /// <summary>The input's name.</summary>
    public string Input => From.Name;

    /// <summary>The name of the state or output.</summary>
    public string Signal => To.Name;

    /// <summary>
    /// The change of the signal at rest per unit of the input. With <see cref="Integrators"/>, it is the change of the
    /// signal's first, second or later derivative. An unstable channel has this gain only under feedback.
    /// </summary>
    public double Gain { get; }

    /// <summary>The number of poles at zero.</summary>
    public int Integrators { get; }

    /// <summary>The time before the signal begins to answer.</summary>
    public double DeadTime { get; }

    /// <summary>−1/p for each real pole p but zero, slowest first. That of an unstable pole is negative.</summary>
    public IReadOnlyList<double> TimeConstants { get; }

    /// <summary>The poles that this input reaches and this signal shows, slowest first.</summary>
    public IReadOnlyList<Complex> Poles { get; }

    internal Input From { get; }

    internal Variable To { get; }

    internal bool HasEffect { get; }

    internal double LongestDeadTime { get; }

    /// <summary>G(jω), dead time included.</summary>
    /// <param name="frequency">ω, in radians per unit of time.</param>
    public Complex FrequencyResponse(double frequency)
    {
        var s = new Complex(0, frequency);
        var delayed = PathsAt(s).Zip(system.Drives, (path, drive) => path * Complex.Exp(-s * drive.DeadTime));
        return scale * delayed.Aggregate(Complex.Add);
    }

    /// <summary>The change of the signal after a step of 1 in the input at time zero.</summary>
    /// <param name="time">The time since the step.</param>
    public double StepResponse(double time)
    {
        double sum = 0;
        var columns = system.B.Transpose();
        foreach (int j in system.Drives.IndicesWhere(drive => drive.DeadTime <= time))
        {
            double elapsed = time - system.Drives[j].DeadTime;
            double[] state = system.Order == 0 ? [] : system.HeldFor(elapsed).Times(columns[j]);
            sum += VectorMath.Dot(system.C[0], state) + system.D[0, j];
        }

        return scale * sum;
    }

    /// <summary>The transfer function from each drive, without its dead time.</summary>
    private Complex[] PathsAt(Complex s)
    {
        var row = resolvent.At(s)[0];
        return [.. system.Drives.Select((_, j) => ComplexMatrices.Dot(row, system.B, j) + system.D[0, j])];
    }

    private double SteadyGain(double negligible)
    {
        double gain = PathsAt(0).Sum(path => path.Real);
        return Math.Abs(gain) <= negligible ? 0 : gain;
    }

    // The limit of sᵏ·G(s). On the imaginary axis, the error of first order is all in the imaginary part.
    private double IntegratingGain(double frequency)
    {
        var s = new Complex(0, frequency);
        return (Complex.Pow(s, Integrators) * PathsAt(s).Aggregate(Complex.Add)).Real;
    }
}

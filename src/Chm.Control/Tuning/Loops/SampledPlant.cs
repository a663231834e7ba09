using System.Numerics;
using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>
/// What a set of loops sees of a linear system through its sampler and hold: the exact P(z), for any dead times.
/// </summary>
/// <remarks>
/// It is evaluated at z = e^{(σ + jω)h}, for a tiny σ. That contour passes just outside the integrators and undamped
/// modes on the unit circle, so they need no special care when its turns are counted.
/// </remarks>
internal sealed class SampledPlant
{
    // σ over the slowest rate of the plant.
    private const double ContourGap = 1e-6;

    // Rounding moves the poles of a double integrator by 1e-8 of the matrix's size, and the contour must clear them.
    private const double DoublePoleGap = 1e-7;

    private readonly StateSpace system;

    // That of (e^{Ah} − I)/h, which keeps its precision where e^{Ah} is nearly I.
    private readonly Resolvent resolvent;

    // Over a step, a drive first has an older value of its input, and then a newer. These are their effects over h.
    private readonly Matrix byOlder, byNewer;


    // Each drive's dead time in steps, and the whole number of them.
    private readonly double[] delays;
    private readonly int[] wholeSteps;

    /// <param name="system">From the loops' inputs to their signals.</param>
    /// <param name="step">h.</param>
    /// <param name="setpoint">The operating point, for messages.</param>
    public SampledPlant(StateSpace system, double step, IReadOnlyDictionary<string, double> setpoint)
    {
        this.system = system;
        Step = step;
        Setpoint = setpoint;
        delays = [.. system.Drives.Select(drive => StepPiece.InSteps(drive.DeadTime, step))];
        wholeSteps = [.. delays.Select(delay => (int)delay)];

        int n = system.Order;
        var whole = system.HeldFor(step);
        var columns = system.B.Transpose();
        var slopes = system.A.Transpose();
        double[][] newer = [.. system.Drives.Select((_, j) => system.HeldFor(NewerTime(j)).Times(columns[j]))];
        resolvent = new Resolvent(system.C, Matrix.Build(n, n, (i, j) => VectorMath.Dot(whole[i], slopes[j]) / step));
        byNewer = Matrix.Build(n, newer.Length, (i, j) => newer[j][i] / step);
        byOlder = Matrix.Build(n, newer.Length, (i, j) => (VectorMath.Dot(whole[i], columns[j]) - newer[j][i]) / step);

        double size = SmallMatrices.Norm(system.A);
        Poles = Spectrum.Of(system.A, size);
        int integrators = Poles.Count(pole => pole == 0);
        SlowestRate = FindSlowestRate(integrators > 0);
        Shift = Math.Max(ContourGap * SlowestRate, integrators > 1 ? DoublePoleGap * size : 0);
        UnstablePoles = Poles.Count(pole => pole.Real > Shift);
        Points = [.. FrequencyGrid.For(this).Select(At)];
    }

    public double Step { get; }

    public IReadOnlyDictionary<string, double> Setpoint { get; }

    public int Loops => system.C.Rows;

    public double LongestDeadTime => system.LongestDeadTime;

    /// <summary>The poles in continuous time, with those that the loops neither move nor see.</summary>
    public Complex[] Poles { get; }

    public int UnstablePoles { get; }

    /// <summary>The frequency below which the plant is only a gain or an integrator.</summary>
    public double SlowestRate { get; }

    /// <summary>σ.</summary>
    public double Shift { get; }

    /// <summary>The response from ω = 0 up to π/h.</summary>
    public LoopPoint[] Points { get; }

    public LoopPoint At(double frequency)
    {
        var s = new Complex(Shift, frequency);
        var back = Complex.Exp(-s * Step);
        var difference = OneMinusExp(-s * Step) / Step;
        var rows = resolvent.At(difference / back);
        var plant = new Complex[Loops * Loops];
        for (int j = 0; j < wholeSteps.Length; j++)
        {
            var delay = Complex.Exp(-s * Step * wholeSteps[j]);
            for (int i = 0; i < Loops; i++)
            {
                var older = ComplexMatrices.Dot(rows[i], byOlder, j) * back;
                var newer = ComplexMatrices.Dot(rows[i], byNewer, j);
                var direct = system.D[i, j] * (IsNewerAtReading(j) ? 1 : back);
                plant[(i * Loops) + system.Drives[j].Input] += delay * (older + newer + direct);
            }
        }

        return new LoopPoint(frequency, difference, plant);
    }

    /// <summary>Each loop's steady gain with the others open, over that with the others closed (Bristol).</summary>
    public double[] RelativeGains()
    {
        var steady = Points[0].Plant;
        Complex[] inverse = [.. steady];
        ComplexMatrices.Invert(inverse, Loops);
        return [.. Enumerable.Range(0, Loops).Select(i => (steady[i * (Loops + 1)] * inverse[i * (Loops + 1)]).Real)];
    }

    // 1 − e^{x + jy}, in a form that does not cancel near zero.
    private static Complex OneMinusExp(Complex power)
    {
        double size = Math.Exp(power.Real);
        double radial = -2 * Math.Exp(power.Real / 2) * Math.Sinh(power.Real / 2);
        double halfSine = Math.Sin(power.Imaginary / 2);
        return new Complex(radial + (2 * size * halfSine * halfSine), -size * Math.Sin(power.Imaginary));
    }

    private double NewerTime(int drive) => (wholeSteps[drive] + 1 - delays[drive]) * Step;

    // A reading comes before the controller's move, but after an earlier move that arrives just then.
    private bool IsNewerAtReading(int drive) => wholeSteps[drive] > 0 && delays[drive] == wholeSteps[drive];

    // An integrator has no pace of its own, but that at which its input can carry it across its range.
    private double FindSlowestRate(bool integrates)
    {
        double slowest = Math.Min(Spectrum.Slowest(Poles), 1 / (Step + LongestDeadTime));
        double crossing = SmallMatrices.Norm(system.B);
        return integrates && crossing > 0 ? Math.Min(slowest, crossing) : slowest;
    }
}

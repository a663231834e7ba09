using System.Numerics;

namespace Chm.Control;

/// <summary>A plant under given gains, followed closely enough to prove it stable and read its margins.</summary>
internal sealed class NyquistCurve
{
    // A stretch is halved, so many times at most, until det(I + L) changes along it by less than this share.
    private const double FineChange = 0.03;
    private const int MostHalvings = 12;

    // A crossing is found to this many binary digits of its stretch.
    private const int Bisections = 30;

    // A loop gain beyond these is an integrator's or the roll-off's, and marks no margin.
    private const double EndlessGain = 1e4, VanishedGain = 1e-9;

    private readonly SampledPlant plant;
    private readonly PidGains[] gains;
    private readonly List<Node> nodes = [];

    /// <param name="plant">The plant.</param>
    /// <param name="gains">Each loop's gains, in half-ranges.</param>
    public NyquistCurve(SampledPlant plant, PidGains[] gains)
    {
        this.plant = plant;
        this.gains = gains;
        nodes.Add(Close(plant.Points[0]));
        foreach (var point in plant.Points.Skip(1))
        {
            ExtendTo(Close(point), MostHalvings);
        }

        var winding = default(Winding);
        nodes.ForEach(node => winding.Add(node.Determinant));
        IsStable = winding.UnstablePoles(plant.UnstablePoles) == 0 && !HasIdleIntegrator();
    }

    public bool IsStable { get; }

    /// <summary>The margins of the loop with this index.</summary>
    public PidMargins MarginsOf(int index, PidLoop loop)
    {
        double[] factors = [.. CriticalFactors(index)];
        double above = factors.Where(factor => factor >= 1).DefaultIfEmpty(double.PositiveInfinity).Min();
        double below = factors.Where(factor => factor < 1).DefaultIfEmpty(0).Max();
        double phase = Crossings(index, gain => gain.Magnitude - 1)
            .Select(gain => double.RadiansToDegrees((-gain).Phase))
            .DefaultIfEmpty(double.PositiveInfinity)
            .MinBy(Math.Abs);
        return new PidMargins(loop, plant.Setpoint)
        {
            IsStable = IsStable,
            MaxSensitivity = IsStable ? PeakSensitivity(index) : double.PositiveInfinity,
            GainMargin = IsStable ? above : factors.DefaultIfEmpty(double.NaN).MinBy(f => Math.Abs(Math.Log(f))),
            LowerGainMargin = IsStable ? below : double.NaN,
            PhaseMargin = IsStable ? Math.Abs(phase) : phase,
            NoiseGain = gains[index].NoiseGain(plant.Step),
            RelativeGain = plant.RelativeGains()[index],
        };
    }

    /// <summary>Under a singular gain, some mix of the integrators gets no feedback: a pole stays at z = 1.</summary>
    private bool HasIdleIntegrator() =>
        gains.Length > 1 && gains.All(loop => loop.Ki != 0) && !plant.RelativeGains().All(double.IsFinite);

    private double PeakSensitivity(int loop) => nodes.Max(node => 1 / (1 + node.LoopGains[loop]).Magnitude);

    /// <summary>The factors on a loop's gain that put a pole on the unit circle: −1/L wherever L is negative.</summary>
    private IEnumerable<double> CriticalFactors(int loop)
    {
        // At both ends of the band L is real.
        Complex[] ends = [nodes[0].LoopGains[loop], nodes[^1].LoopGains[loop]];
        return ends.Concat(Crossings(loop, gain => gain.Imaginary))
            .Where(gain => -gain.Real is > VanishedGain and < EndlessGain)
            .Select(gain => -1 / gain.Real);
    }

    /// <summary>The loop's gain L at each frequency where a function of it changes sign.</summary>
    private IEnumerable<Complex> Crossings(int loop, Func<Complex, double> level)
    {
        return nodes.Zip(nodes.Skip(1))
            .Where(stretch => Level(stretch.First) * Level(stretch.Second) < 0)
            .Select(stretch => Bisect(stretch.First, stretch.Second));

        double Level(Node node) => level(node.LoopGains[loop]);

        Complex Bisect(Node from, Node to)
        {
            for (int i = 0; i < Bisections; i++)
            {
                var middle = Between(from, to);
                (from, to) = Level(from) * Level(middle) > 0 ? (middle, to) : (from, middle);
            }

            return to.LoopGains[loop];
        }
    }

    private void ExtendTo(Node next, int halvings)
    {
        var last = nodes[^1];
        if (halvings > 0 && ((next.Determinant / last.Determinant) - 1).Magnitude > FineChange)
        {
            ExtendTo(Between(last, next), halvings - 1);
            ExtendTo(next, halvings - 1);
        }
        else
        {
            nodes.Add(next);
        }
    }

    private Node Between(Node from, Node to) => Close(plant.At((from.Frequency + to.Frequency) / 2));

    private Node Close(LoopPoint point)
    {
        int loops = gains.Length;
        var sensitivity = new Complex[loops * loops];
        var determinant = point.Close(gains, sensitivity);
        Complex[] loopGains = [.. Enumerable.Range(0, loops).Select(i => (1 / sensitivity[i * (loops + 1)]) - 1)];
        return new Node(point.Frequency, determinant, loopGains);
    }

    /// <summary>det(I + L) at one frequency, and the gain round each loop while the others are closed.</summary>
    private sealed record Node(double Frequency, Complex Determinant, Complex[] LoopGains);
}

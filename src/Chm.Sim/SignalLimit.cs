using Chm.Control;

namespace Chm.Sim;

/// <summary>One end of the limits of a state or an output.</summary>
internal sealed class SignalLimit(Dynamics system, int signal, double value, bool isUpper)
{
    /// <summary>A signal that is beyond the limit by this fraction of half its range still keeps it.</summary>
    private const double RelativeSlack = 1e-3;

    private readonly double slack = RelativeSlack * system.Signals[signal].HalfRange;

    /// <summary>The index of the signal.</summary>
    public int Signal => signal;

    public double Value => value;

    public bool IsUpper => isUpper;

    /// <summary>Such as <c>T ≤ 140</c>.</summary>
    public string Name { get; } = NamedBounds.Describe(system.Signals[signal], value, isUpper);

    /// <summary>The finite ends of some signals' limits.</summary>
    public static SignalLimit[] From(Dynamics system, IReadOnlyDictionary<string, (double Low, double High)> limits)
    {
        var ends = new List<SignalLimit>();
        foreach (var (name, range) in limits)
        {
            int index = system.Signals.Find(name, "state or output");
            ends.Add(new SignalLimit(system, index, range.Low, isUpper: false));
            ends.Add(new SignalLimit(system, index, range.High, isUpper: true));
        }

        return [.. ends.Where(end => double.IsFinite(end.Value))];
    }

    /// <summary>Whether both are upper limits of one signal, or both lower.</summary>
    public bool IsOnSameSideAs(SignalLimit other) => signal == other.Signal && isUpper == other.IsUpper;

    /// <summary>How far a value of the signal is beyond the limit; negative if it is within.</summary>
    public double Excess(double reading) => isUpper ? reading - value : value - reading;

    public bool IsViolatedBy(double reading) => Excess(reading) > slack;
}

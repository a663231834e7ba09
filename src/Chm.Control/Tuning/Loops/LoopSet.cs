namespace Chm.Control;

/// <summary>A controller's loops on a system, linearised at each operating point that it can rest at.</summary>
internal sealed class LoopSet
{
    public LoopSet(Dynamics system, IEnumerable<PidLoop> loops, PidOptions options)
    {
        if (!(options.Step > 0 && double.IsFinite(options.Step)))
        {
            throw InputException.At("step", "a PID is sampled, so its step must be above zero.");
        }

        Loops = [.. loops];
        Designs = PidDesign.Of(Loops, options.Frame ?? system);
        Plants = Linearise(system, options);
    }

    public PidLoop[] Loops { get; }

    public PidDesign[] Designs { get; }

    /// <summary>One for each operating point whose slopes are finite, and differ from those before.</summary>
    public SampledPlant[] Plants { get; }

    /// <summary>A loop as messages name it.</summary>
    public string NameOf(int loop) => $"the loop from {Loops[loop].State} to {Loops[loop].Input}";

    /// <summary>Each loop's gains, from half-ranges of its signal to half-ranges of its input.</summary>
    public PidGains[] ScaledGains() => [.. Designs.Select(design => design.Gains.Times(Scale(design)))];

    /// <summary>The same loop with other gains, which are given in half-ranges.</summary>
    public PidLoop WithGains(int loop, PidGains scaled)
    {
        var gains = scaled.Times(1 / Scale(Designs[loop]));
        return Loops[loop] with { Kp = gains.Kp, Ki = gains.Ki, Kd = gains.Kd };
    }

    private static double Scale(PidDesign design) => design.Signal.HalfRange / design.Input.HalfRange;

    private SampledPlant[] Linearise(Dynamics system, PidOptions options)
    {
        var frame = options.Frame ?? system;
        int[] inputs = [.. Loops.Select(loop => system.Inputs.Find(loop.Input, "input of the model"))];
        int[] signals = [.. Loops.Select(loop => system.Signals.Find(loop.State, "state or output of the model"))];
        var wanted = options.Setpoints.DefaultIfEmpty(new Dictionary<string, double>());
        Visit[] visits = [.. wanted.Select(values => VisitOf(system, frame, values))];

        // Where a setpoint is out of reach an input is at its bound, and the loop is open.
        bool anyIsReached = visits.Any(visit => visit.Point.IsAtSetpoint);
        var plants = new List<SampledPlant>();
        var seen = new List<StateSpace>();
        foreach (var visit in visits.Where(visit => visit.Point.IsAtSetpoint || !anyIsReached))
        {
            var slopes = StateSpace.Of(system, visit.Point).Between(inputs, signals);
            if (slopes.IsFinite && !seen.Any(slopes.Matches))
            {
                seen.Add(slopes);
                plants.Add(new SampledPlant(slopes, options.Step, visit.Setpoint));
            }
        }

        return [.. plants];
    }

    /// <summary>Under PID, the loops' signals go to their setpoints, and the other inputs stay as they are.</summary>
    private Visit VisitOf(Dynamics system, Dynamics frame, IReadOnlyDictionary<string, double> values)
    {
        string[] known = [.. frame.Signals.Names(), .. frame.Inputs.Names()];
        foreach (string name in values.Keys)
        {
            known.Find(name, "state, output or input");
        }

        Input[] held = [.. frame.Inputs.Except(Designs.Select(design => design.Input))];
        Variable[] pinned = [.. Designs.Select(design => design.Signal).Distinct(), .. held];
        var all = pinned.ToDictionary(v => v.Name, v => values.GetValueOrDefault(v.Name, v.Nominal));
        var worthSaying = all.Where(entry => values.ContainsKey(entry.Key) || !held.Names().Contains(entry.Key));
        return new Visit(new OrderedDictionary<string, double>(worthSaying), new RestPoint(system, frame, all));
    }

    private sealed record Visit(IReadOnlyDictionary<string, double> Setpoint, RestPoint Point);
}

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

        var wanted = options.Setpoints.DefaultIfEmpty(new Dictionary<string, double>());
        Visit[] all = [.. wanted.Select(values => VisitOf(system, options.Frame ?? system, values))];
        var visits = WhereClosed(all);
        Plants = SampleDistinct(visits.Where(visit => visit.Slopes.IsFinite), options.Step);
        PointWithoutSlopes = Array.Find(visits, visit => !(visit.Slopes.IsFinite && visit.Responds))?.Setpoint;
    }

    public PidLoop[] Loops { get; }

    public PidDesign[] Designs { get; }

    /// <summary>One for each operating point whose slopes are finite, and differ from those before.</summary>
    public SampledPlant[] Plants { get; }

    /// <summary>The first operating point whose slopes are not finite, or zero for an input; null if none.</summary>
    public IReadOnlyDictionary<string, double>? PointWithoutSlopes { get; }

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

    private static double[] CoefficientsWith(Dynamics system, Dictionary<string, double> constants)
    {
        double[] coefficients = [.. system.Coefficients];
        foreach (var (name, value) in constants)
        {
            coefficients[system.FindConstant(name)] = value;
        }

        if (system.Delays.Any(delay => delay.DurationUnder(coefficients) < 0))
        {
            throw InputException.At("setpoints", "these constants make a dead time negative. Give zero or more.");
        }

        return coefficients;
    }

    /// <summary>The visits at which the loops are closed; all of them if there is none.</summary>
    private static Visit[] WhereClosed(Visit[] visits)
    {
        // Where a setpoint is out of reach an input is at its bound, and in a dead zone it does nothing.
        Visit[] reached = [.. visits.Where(visit => visit.IsAtSetpoint)];
        Visit[] closed = [.. reached.Where(visit => visit.Responds)];
        return Array.Find([closed, reached], some => some.Length > 0) ?? visits;
    }

    private static SampledPlant[] SampleDistinct(IEnumerable<Visit> visits, double step)
    {
        var distinct = new List<Visit>();
        foreach (var visit in visits)
        {
            if (!distinct.Any(seen => visit.Slopes.Matches(seen.Slopes)))
            {
                distinct.Add(visit);
            }
        }

        return [.. distinct.Select(visit => new SampledPlant(visit.Slopes, step, visit.Setpoint))];
    }

    /// <summary>Under PID, the loops' signals go to their setpoints, and the other inputs stay as they are.</summary>
    private Visit VisitOf(Dynamics system, Dynamics frame, IReadOnlyDictionary<string, double> values)
    {
        int[] inputs = [.. Loops.Select(loop => system.Inputs.Find(loop.Input, "input of the model"))];
        int[] signals = [.. Loops.Select(loop => system.Signals.Find(loop.State, "state or output of the model"))];
        string[] known = [.. frame.Signals.Names(), .. frame.Inputs.Names(), .. system.Constants.Keys];
        foreach (string name in values.Keys)
        {
            known.Find(name, "state, output or input");
        }

        Input[] held = [.. frame.Inputs.Except(Designs.Select(design => design.Input))];
        Variable[] pinned = [.. Designs.Select(design => design.Signal).Distinct(), .. held];
        var all = pinned.ToDictionary(v => v.Name, v => values.GetValueOrDefault(v.Name, v.Nominal));
        var worthSaying = all.Where(entry => values.ContainsKey(entry.Key) || !held.Names().Contains(entry.Key));
        var constants = values.Where(entry => system.Constants.ContainsKey(entry.Key)).ToDictionary();
        var point = new RestPoint(system, frame, all, CoefficientsWith(system, constants));
        return new Visit(
            new OrderedDictionary<string, double>(worthSaying.Concat(constants)),
            point.IsAtSetpoint,
            StateSpace.Of(system, point).Between(inputs, signals));
    }

    private sealed record Visit(IReadOnlyDictionary<string, double> Setpoint, bool IsAtSetpoint, StateSpace Slopes)
    {
        public bool Responds => Slopes.Drives.All(drive => Slopes.RespondsTo(drive.Input));
    }
}

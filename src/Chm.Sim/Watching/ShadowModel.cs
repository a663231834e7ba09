namespace Chm.Sim.Watching;

/// <summary>
/// A plant's model beside the plant: any number of runs, all driven by the inputs that the plant had.
/// </summary>
internal sealed class ShadowModel
{
    private readonly Dynamics system;
    private readonly Setting setting;
    private readonly DeadTimes? deadTimes;
    private readonly double slack;
    private readonly List<ModelRun> runs = [];

    /// <summary>Its measured states follow the readings, and its hidden states run free.</summary>
    private readonly ModelRun present;

    private double time;

    public ShadowModel(Dynamics system, Schedule schedule)
    {
        this.system = system;
        slack = schedule.Slack;
        setting = new Setting(system, schedule, system.Signals.Nominals());
        deadTimes = system.Delays.Count > 0 ? new DeadTimes(system, schedule, slack) : null;
        Drives = deadTimes?.Drives ?? setting.Input;
        DeadTime = system.Delays.Select(delay => delay.DurationUnder(system.Coefficients)).Append(0).Max();
        TimeScale = FindTimeScale(system);
        present = NewRun();
    }

    /// <summary>The inputs, then the delayed inputs, that have been acting until now.</summary>
    public double[] Drives { get; }

    /// <summary>The longest dead time.</summary>
    public double DeadTime { get; }

    /// <summary>About how long the slowest state takes to answer; infinite if the system has only variables.</summary>
    public double TimeScale { get; }

    public bool HasEquations => double.IsFinite(TimeScale);

    /// <summary>The best guess of the plant's state, from which a run can start.</summary>
    public double[] State => present.State;

    public ModelRun NewRun()
    {
        runs.Add(new ModelRun(system, Drives));
        return runs[^1];
    }

    /// <summary>Begins at a time, before which the inputs always had these values.</summary>
    public void Start(double now, double[] inputs)
    {
        time = now;
        inputs.CopyTo(setting.Input, 0);
        deadTimes?.Start(setting);
        present.Start(system.States.Nominals());
    }

    /// <summary>Moves every run on, under inputs of which those that are NaN have not changed.</summary>
    public void AdvanceTo(double now, double[] inputs)
    {
        for (int k = 0; k < inputs.Length; k++)
        {
            setting.Input[k] = double.IsNaN(inputs[k]) ? setting.Input[k] : inputs[k];
        }

        while (HasEquations && time < now - slack)
        {
            deadTimes?.MoveTo(time, setting);
            double until = Math.Min(now, deadTimes?.NextJump ?? now);
            foreach (var run in runs)
            {
                run.Advance(until - time);
            }

            time = until;
        }
    }

    /// <summary>Sets each state that has a reading to it.</summary>
    public void Correct(double[] readings)
    {
        for (int s = 0; s < State.Length; s++)
        {
            double guess = present.IsRunning ? State[s] : system.States[s].Nominal;
            State[s] = double.IsNaN(readings[s]) ? guess : readings[s];
        }

        present.Start(State);
    }

    /// <summary>
    /// A state's pace is its largest derivative by a state, in half-ranges; for an integrator, by an input.
    /// </summary>
    private static double FindTimeScale(Dynamics system)
    {
        int n = system.StateCount;
        double[] scales = [.. system.StateScale, .. system.InputScale];
        double[] jacobian = new double[n * scales.Length];
        system.Jacobian(system.States.Nominals(), system.NominalInput, system.Coefficients, jacobian);

        var times = new List<double>();
        for (int i = 0; i < n; i++)
        {
            double[] paces = [.. scales.Select((scale, j) => Math.Abs(jacobian[(i * scales.Length) + j]) * scale)];
            double pace = paces[..n].Max() > 0 ? paces[..n].Max() : paces.Max();
            if (pace > 0)
            {
                times.Add(scales[i] / pace);
            }
        }

        return times.Count > 0 ? times.Max() : double.PositiveInfinity;
    }
}

using Chm.Control;

namespace Chm.Sim;

/// <summary>
/// The point from which cost is measured, the same for every controller: the setpoint where a state has one, and
/// otherwise the plant's own steady state and input for that setpoint.
/// </summary>
internal sealed class Reference(Dynamics plant)
{
    private readonly SteadyState steady = new(plant, plant);

    // What the steady state was last solved for. Most runs of a study ask for the same again.
    private readonly double[] solvedSetpoint = new double[plant.StateCount];
    private readonly double[] solvedCoefficients = new double[plant.Coefficients.Length];
    private readonly double[] solvedInput = new double[plant.InputCount];
    private bool isSolved;

    public double[] State { get; } = new double[plant.StateCount];

    public double[] Input => steady.Input;

    /// <summary>Walks a schedule's events, and says where the plant cannot rest at its target.</summary>
    public static List<Warning> Check(Dynamics plant, Schedule schedule)
    {
        var warnings = new List<Warning>();
        var reference = new Reference(plant);
        var timeline = new Timeline(schedule, plant);
        var setting = new Setting(plant);
        for (double time = 0; time < schedule.Duration; time = timeline.NextChange)
        {
            timeline.ApplyUntil(time, setting);
            reference.Update(setting.Setpoint, setting.Coefficients, setting.Input);
            if (reference.WarningFrom(time) is { } warning)
            {
                warnings.Add(warning);
            }
        }

        int late = schedule.Events.Count(change => change.At > schedule.Duration);
        if (late > 0)
        {
            warnings.Add(new Warning(
                "event-after-end",
                $"{late} of the events come after the end of the run, at t = {Text.Number(schedule.Duration)}, "
                + "and never happen."));
        }

        return warnings;
    }

    /// <summary>Moves to a setpoint, under these coefficients and the disturbances among these inputs.</summary>
    public void Update(double[] setpoint, double[] coefficients, double[] input)
    {
        for (int k = 0; k < input.Length; k++)
        {
            if (!plant.Inputs[k].Manipulated)
            {
                Input[k] = input[k];
            }
        }

        if (IsSolvedFor(setpoint, coefficients))
        {
            return;
        }

        steady.Guess(setpoint);
        steady.Solve(setpoint, coefficients);
        PlaceStates(setpoint);

        setpoint.CopyTo(solvedSetpoint, 0);
        coefficients.CopyTo(solvedCoefficients, 0);
        Input.CopyTo(solvedInput, 0);
        isSolved = true;
    }

    private bool IsSolvedFor(double[] setpoint, double[] coefficients) =>
        isSolved
        && solvedSetpoint.AsSpan().SequenceEqual(setpoint)
        && solvedCoefficients.AsSpan().SequenceEqual(coefficients)
        && solvedInput.AsSpan().SequenceEqual(Input);

    private void PlaceStates(double[] setpoint)
    {
        bool meansNominal = SteadyState.NamesNoState(setpoint);
        for (int s = 0; s < State.Length; s++)
        {
            double unnamed = meansNominal ? plant.States[s].Nominal : steady.State[s];
            State[s] = double.IsNaN(setpoint[s]) ? unnamed : setpoint[s];
        }
    }

    /// <summary>Why the plant cannot rest here from a time on; null if it can.</summary>
    private Warning? WarningFrom(double time)
    {
        if (steady.BlockedBy is { } obstacle)
        {
            return new Warning(
                "setpoint-unreachable",
                $"From t = {Text.Number(time)} the plant cannot rest at the setpoint: it is blocked by {obstacle}. "
                + DescribeNearest());
        }

        if (!steady.IsSteady || Enumerable.Range(0, State.Length).Any(RestsElsewhere))
        {
            return new Warning(
                "nominal-not-steady",
                $"From t = {Text.Number(time)} the nominal point is no steady state of the plant, so no run can "
                + $"settle on it. {DescribeNearest()} Set 'nominal', or give a setpoint for some states.");
        }

        return null;
    }

    private bool RestsElsewhere(int state) =>
        Math.Abs(steady.State[state] - State[state]) > RunMetrics.Band * plant.StateScale[state];

    private string DescribeNearest()
    {
        if (!steady.IsSteady)
        {
            return "No steady state was found near it.";
        }

        var values = plant.States.Select((x, s) => $"{x.Name} = {Text.Number(steady.State[s])}");
        return $"The nearest steady state has {Text.List(values)}.";
    }
}

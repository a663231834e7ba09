using Chm.Control;

namespace Chm.Sim;

/// <summary>
/// The point from which cost is measured, the same for every controller: the setpoint where a state has one, and
/// otherwise the plant's own steady state and input for that setpoint.
/// </summary>
internal sealed class Reference(Dynamics plant)
{
    private readonly double[] key = new double[plant.StateCount + plant.Coefficients.Length + plant.InputCount];
    private bool known;

    public SteadyState Steady { get; } = new(plant, plant);

    public double[] State { get; } = new double[plant.StateCount];

    public double[] Input => Steady.Input;

    public void Update(double[] setpoint, double[] coefficients, double[] input)
    {
        for (int k = 0; k < input.Length; k++)
        {
            Input[k] = plant.Inputs[k].Manipulated ? Input[k] : input[k];
        }

        Span<double> targets = key.AsSpan(0, setpoint.Length), constants = key.AsSpan(setpoint.Length, coefficients.Length), inputs = key.AsSpan(setpoint.Length + coefficients.Length);
        if (known && targets.SequenceEqual(setpoint) && constants.SequenceEqual(coefficients) && inputs.SequenceEqual(Input))
        {
            return;
        }

        Steady.Guess(setpoint);
        Steady.Solve(setpoint, coefficients);
        bool nominal = SteadyState.NamesNoState(setpoint);
        for (int s = 0; s < State.Length; s++)
        {
            State[s] = nominal ? plant.States[s].Nominal : double.IsNaN(setpoint[s]) ? Steady.State[s] : setpoint[s];
        }

        setpoint.CopyTo(targets);
        coefficients.CopyTo(constants);
        Input.CopyTo(inputs);
        known = true;
    }

    /// <summary>Walks a schedule's events, and says where the plant cannot rest at its target.</summary>
    public static IEnumerable<Warning> Check(Dynamics plant, Schedule schedule)
    {
        var (reference, timeline) = (new Reference(plant), new Timeline(schedule, plant));
        double[] setpoint = [.. plant.States.Select(_ => double.NaN)], coefficients = [.. plant.Coefficients], input = [.. plant.NominalInput];
        for (double time = 0; time < schedule.Duration; time = timeline.NextChange)
        {
            timeline.ApplyUntil(time, setpoint, coefficients, input);
            reference.Update(setpoint, coefficients, input);
            var steady = reference.Steady;
            string nearest = steady.IsSteady ? $"The nearest steady state has {Text.List(plant.States.Select((x, s) => $"{x.Name} = {Text.Number(steady.State[s])}"))}." : "No steady state was found near it.";
            if (steady.BlockedBy is { } obstacle)
            {
                yield return new("setpoint-unreachable", $"From t = {Text.Number(time)} the plant cannot rest at the setpoint: it is blocked by {obstacle}. {nearest}");
            }
            else if (!steady.IsSteady || plant.States.Where((x, s) => Math.Abs(steady.State[s] - reference.State[s]) > RunMetrics.Band * x.HalfRange).Any())
            {
                yield return new("nominal-not-steady", $"From t = {Text.Number(time)} the nominal point is no steady state of the plant, so no run can settle on it. {nearest} Set 'nominal', or give a setpoint for some states.");
            }
        }

        if (schedule.Events.Count(change => change.At > schedule.Duration) is > 0 and int late)
        {
            yield return new("event-after-end", $"{late} of the events come after the end of the run, at t = {Text.Number(schedule.Duration)}, and never happen.");
        }
    }
}

using System.Text.RegularExpressions;
using Chm.Core.Equations;
using Chm.Identification.Logs;

namespace Chm.Identification.Trajectories.Diagnosis;

/// <summary>The user's physics with a lag added where one is often forgotten, and the logs as that physics sees them.</summary>
/// <param name="Physics">Its parameters are the user's, then one for each of <paramref name="Lagged"/>.</param>
/// <param name="Segments">The data.</param>
/// <param name="Lagged">The inputs that are delayed, or the signals that are read through a lag.</param>
internal sealed record LagTrial(Dynamics Physics, IReadOnlyList<Segment> Segments, Variable[] Lagged)
{
    // A lag is looked for between this share of a step and this share of a run.
    private const double ShortestInSteps = 0.05;
    private const double LongestShare = 0.2;

    /// <summary>Delays each input that moves and that the equations do not delay yet. Null if there is none.</summary>
    public static LagTrial? DelayingInputs(SymbolicDynamics physics, IReadOnlyList<Segment> segments)
    {
        bool Moves(int input) => segments.Any(segment => segment.Log.Histories[input].Latest > 0);
        bool IsDelayed(int input) => physics.Delays.Any(delay => delay.Input == input);
        Input[] inputs = [.. physics.Inputs.Where((_, k) => Moves(k) && !IsDelayed(k))];
        if (inputs.Length == 0)
        {
            return null;
        }

        Parameter[] deadTimes = [.. inputs.Select(u => new Parameter(FreshName(physics, u.Name + "_delay"), 0, Longest(segments)))];
        var delayed = inputs.Zip(deadTimes).ToDictionary(pair => pair.First.Name, pair => $"delay({pair.First.Name}, {pair.Second.Name})");
        Dictionary<string, string> Rewrite(IReadOnlyDictionary<string, string> texts) => texts.ToDictionary(
            text => text.Key,
            text => Regex.Replace(text.Value, @"(?<![\w.])\w+(?!\w|\s*\()", name => delayed.GetValueOrDefault(name.Value, name.Value)));

        var trial = Dynamics
            .Parse(physics.States, physics.Inputs, Rewrite(physics.Equations), [.. physics.Parameters, .. deadTimes], physics.Constants, Rewrite(physics.Let))
            .WithOutputs(Rewrite(physics.OutputEquations), physics.Outputs);
        return new LagTrial(trial, segments, inputs);
    }

    /// <summary>Moves each signal's readings to a new state, which follows the signal through a first-order lag.</summary>
    public static LagTrial LaggingSensors(SymbolicDynamics physics, IReadOnlyList<Segment> segments)
    {
        int[] read = [.. Enumerable.Range(0, physics.Signals.Count).Where(i => segments.Any(s => s.Log.Reads(i)))];
        Variable[] signals = [.. read.Select(signal => physics.Signals[signal])];
        State[] sensors = [.. signals.Select(y => new State(FreshName(physics, y.Name + "_sensor"), y.Low, y.High))];
        double shortest = ShortestInSteps * segments[0].Log.Step;
        Parameter[] lags = [.. signals.Select(y => new Parameter(FreshName(physics, y.Name + "_lag"), shortest, Longest(segments)) { LogSpacing = true })];

        var equations = new Dictionary<string, string>(physics.Equations);
        foreach (var (signal, sensor, lag) in signals.Zip(sensors, lags))
        {
            string sensed = physics.OutputEquations.GetValueOrDefault(signal.Name, signal.Name);
            equations[sensor.Name] = $"(({sensed}) - {sensor.Name})/{lag.Name}";
        }

        // An expression for a start may name readings, and those have moved.
        var states = physics.States.Select(x => x.Initial.Expression is null ? x : new State(x.Name, x.Low, x.High) { Nominal = x.Nominal });
        var trial = Dynamics.Parse([.. states, .. sensors], physics.Inputs, equations, [.. physics.Parameters, .. lags], physics.Constants, physics.Let);
        var logs = segments.Select(segment => segment.Log).Distinct().ToDictionary(log => log, Moved);
        return new LagTrial(trial, [.. segments.Select(segment => segment with { Log = logs[segment.Log] })], signals);

        LoggedRun Moved(LoggedRun log)
        {
            double[] unread = [.. Enumerable.Repeat(double.NaN, log.Rows)];
            return log with { Readings = [.. physics.States.Select(_ => unread), .. read.Select(i => log.Readings[i])] };
        }
    }

    private static double Longest(IReadOnlyList<Segment> segments) =>
        Math.Max(segments[0].Log.Step, LongestShare * segments.Max(segment => segment.Duration));

    private static string FreshName(SymbolicDynamics physics, string name)
    {
        string[] taken = [.. physics.Signals.Names(), .. physics.Inputs.Names(), .. physics.CoefficientNames, .. physics.Let.Keys];
        return taken.Contains(name) ? FreshName(physics, name + "_") : name;
    }
}

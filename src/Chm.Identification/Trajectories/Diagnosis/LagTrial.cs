using System.Text.RegularExpressions;
using Chm.Core.Equations;
using Chm.Identification.Logs;

namespace Chm.Identification.Trajectories.Diagnosis;

/// <summary>The user's physics with a lag where one is often forgotten, and the logs as it sees them.</summary>
/// <param name="Physics">Its parameters are the user's, then one for each of <paramref name="Lagged"/>.</param>
/// <param name="Segments">The data.</param>
/// <param name="Lagged">The inputs that are delayed, or the signals that are read through a lag.</param>
internal sealed record LagTrial(Dynamics Physics, IReadOnlyList<Segment> Segments, Variable[] Lagged)
{
    // A lag is looked for between this share of a step and this share of a run.
    private const double ShortestInSteps = 0.05;
    private const double LongestShare = 0.2;

    // A whole word that is neither the tail of a number nor a function before its bracket.
    private const string NamePattern = @"(?<![\w.])\w+(?!\w|\s*\()";

    /// <summary>Delays each input that moves and that the equations do not delay yet. Null if there is none.</summary>
    public static LagTrial? DelayingInputs(SymbolicDynamics physics, IReadOnlyList<Segment> segments)
    {
        var logs = LogsOf(segments);
        bool IsDelayed(int input) => physics.Delays.Any(delay => delay.Input == input);
        Input[] inputs = [.. physics.Inputs.Where((_, k) => logs.Any(log => log.Moves(k)) && !IsDelayed(k))];
        if (inputs.Length == 0)
        {
            return null;
        }

        List<Parameter> parameters = [.. physics.Parameters];
        var delayed = new Dictionary<string, string>();
        foreach (var input in inputs)
        {
            var deadTime = new Parameter(FreshName(physics, input.Name + "_delay"), 0, Longest(segments));
            parameters.Add(deadTime);
            delayed[input.Name] = $"delay({input.Name}, {deadTime.Name})";
        }

        var equations = Substitute(physics.Equations, delayed);
        var let = Substitute(physics.Let, delayed);
        var trial = Dynamics
            .Parse(physics.States, physics.Inputs, equations, parameters, physics.Constants, let)
            .WithOutputs(Substitute(physics.OutputEquations, delayed), physics.Outputs);
        return new LagTrial(trial, segments, inputs);
    }

    /// <summary>Moves each signal's readings to a new state, which follows it through a first-order lag.</summary>
    public static LagTrial LaggingSensors(SymbolicDynamics physics, IReadOnlyList<Segment> segments)
    {
        var logs = LogsOf(segments);
        int[] read = [.. Enumerable.Range(0, physics.Signals.Count).Where(i => logs.Any(log => log.Reads(i)))];
        Variable[] signals = [.. read.Select(signal => physics.Signals[signal])];
        double shortest = ShortestInSteps * segments[0].Log.Step;

        List<State> states = [.. physics.States.Select(WithoutExpressionForStart)];
        List<Parameter> parameters = [.. physics.Parameters];
        var equations = new Dictionary<string, string>(physics.Equations);
        foreach (var signal in signals)
        {
            string sensor = FreshName(physics, signal.Name + "_sensor");
            string lag = FreshName(physics, signal.Name + "_lag");
            string sensed = physics.OutputEquations.GetValueOrDefault(signal.Name, signal.Name);
            states.Add(new State(sensor, signal.Low, signal.High));
            parameters.Add(new Parameter(lag, shortest, Longest(segments)) { LogSpacing = true });
            equations[sensor] = $"(({sensed}) - {sensor})/{lag}";
        }

        var trial = Dynamics.Parse(states, physics.Inputs, equations, parameters, physics.Constants, physics.Let);
        var moved = logs.ToDictionary(log => log, log => ReadBySensors(log, physics.StateCount, read));
        return new LagTrial(trial, [.. segments.Select(segment => segment with { Log = moved[segment.Log] })], signals);
    }

    /// <summary>The logs that some segments are parts of.</summary>
    public static LoggedRun[] LogsOf(IReadOnlyList<Segment> segments) =>
        [.. segments.Select(segment => segment.Log).Distinct()];

    private static Dictionary<string, string> Substitute(
        IReadOnlyDictionary<string, string> expressions,
        Dictionary<string, string> replacements)
    {
        string Replacement(Match name) => replacements.GetValueOrDefault(name.Value, name.Value);
        return expressions.ToDictionary(text => text.Key, text => Regex.Replace(text.Value, NamePattern, Replacement));
    }

    // An expression for a start may name readings, and those have moved.
    private static State WithoutExpressionForStart(State state) => state.Initial.Expression is null
        ? state
        : new State(state.Name, state.Low, state.High) { Nominal = state.Nominal };

    /// <summary>A log whose first states are all hidden, and whose readings belong to the states after them.</summary>
    private static LoggedRun ReadBySensors(LoggedRun log, int hiddenStates, int[] read)
    {
        double[] unread = [.. Enumerable.Repeat(double.NaN, log.Rows)];
        var readings = read.Select(signal => log.Readings[signal]);
        return log with { Readings = [.. Enumerable.Repeat(unread, hiddenStates), .. readings] };
    }

    private static double Longest(IReadOnlyList<Segment> segments) =>
        Math.Max(segments[0].Log.Step, LongestShare * segments.Max(segment => segment.Duration));

    private static string FreshName(SymbolicDynamics physics, string name)
    {
        string[] variables = [.. physics.Signals.Names(), .. physics.Inputs.Names()];
        bool isTaken = variables.Concat(physics.CoefficientNames).Concat(physics.Let.Keys).Contains(name);
        return isTaken ? FreshName(physics, name + "_") : name;
    }
}

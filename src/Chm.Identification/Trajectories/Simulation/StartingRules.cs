using Chm.Core.Equations;
using Chm.Core.Numerics;
using Chm.Identification.Logs;

namespace Chm.Identification.Trajectories.Simulation;

/// <summary>
/// Applies the states' <c>initial</c> rules at the start of a log: expressions first, then rest for the steady states.
/// Every other starting value is free, and is the fit's to find.
/// </summary>
internal sealed class StartingRules
{
    private readonly Dynamics physics;
    private readonly InitialValue[] rules;
    private readonly int[] given;
    private readonly int[] steady;
    private readonly int[] neededSignals;

    // For each given state, its value and then its derivative by each parameter.
    private readonly CompiledFunction function;

    /// <exception cref="InputException">An expression cannot be read.</exception>
    public StartingRules(Dynamics physics)
        : this(physics, [.. physics.States.Select(state => state.Initial)])
    {
    }

    /// <summary>Other rules than the states' own.</summary>
    public StartingRules(Dynamics physics, InitialValue[] rules)
    {
        this.physics = physics;
        this.rules = rules;
        given = rules.IndicesWhere(rule => rule.Expression is not null);
        steady = rules.IndicesWhere(rule => rule == InitialValue.Steady);
        string[] signals = physics.Signals.Names();
        var scope = new Scope([.. signals, .. physics.Inputs.Names(), .. physics.CoefficientNames]);
        Expr[] expressions = [.. given.Select(state => Parse(scope, state))];
        neededSignals = signals.IndicesWhere(name => expressions.Any(e => e.Symbols().Contains(name)));
        var outputs = expressions.SelectMany(e => physics.Parameters.Names().Select(e.Derivative).Prepend(e));
        function = new CompiledFunction(new Tape(outputs, signals, physics.Inputs.Names(), physics.CoefficientNames));
    }

    public bool IsFree(int state, Segment segment) =>
        !segment.BeginsEpisode || rules[state] == InitialValue.Estimate;

    public int CountFree(Segment segment) => Enumerable.Range(0, rules.Length).Count(state => IsFree(state, segment));

    /// <summary>How many of a log's rows it takes to hold the first readings that the expressions use.</summary>
    public int RowsNeeded(LoggedRun log) =>
        neededSignals.Select(signal => (log.NextReading(signal, 0) ?? 0) + 1).DefaultIfEmpty().Max();

    /// <summary>Refuses a log that lacks a reading which an expression needs.</summary>
    public void RequireReadings(LoggedRun log)
    {
        foreach (int signal in neededSignals.Where(signal => log.BeginsEpisode && !log.Reads(signal)))
        {
            throw new InputException(
                $"a state's 'initial' uses the first reading of {physics.Signals[signal].Name}, and there is none. "
                + "Add one, or let that state's start be estimated.",
                log.Source,
                log.Lines[0]);
        }
    }

    /// <summary>A run from the free values with the rules applied, or null if they give no start.</summary>
    public Simulator? Begin(HybridEquations equations, Segment segment, double[] free, double tolerance)
    {
        double[]? start = Resolve(equations, segment, free);
        return start is null ? null : new Simulator(equations, segment, start, tolerance);
    }

    /// <summary>The same, carrying its sensitivities.</summary>
    public Simulator? BeginWithSensitivities(
        HybridEquations equations,
        Segment segment,
        double[] free,
        double tolerance)
    {
        var run = Begin(equations, segment, free, tolerance);
        if (run is null)
        {
            return null;
        }

        var start = SensitivityOfFreeAndGiven(equations, segment);
        if (segment.BeginsEpisode && steady.Length > 0)
        {
            RestState.AddSensitivity(equations, steady, run.State, run.Drives.Values, start);
        }

        run.Sensitivities = new Sensitivities(equations, run.Drives, start);
        return run;
    }

    private Expr Parse(Scope scope, int state)
    {
        string text = rules[state].Expression!;
        string name = physics.States[state].Name;
        string[] words = [InitialValue.Estimate.ToString(), InitialValue.Steady.ToString()];
        if (scope.Resolve(text) is null && Text.Nearest(text, words) is { } meant)
        {
            throw new InputException($"the 'initial' of {name} is {Text.Quote(text)}. Did you mean {meant}?");
        }

        return scope.Parse(text, $"states.{name}.initial");
    }

    private double[]? Resolve(HybridEquations equations, Segment segment, double[] free)
    {
        if (!segment.BeginsEpisode || given.Length + steady.Length == 0)
        {
            return free;
        }

        double[] start = [.. free];
        var values = EvaluateGiven(equations, segment.Log);
        foreach (var (row, state) in given.Index())
        {
            start[state] = values[row, 0];
        }

        double[] drives = physics.DrivesAtRest(FirstInputs(segment.Log));
        return steady.Length == 0 || RestState.TrySettle(equations, steady, drives, segment.Log.Step, start)
            ? start
            : null;
    }

    private Matrix SensitivityOfFreeAndGiven(HybridEquations equations, Segment segment)
    {
        var columns = SensitivityColumns.Of(equations);
        var start = new Matrix(columns.States, columns.Count);
        for (int s = 0; s < columns.States; s++)
        {
            start[s, columns.FirstState + s] = IsFree(s, segment) ? 1 : 0;
        }

        if (segment.BeginsEpisode && given.Length > 0)
        {
            var values = EvaluateGiven(equations, segment.Log);
            foreach (var (row, state) in given.Index())
            {
                values[row][1..].CopyTo(start[state]);
            }
        }

        return start;
    }

    private Matrix EvaluateGiven(HybridEquations equations, LoggedRun log)
    {
        double[] first = new double[physics.Signals.Count];
        foreach (int signal in neededSignals)
        {
            first[signal] = log.NextReading(signal, 0) is { } row ? log.Readings[signal][row] : double.NaN;
        }

        var values = new Matrix(given.Length, 1 + physics.Parameters.Count);
        function.Evaluate(first, FirstInputs(log), equations.Coefficients, values.Data);
        return values;
    }

    private static double[] FirstInputs(LoggedRun log) => [.. log.Inputs.Select(input => input[0])];
}

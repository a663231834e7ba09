using Chm.Core.Delays;

namespace Chm.Core.Equations;

/// <summary>Gives each <c>delay(input, d)</c> in a system's expressions a symbol of its own.</summary>
internal sealed class DelayTable(Dynamics system)
{
    public const string FunctionName = "delay";

    private readonly string[] inputs = system.Inputs.Names();
    private readonly string[] coefficients = system.CoefficientNames;
    private readonly OrderedDictionary<string, Delay> delays = [];

    /// <summary>An expression of the inputs, as it was a dead time earlier.</summary>
    /// <param name="signal">The expression.</param>
    /// <param name="duration">The dead time.</param>
    /// <param name="error">Makes an error at the call, from its cause and its remedy.</param>
    public Expr Apply(Expr signal, Expr duration, Func<string, string, InputException> error)
    {
        RequireInputsOnly(signal, error);
        RequireDeadTime(duration, error);
        int? coefficient = duration.IsSymbol ? Array.IndexOf(coefficients, duration.Name) : null;
        string deadTime = duration.IsSymbol ? duration.Name : Text.Exact(duration.Value);
        var delayed = new Dictionary<string, Expr>();
        foreach (string input in signal.Symbols().Intersect(inputs))
        {
            string symbol = $"{FunctionName}({input}, {deadTime})";
            delays.TryAdd(symbol, new Delay(Array.IndexOf(inputs, input), symbol, coefficient, duration.Value));
            delayed[input] = Expr.Symbol(symbol);
        }

        return signal.Substitute(delayed);
    }

    /// <summary>The delays that some expressions use, in the order in which they were met.</summary>
    public Delay[] UsedBy(IEnumerable<Expr> expressions)
    {
        if (delays.Count == 0)
        {
            return [];
        }

        var used = expressions.SelectMany(expression => expression.Symbols()).ToHashSet();
        return [.. delays.Values.Where(delay => used.Contains(delay.Symbol))];
    }

    /// <summary>An expression with each delayed input replaced by the input itself, as holds at rest.</summary>
    public Expr Undelayed(Expr expression) => delays.Count == 0
        ? expression
        : expression.Substitute(delays.Values.ToDictionary(d => d.Symbol, d => Expr.Symbol(inputs[d.Input])));

    private void RequireInputsOnly(Expr signal, Func<string, string, InputException> error)
    {
        var symbols = signal.Symbols();
        if (symbols.Intersect(system.States.Names()).FirstOrDefault() is { } state)
        {
            throw error(
                $"only an input can be delayed, and {state} is a state",
                $"Delay the inputs that drive {state}, or pass it through a chain of hidden states with short lags.");
        }

        if (symbols.Exists(delays.ContainsKey))
        {
            throw error("this delays what is delayed already", "Write one delay, with the whole dead time.");
        }

        if (!symbols.Intersect(inputs).Any())
        {
            throw error("there is no input to delay here", "Write delay(INPUT, DEAD_TIME).");
        }
    }

    private void RequireDeadTime(Expr duration, Func<string, string, InputException> error)
    {
        int index = Array.IndexOf(coefficients, duration.Name);
        if (!duration.IsConstant && index < 0)
        {
            throw error(
                $"the dead time {Text.Quote(duration.ToString())} is no number, constant or parameter",
                "Make it a parameter of its own.");
        }

        if (index >= 0 && index < system.Parameters.Count)
        {
            if (system.Parameters[index].Low < 0)
            {
                throw error(
                    $"the range of the dead time {duration.Name} includes negative values",
                    "An input cannot act before it moves: start the range at 0.");
            }
        }
        else if ((index < 0 ? duration.Value : system.Coefficients[index]) < 0)
        {
            throw error(
                $"the dead time {duration} is negative", "An input cannot act before it moves: make it 0 or more.");
        }
    }
}

using Chm.Core.Equations;

namespace Chm.Reports.Summaries;

/// <summary>Named expressions of the parameters and constants, whose mean and spread a summary reports.</summary>
internal sealed class QuantitySet(IReadOnlyList<Parameter> parameters, IReadOnlyDictionary<string, double> constants)
{
    /// <summary>Each quantity as a function of θ.</summary>
    public OrderedDictionary<string, Func<IReadOnlyList<double>, double>> Functions { get; } = [];

    public void Add(string name, string expression)
    {
        var scope = new Scope([.. parameters.Names(), .. constants.Keys]);
        var tape = new Tape([scope.Parse(expression, "")], parameters.Names(), [.. constants.Keys]);
        var function = new CompiledFunction(tape);
        Functions[name] = theta =>
        {
            double[] value = [0];
            function.Evaluate([.. theta], [.. constants.Values], [], value);
            return value[0];
        };
    }
}

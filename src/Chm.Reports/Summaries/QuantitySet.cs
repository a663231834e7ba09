using Chm.Core.Equations;

namespace Chm.Reports.Summaries;

/// <summary>Named expressions of the parameters and constants, whose mean and spread a summary reports.</summary>
internal sealed class QuantitySet(IReadOnlyList<Parameter> parameters, IReadOnlyDictionary<string, double> constants)
{
    /// <summary>Each quantity as a function of θ.</summary>
    public OrderedDictionary<string, Func<IReadOnlyList<double>, double>> Functions { get; } = [];

    public void Add(string name, string expression)
    {
        string[] parameterNames = parameters.Names();
        string[] constantNames = [.. constants.Keys];
        var parsed = new Scope([.. parameterNames, .. constantNames]).Parse(expression, key: "");
        var function = new CompiledFunction(new Tape([parsed], parameterNames, constantNames));
        Functions[name] = theta => Evaluate(function, theta);
    }

    private double Evaluate(CompiledFunction function, IReadOnlyList<double> theta)
    {
        double[] value = [0];
        function.Evaluate([.. theta], [.. constants.Values], [], value);
        return value[0];
    }
}

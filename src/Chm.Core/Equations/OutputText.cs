using Chm.Core.Numerics;

namespace Chm.Core.Equations;

/// <summary>A system's outputs as the user gave them.</summary>
/// <param name="Equations">The text of each output's equation.</param>
/// <param name="Declared">The outputs that have a range of their own.</param>
internal sealed record OutputText(IReadOnlyDictionary<string, string> Equations, IReadOnlyList<Output> Declared)
{
    private const int SampledPoints = 256;

    public static OutputText None { get; } = new(new Dictionary<string, string>(), []);

    /// <summary>The expression of each output.</summary>
    public Expr[] Parse(Scope scope)
    {
        SizeLimits.Require(Equations.Count, SizeLimits.Variables, "the number of outputs");
        if (Declared.Names().Except(Equations.Keys).FirstOrDefault() is { } bare)
        {
            throw InputException.At(KeyOf(bare), $"the output {bare} has no equation. Add one for what it reads.");
        }

        foreach (string name in Equations.Keys)
        {
            Identifier.RequireValid(name, KeyOf(name));
            if (scope.Names.Contains(name))
            {
                throw InputException.At(
                    KeyOf(name), $"the name {Text.Quote(name)} is declared twice. Give the output a name of its own.");
            }
        }

        return [.. Equations.Select(equation => scope.Parse(equation.Value, KeyOf(equation.Key)))];
    }

    /// <summary>The outputs. One with no range gets all that it spans over the ranges of what it depends on.</summary>
    public Output[] Variables(Dynamics system, DrivenFunction function)
    {
        var samples = new Lazy<Matrix>(() => Sample(system, function));
        return [.. Equations.Keys.Select(Variable)];

        Output Variable(string name, int index) =>
            Declared.FirstOrDefault(output => output.Name == name) ?? Spanning(name, samples.Value[index].ToArray());
    }

    private static string KeyOf(string name) => "outputs." + name;

    private static Output Spanning(string name, double[] values)
    {
        double[] finite = [.. values.Where(double.IsFinite)];
        if (finite.Length == 0 || finite.Min() == finite.Max())
        {
            throw InputException.At(
                KeyOf(name),
                $"the output {name} does not vary over the states' ranges, so it has no scale. "
                + "Check its equation, or give it a 'range'.");
        }

        return new Output(name, finite.Min(), finite.Max());
    }

    /// <summary>A row for each output, of its values at sampled states and inputs and two opposite corners.</summary>
    private static Matrix Sample(Dynamics system, DrivenFunction function)
    {
        int dimensions = system.StateCount + system.InputCount;
        double[][] corners = [new double[dimensions], [.. Enumerable.Repeat(1.0, dimensions)]];
        var rows = new List<double[]>();
        foreach (double[] fractions in Halton.Points(SampledPoints, dimensions).Concat(corners))
        {
            double[] drives = system.DrivesAtRest(system.Inputs.At(fractions[system.StateCount..]));
            double[] outputs = new double[function.Expressions.Length];
            function.Evaluate(system.States.At(fractions), drives, system.Coefficients, outputs);
            rows.Add(outputs);
        }

        return Matrix.FromRows(rows, function.Expressions.Length).Transpose();
    }
}

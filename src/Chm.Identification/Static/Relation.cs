using Chm.Core.Equations;
using Chm.Core.Numerics;

namespace Chm.Identification.Static;

/// <summary>Computes y = h(x, θ).</summary>
/// <param name="inputs">x, in the order of the relation's inputs.</param>
/// <param name="parameters">θ, in the order of its parameters.</param>
public delegate double RelationFunction(ReadOnlySpan<double> inputs, ReadOnlySpan<double> parameters);

/// <summary>The approximate physics y = h(x, θ) of a static model.</summary>
public sealed class Relation
{
    private readonly RelationFunction function;
    private readonly Tape? tape;

    private Relation(IEnumerable<string> inputs, IEnumerable<Parameter>? parameters, RelationFunction function, Tape? tape = null)
    {
        (Inputs, Parameters, this.function, this.tape) = ([.. inputs], [.. parameters ?? []], function, tape);
        SizeLimits.Require(Math.Max(Inputs.Count, Parameters.Count), SizeLimits.Variables, "the number of inputs or parameters");
    }

    /// <summary>The columns that the relation reads.</summary>
    public IReadOnlyList<string> Inputs { get; }

    /// <summary>The unknowns θ.</summary>
    public IReadOnlyList<Parameter> Parameters { get; }

    /// <summary>The text it was parsed from, if any.</summary>
    internal (string Equation, IReadOnlyDictionary<string, double> Constants, IReadOnlyDictionary<string, string> Let)? Source { get; private init; }

    /// <summary>A term that is not linear in the parameters, if the text shows one.</summary>
    internal string? NonlinearTerm { get; private init; }

    /// <summary>Reads an equation. Every name in it that is not declared here is a column of the data.</summary>
    /// <param name="equation">The expression of the output.</param>
    /// <param name="parameters">The unknowns.</param>
    /// <param name="constants">Named numbers.</param>
    /// <param name="let">Named expressions, in any order.</param>
    /// <exception cref="InputException">The equation cannot be read.</exception>
    public static Relation Parse(string equation, IEnumerable<Parameter>? parameters = null, IReadOnlyDictionary<string, double>? constants = null, IReadOnlyDictionary<string, string>? let = null)
    {
        Parameter[] unknowns = [.. parameters ?? []];
        var values = new OrderedDictionary<string, double>(constants ?? new Dictionary<string, double>());
        var expression = new Scope([.. unknowns.Names(), .. values.Keys], let, _ => true).Parse(equation, "equation").Substitute(values.ToDictionary(c => c.Key, c => (Expr)c.Value));
        string[] inputs = [.. expression.Symbols().Except(unknowns.Names())];
        var compiled = new CompiledFunction(new Tape([expression], inputs, [], unknowns.Names()));
        return new Relation(inputs, unknowns, Evaluate, compiled.Tape)
        {
            Source = (equation, values, new OrderedDictionary<string, string>(let ?? new Dictionary<string, string>())),
            NonlinearTerm = expression.NonAffineTerm(unknowns.Names())?.ToString(),
        };

        double Evaluate(ReadOnlySpan<double> x, ReadOnlySpan<double> theta)
        {
            double value = 0;
            compiled.Evaluate(x, [], theta, new Span<double>(ref value));
            return value;
        }
    }

    /// <summary>Wraps code. Models fitted from it cannot be saved.</summary>
    /// <param name="inputs">The columns that it reads.</param>
    /// <param name="function">h.</param>
    /// <param name="parameters">The unknowns.</param>
    public static Relation FromDelegate(IEnumerable<string> inputs, RelationFunction function, IEnumerable<Parameter>? parameters = null) => new(inputs, parameters, function);

    internal double Evaluate(ReadOnlySpan<double> inputs, ReadOnlySpan<double> theta) => function(inputs[..Inputs.Count], theta);

    /// <summary>The values at every row for each θ. The relation's inputs are the first columns.</summary>
    internal Matrix Evaluate(double[][] columns, IReadOnlyList<double[]> thetas)
    {
        int rows = columns[0].Length, block = Math.Min(rows, 512);
        if (tape is null)
        {
            return Matrix.Build(thetas.Count, rows, (j, r) => Evaluate(Array.ConvertAll(columns, column => column[r]), thetas[j]));
        }

        var (values, lanes) = (new Matrix(thetas.Count, rows), new LaneEvaluator(tape, block, Parameters.Count));
        for (int start = 0; start < rows; start += block)
        {
            int count = Math.Min(block, rows - start);
            for (int c = 0; c < Inputs.Count; c++)
            {
                columns[c].AsSpan(start, count).CopyTo(lanes.Column(c));
            }

            lanes.Load(count);
            for (int j = 0; j < thetas.Count; j++)
            {
                lanes.Evaluate(thetas[j]);
                lanes.Output(0).CopyTo(values[j][start..]);
            }
        }

        return values;
    }
}

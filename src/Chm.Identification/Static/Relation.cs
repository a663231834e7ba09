using Chm.Core.Equations;
using Chm.Core.Numerics;

namespace Chm.Identification.Static;

/// <summary>The approximate physics y = h(x, θ) of a static model.</summary>
public sealed class Relation
{
    // Rows are evaluated in blocks that stay in the cache while every θ passes over them.
    private const int BlockRows = 512;

    private readonly RelationFunction function;
    private readonly Tape? tape;

    private Relation(
        IEnumerable<string> inputs, IEnumerable<Parameter>? parameters, RelationFunction function, Tape? tape = null)
    {
        Inputs = [.. inputs];
        Parameters = [.. parameters ?? []];
        this.function = function;
        this.tape = tape;
        SizeLimits.Require(
            Math.Max(Inputs.Count, Parameters.Count), SizeLimits.Variables, "the number of inputs or parameters");
    }

    /// <summary>The columns that the relation reads.</summary>
    public IReadOnlyList<string> Inputs { get; }

    /// <summary>The unknowns θ.</summary>
    public IReadOnlyList<Parameter> Parameters { get; }

    /// <summary>The text it was parsed from, if any.</summary>
    internal RelationSource? Source { get; private init; }

    /// <summary>A term that is not linear in the parameters, if the text shows one.</summary>
    internal string? NonlinearTerm { get; private init; }

    /// <summary>Reads an equation. Every name in it that is not declared here is a column of the data.</summary>
    /// <param name="equation">The expression of the output.</param>
    /// <param name="parameters">The unknowns.</param>
    /// <param name="constants">Named numbers.</param>
    /// <param name="let">Named expressions, in any order.</param>
    /// <exception cref="InputException">The equation cannot be read.</exception>
    public static Relation Parse(
        string equation,
        IEnumerable<Parameter>? parameters = null,
        IReadOnlyDictionary<string, double>? constants = null,
        IReadOnlyDictionary<string, string>? let = null)
    {
        Parameter[] unknowns = [.. parameters ?? []];
        string[] unknownNames = unknowns.Names();
        var source = new RelationSource(equation, Copy(constants), Copy(let));

        var scope = new Scope([.. unknownNames, .. source.Constants.Keys], let, _ => true);
        var values = source.Constants.ToDictionary(constant => constant.Key, constant => (Expr)constant.Value);
        var expression = scope.Parse(equation, "equation").Substitute(values);

        string[] inputs = [.. expression.Symbols().Except(unknownNames)];
        var compiled = new CompiledFunction(new Tape([expression], inputs, [], unknownNames));
        return new Relation(inputs, unknowns, AsFunction(compiled), compiled.Tape)
        {
            Source = source,
            NonlinearTerm = expression.NonAffineTerm(unknownNames)?.ToString(),
        };
    }

    /// <summary>Wraps code. Models fitted from it cannot be saved.</summary>
    /// <param name="inputs">The columns that it reads.</param>
    /// <param name="function">h.</param>
    /// <param name="parameters">The unknowns.</param>
    public static Relation FromDelegate(
        IEnumerable<string> inputs, RelationFunction function, IEnumerable<Parameter>? parameters = null) =>
        new(inputs, parameters, function);

    /// <summary>The value at one point. The relation's inputs are the first of the point's.</summary>
    internal double Evaluate(ReadOnlySpan<double> inputs, ReadOnlySpan<double> theta) =>
        function(inputs[..Inputs.Count], theta);

    /// <summary>The values at every row for each θ. The relation's inputs are the first columns.</summary>
    internal Matrix Evaluate(double[][] columns, IReadOnlyList<double[]> thetas) =>
        tape is null ? EvaluateRowByRow(columns, thetas) : EvaluateInBlocks(tape, columns, thetas);

    private static OrderedDictionary<string, T> Copy<T>(IReadOnlyDictionary<string, T>? entries) =>
        entries is null ? [] : new(entries);

    private static RelationFunction AsFunction(CompiledFunction compiled) => (x, theta) =>
    {
        double value = 0;
        compiled.Evaluate(x, [], theta, new Span<double>(ref value));
        return value;
    };

    private Matrix EvaluateRowByRow(double[][] columns, IReadOnlyList<double[]> thetas)
    {
        return Matrix.Build(thetas.Count, columns[0].Length, (j, r) => Evaluate(Row(r), thetas[j]));

        double[] Row(int r) => Array.ConvertAll(columns, column => column[r]);
    }

    private Matrix EvaluateInBlocks(Tape equation, double[][] columns, IReadOnlyList<double[]> thetas)
    {
        int rows = columns[0].Length;
        int block = Math.Min(rows, BlockRows);
        var values = new Matrix(thetas.Count, rows);
        var lanes = new LaneEvaluator(equation, block, Parameters.Count);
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

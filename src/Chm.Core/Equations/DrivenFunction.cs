using Chm.Core.Numerics;

namespace Chm.Core.Equations;

/// <summary>Expressions of a system's states, drives and coefficients, compiled with their derivatives.</summary>
internal sealed class DrivenFunction
{
    private readonly Dynamics system;
    private readonly CompiledFunction values;
    private CompiledFunction? slopes;

    /// <param name="system">The system, whose delays are already known.</param>
    /// <param name="expressions">The expressions.</param>
    public DrivenFunction(Dynamics system, Expr[] expressions)
    {
        this.system = system;
        Expressions = expressions;
        values = Compile(expressions);
    }

    public Expr[] Expressions { get; }

    public void Evaluate(
        ReadOnlySpan<double> x, ReadOnlySpan<double> drives, ReadOnlySpan<double> p, Span<double> result) =>
        values.Evaluate(x, drives, p, result);

    /// <summary>Writes the derivatives by the states, the drives and the parameters, one row per expression.</summary>
    public void Slopes(ReadOnlySpan<double> x, ReadOnlySpan<double> drives, ReadOnlySpan<double> p, Span<double> result)
    {
        slopes ??= CompileSlopes();
        slopes.Evaluate(x, drives, p, result);

        // At a kink such as sqrt(max(h, 0)) the formula gives 0/0, though a difference quotient exists.
        var entries = result[..(Expressions.Length * system.SlopeWidth)];
        if (!VectorMath.AllFinite(entries))
        {
            DifferenceSlopes.Write(system, Evaluate, x, drives, p, entries);
        }
    }

    private CompiledFunction CompileSlopes()
    {
        string[] variables = [.. system.States.Names(), .. system.DriveNames, .. system.Parameters.Names()];
        return Compile(Expressions.SelectMany(expression => variables.Select(expression.Derivative)));
    }

    private CompiledFunction Compile(IEnumerable<Expr> outputs) =>
        new(new Tape(outputs, system.States.Names(), system.DriveNames, system.CoefficientNames));
}

using Chm.Core.Numerics;

namespace Chm.Core.Equations;

/// <summary>A system given as text. One expression per state yields its values, Jacobian and input-affine split.</summary>
internal sealed class SymbolicDynamics : Dynamics
{
    private readonly CompiledFunction rate;
    private readonly string[] coefficientNames;
    private CompiledFunction? jacobian, fields;

    /// <summary>A system whose expressions are already built, over coefficients that each caller supplies.</summary>
    public SymbolicDynamics(IEnumerable<State> states, IEnumerable<Input> inputs, Expr[] expressions, string[] coefficientNames)
        : base(states, inputs)
    {
        (Expressions, this.coefficientNames) = (expressions, coefficientNames);
        rate = Compile(Expressions);
    }

    public SymbolicDynamics(
        IEnumerable<State> states,
        IEnumerable<Input> inputs,
        IReadOnlyDictionary<string, string> equations,
        IEnumerable<Parameter>? parameters,
        IReadOnlyDictionary<string, double>? constants,
        IReadOnlyDictionary<string, string>? let)
        : base(states, inputs, parameters, constants)
    {
        Equations = new OrderedDictionary<string, string>(equations);
        Let = new OrderedDictionary<string, string>(let ?? new Dictionary<string, string>());
        if (equations.Keys.Except(States.Names()).FirstOrDefault() is { } stray)
        {
            throw InputException.At("equations." + stray, $"there is an equation for {Text.Quote(stray)}, which is no state. {Text.Suggest(stray, States.Names())}");
        }

        coefficientNames = [.. Parameters.Names(), .. Constants.Keys];
        var scope = new Scope([.. States.Names(), .. Inputs.Names(), .. coefficientNames], let);
        Expressions = [.. States.Select(x => equations.TryGetValue(x.Name, out string? text)
            ? scope.Parse(text, "equations." + x.Name)
            : throw InputException.At("equations", $"the state {x.Name} has no equation. Add one for its time derivative."))];
        rate = Compile(Expressions);
    }

    public IReadOnlyDictionary<string, string> Equations { get; } = new Dictionary<string, string>();

    public IReadOnlyDictionary<string, string> Let { get; } = new Dictionary<string, string>();

    public Expr[] Expressions { get; }

    internal override void Rate(ReadOnlySpan<double> x, ReadOnlySpan<double> u, ReadOnlySpan<double> p, Span<double> rate) => this.rate.Evaluate(x, u, p, rate);

    internal override void Jacobian(ReadOnlySpan<double> x, ReadOnlySpan<double> u, ReadOnlySpan<double> p, Span<double> jacobian)
    {
        (this.jacobian ??= CompileJacobian()).Evaluate(x, u, p, jacobian);

        // At a kink such as sqrt(max(h, 0)) the formula gives 0/0, though a difference quotient exists.
        if (!VectorMath.AllFinite(jacobian[..(StateCount * (StateCount + InputCount))]))
        {
            base.Jacobian(x, u, p, jacobian);
        }
    }

    internal override void Fields(ReadOnlySpan<double> x, ReadOnlySpan<double> p, Span<double> fields) =>
        (this.fields ??= CompileFields()).Evaluate(x, NominalInput, p, fields);

    internal override void RequireInputAffine()
    {
        foreach (var (state, expression) in States.Zip(Expressions))
        {
            if (expression.NonAffineTerm(Inputs.Names()) is { } term)
            {
                throw InputException.At(
                    "equations." + state.Name,
                    $"the term {Text.Quote(term.ToString())} in the equation of {state.Name} is not affine in {Text.List(term.Symbols().Intersect(Inputs.Names()))}. "
                    + "Make that function of the input the input itself, or make the input a state with a short lag.");
            }
        }
    }

    internal override Expr[] RateExpressions()
    {
        var values = coefficientNames.Zip(Coefficients).ToDictionary(c => c.First, c => (Expr)c.Second);
        return [.. Expressions.Select(f => f.Substitute(values))];
    }

    internal override IBatchEvaluator CreateBatch(int capacity) => new LaneEvaluator(rate.Tape, capacity, Parameters.Count);

    private CompiledFunction CompileJacobian() => Compile(Expressions.SelectMany(f => States.Names().Concat(Inputs.Names()).Select(f.Derivative)));

    private CompiledFunction CompileFields() => Compile(Expressions.Concat(Inputs.SelectMany(u => Expressions.Select(f => f.Derivative(u.Name)))));

    private CompiledFunction Compile(IEnumerable<Expr> outputs) => new(new Tape(outputs, States.Names(), Inputs.Names(), coefficientNames));
}

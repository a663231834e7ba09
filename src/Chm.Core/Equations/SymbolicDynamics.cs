using Chm.Core.Numerics;

namespace Chm.Core.Equations;

/// <summary>
/// A system given as text. One expression per state yields its values, Jacobian and input-affine split.
/// </summary>
internal sealed class SymbolicDynamics : Dynamics
{
    private readonly string[] coefficientNames;
    private readonly CompiledFunction rateFunction;
    private readonly Expr[] drivenExpressions;

    // Derived on first use, since many systems are only ever simulated.
    private CompiledFunction? jacobianFunction;
    private CompiledFunction? fieldsFunction;
    private DrivenFunction? drivenFunction;

    /// <summary>A system whose expressions are already built, over coefficients that each caller supplies.</summary>
    public SymbolicDynamics(
        IEnumerable<State> states, IEnumerable<Input> inputs, Expr[] expressions, string[] coefficientNames)
        : base(states, inputs)
    {
        this.coefficientNames = coefficientNames;
        Expressions = expressions;
        drivenExpressions = expressions;
        rateFunction = Compile(Expressions);
    }

    /// <summary>A system read from text, as <see cref="Dynamics.Parse"/> describes.</summary>
    public SymbolicDynamics(
        IEnumerable<State> states,
        IEnumerable<Input> inputs,
        IReadOnlyDictionary<string, string> equations,
        IEnumerable<Parameter>? parameters,
        IReadOnlyDictionary<string, double>? constants,
        IReadOnlyDictionary<string, string>? let,
        OutputText outputs)
        : base(states, inputs, parameters, constants)
    {
        Equations = new OrderedDictionary<string, string>(equations);
        Let = new OrderedDictionary<string, string>(let ?? new Dictionary<string, string>());
        RequireNoStrayEquation();

        coefficientNames = CoefficientNames;
        var delays = new DelayTable(this);
        var scope = new Scope([.. States.Names(), .. Inputs.Names(), .. coefficientNames], let, delays: delays);
        drivenExpressions = [.. States.Select(state => ParseEquation(state, equations, scope))];
        var outputExpressions = outputs.Parse(scope);
        Delays = delays.UsedBy(drivenExpressions.Concat(outputExpressions));
        SetOutputs(outputs, outputExpressions);
        Expressions = [.. drivenExpressions.Select(delays.Undelayed)];
        rateFunction = Compile(Expressions);
    }

    /// <summary>The text of each state's equation, as it was given. Empty if the system was not read.</summary>
    public IReadOnlyDictionary<string, string> Equations { get; } = new Dictionary<string, string>();

    /// <summary>The text of each named expression, as it was given.</summary>
    public IReadOnlyDictionary<string, string> Let { get; } = new Dictionary<string, string>();

    /// <summary>ẋ in the names of the states, inputs and coefficients, with no input delayed.</summary>
    public Expr[] Expressions { get; }

    private DrivenFunction Driven => drivenFunction ??= new DrivenFunction(this, drivenExpressions);

    internal override void DrivenRate(
        ReadOnlySpan<double> x, ReadOnlySpan<double> drives, ReadOnlySpan<double> p, Span<double> rate) =>
        Driven.Evaluate(x, drives, p, rate);

    internal override void RateSlopes(
        ReadOnlySpan<double> x, ReadOnlySpan<double> drives, ReadOnlySpan<double> p, Span<double> slopes) =>
        Driven.Slopes(x, drives, p, slopes);

    internal override IReadOnlyCollection<string> NamesInRate(int state) => drivenExpressions[state].Symbols();

    internal override void Rate(
        ReadOnlySpan<double> x, ReadOnlySpan<double> u, ReadOnlySpan<double> p, Span<double> rate) =>
        rateFunction.Evaluate(x, u, p, rate);

    internal override void Jacobian(
        ReadOnlySpan<double> x, ReadOnlySpan<double> u, ReadOnlySpan<double> p, Span<double> jacobian)
    {
        jacobianFunction ??= CompileJacobian();
        jacobianFunction.Evaluate(x, u, p, jacobian);

        // At a kink such as sqrt(max(h, 0)) the formula gives 0/0, though a difference quotient exists.
        int entries = StateCount * (StateCount + InputCount);
        if (!VectorMath.AllFinite(jacobian[..entries]))
        {
            base.Jacobian(x, u, p, jacobian);
        }
    }

    internal override void Fields(ReadOnlySpan<double> x, ReadOnlySpan<double> p, Span<double> fields)
    {
        fieldsFunction ??= CompileFields();
        fieldsFunction.Evaluate(x, NominalInput, p, fields);
    }

    internal override NonAffineTerm? FindNonAffineTerm()
    {
        string[] inputNames = Inputs.Names();
        foreach (var (state, expression) in States.Zip(Expressions))
        {
            var term = expression.NonAffineTerm(inputNames);
            if (term is not null)
            {
                return new NonAffineTerm(
                    state.Name,
                    $"the term {Text.Quote(term.ToString())} in the equation of {state.Name}, "
                    + $"which is not affine in {Text.List(term.Symbols().Intersect(inputNames))}");
            }
        }

        return null;
    }

    internal override Expr[] RateExpressions()
    {
        var values = new Dictionary<string, Expr>();
        foreach (var (name, value) in coefficientNames.Zip(Coefficients))
        {
            values.Add(name, value);
        }

        return [.. Expressions.Select(f => f.Substitute(values))];
    }

    internal override IBatchEvaluator CreateBatch(int capacity) =>
        new LaneEvaluator(rateFunction.Tape, capacity, Parameters.Count);

    private protected override Dynamics With(OutputText outputs) =>
        new SymbolicDynamics(States, Inputs, Equations, Parameters, Constants, Let, outputs);

    private static string KeyOf(string stateName) => "equations." + stateName;

    private static Expr ParseEquation(State state, IReadOnlyDictionary<string, string> equations, Scope scope)
    {
        if (!equations.TryGetValue(state.Name, out string? text))
        {
            throw InputException.At(
                "equations", $"the state {state.Name} has no equation. Add one for its time derivative.");
        }

        return scope.Parse(text, KeyOf(state.Name));
    }

    private void RequireNoStrayEquation()
    {
        string[] stateNames = States.Names();
        string? stray = Equations.Keys.Except(stateNames).FirstOrDefault();
        if (stray is not null)
        {
            throw InputException.At(
                KeyOf(stray),
                $"there is an equation for {Text.Quote(stray)}, which is no state. {Text.Suggest(stray, stateNames)}");
        }
    }

    private CompiledFunction CompileJacobian()
    {
        string[] variables = [.. States.Names(), .. Inputs.Names()];
        return Compile(Expressions.SelectMany(f => variables.Select(f.Derivative)));
    }

    /// <summary>f and then each ∂f/∂u_k. At the nominal input these are the drift and the inputs' fields.</summary>
    private CompiledFunction CompileFields()
    {
        var inputFields = Inputs.SelectMany(input => Expressions.Select(f => f.Derivative(input.Name)));
        return Compile(Expressions.Concat(inputFields));
    }

    private CompiledFunction Compile(IEnumerable<Expr> outputs) =>
        new(new Tape(outputs, States.Names(), Inputs.Names(), coefficientNames));
}

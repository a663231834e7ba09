using Chm.Core.Equations;

namespace Chm.Core;

/// <summary>
/// An immutable system ẋ = f(x, u) with outputs y = h(x, u): a plant, a fitted model, or, with parameters, a family
/// of models to fit. Both f and h may also depend on delayed inputs.
/// </summary>
public abstract partial class Dynamics
{
    // The cube root of the machine's precision, at which a central difference's truncation and rounding errors balance.
    internal const double RelativeDifferenceStep = 6e-6;

    private protected Dynamics(
        IEnumerable<State> states,
        IEnumerable<Input> inputs,
        IEnumerable<Parameter>? parameters = null,
        IReadOnlyDictionary<string, double>? constants = null)
    {
        States = [.. states];
        Inputs = [.. inputs];
        Parameters = [.. parameters ?? []];
        Constants = new OrderedDictionary<string, double>(constants ?? new Dictionary<string, double>());
        RequireValidVariables();

        StateCount = States.Count;
        InputCount = Inputs.Count;
        Coefficients = [.. Parameters.Nominals(), .. Constants.Values];
        CoefficientNames = [.. Parameters.Names(), .. Constants.Keys];
        Signals = States;
        NominalInput = Inputs.Nominals();
        InputScale = Inputs.HalfRanges();
        StateScale = States.HalfRanges();
        Manipulated = Inputs.IndicesWhere(input => input.Manipulated);
    }

    /// <summary>The states x.</summary>
    public IReadOnlyList<State> States { get; }

    /// <summary>The inputs u, measured disturbances included.</summary>
    public IReadOnlyList<Input> Inputs { get; }

    /// <summary>The unknowns θ that a fit mixes over. Elsewhere they stand at their nominal values.</summary>
    public IReadOnlyList<Parameter> Parameters { get; }

    /// <summary>Known values. A simulation may change those of a plant.</summary>
    public IReadOnlyDictionary<string, double> Constants { get; }

    internal int StateCount { get; }

    internal int InputCount { get; }

    /// <summary>p: the nominal parameters, then the constants.</summary>
    internal double[] Coefficients { get; }

    internal string[] CoefficientNames { get; }

    internal double[] NominalInput { get; }

    /// <summary>Half of each input's range.</summary>
    internal double[] InputScale { get; }

    /// <summary>Half of each state's range.</summary>
    internal double[] StateScale { get; }

    /// <summary>The indices of the inputs that controllers set.</summary>
    internal int[] Manipulated { get; }

    /// <summary>Builds a system from equation text.</summary>
    /// <param name="states">The states.</param>
    /// <param name="inputs">The inputs.</param>
    /// <param name="equations">For each state, the expression of its time derivative.</param>
    /// <param name="parameters">The unknowns, for a family of models.</param>
    /// <param name="constants">Named numbers.</param>
    /// <param name="let">Named expressions, in any order.</param>
    /// <exception cref="InputException">An equation is missing or cannot be read.</exception>
    public static Dynamics Parse(
        IEnumerable<State> states,
        IEnumerable<Input> inputs,
        IReadOnlyDictionary<string, string> equations,
        IEnumerable<Parameter>? parameters = null,
        IReadOnlyDictionary<string, double>? constants = null,
        IReadOnlyDictionary<string, string>? let = null) =>
        new SymbolicDynamics(states, inputs, equations, parameters, constants, let, OutputText.None);

    /// <summary>
    /// Builds a system from code. Its Jacobians are central differences, and models fitted from it cannot be saved.
    /// </summary>
    /// <param name="states">The states.</param>
    /// <param name="inputs">The inputs.</param>
    /// <param name="rate">The function f.</param>
    /// <param name="parameters">The unknowns, for a family of models.</param>
    /// <param name="constants">Named numbers.</param>
    public static Dynamics FromDelegate(
        IEnumerable<State> states,
        IEnumerable<Input> inputs,
        RateFunction rate,
        IEnumerable<Parameter>? parameters = null,
        IReadOnlyDictionary<string, double>? constants = null) =>
        new DelegateDynamics(states, inputs, rate, parameters, constants, OutputText.None);

    /// <summary>The system ẋ = 0, which has variables and no physics.</summary>
    internal static Dynamics AtRest(IReadOnlyList<State> states, IEnumerable<Input> inputs) =>
        Parse(states, inputs, states.ToDictionary(state => state.Name, _ => "0"));

    /// <summary>Writes ẋ = f(x, u) to <paramref name="rate"/>. A delayed input counts as equal to the input.</summary>
    public void Evaluate(ReadOnlySpan<double> state, ReadOnlySpan<double> input, Span<double> rate)
    {
        if (state.Length != StateCount || input.Length != InputCount || rate.Length != StateCount)
        {
            throw new ArgumentException($"The system has {StateCount} states and {InputCount} inputs.");
        }

        Rate(state, input, Coefficients, rate);
    }

    /// <summary>Writes ẋ = f(x, u, p), for any coefficients p laid out as <see cref="Coefficients"/> is.</summary>
    internal abstract void Rate(
        ReadOnlySpan<double> x, ReadOnlySpan<double> u, ReadOnlySpan<double> p, Span<double> rate);

    /// <summary>Writes [∂f/∂x, ∂f/∂u], one row per state. By default these are central differences.</summary>
    internal virtual void Jacobian(
        ReadOnlySpan<double> x, ReadOnlySpan<double> u, ReadOnlySpan<double> p, Span<double> jacobian)
    {
        int n = StateCount;
        int width = n + InputCount;
        Span<double> point = stackalloc double[width];
        Span<double> above = stackalloc double[n];
        Span<double> below = stackalloc double[n];
        x[..n].CopyTo(point);
        u.CopyTo(point[n..]);

        for (int j = 0; j < width; j++)
        {
            double centre = point[j];
            double scale = j < n ? StateScale[j] : InputScale[j - n];
            double h = RelativeDifferenceStep * scale;

            point[j] = centre + h;
            Rate(point[..n], point[n..], p, above);
            point[j] = centre - h;
            Rate(point[..n], point[n..], p, below);
            point[j] = centre;

            for (int i = 0; i < n; i++)
            {
                jacobian[(i * width) + j] = (above[i] - below[i]) / (2 * h);
            }
        }
    }

    /// <summary>
    /// Writes the drift f₀ and then each input's field f_k, where f = f₀ + Σ (u_k − nominal_k)·f_k. By default a field
    /// is a difference quotient, which is exact for a system that is affine in its inputs.
    /// </summary>
    internal virtual void Fields(ReadOnlySpan<double> x, ReadOnlySpan<double> p, Span<double> fields)
    {
        int n = StateCount;
        Span<double> u = stackalloc double[InputCount];
        NominalInput.CopyTo(u);
        var drift = fields[..n];
        Rate(x, u, p, drift);

        for (int k = 0; k < u.Length; k++)
        {
            var field = fields.Slice((k + 1) * n, n);
            u[k] += InputScale[k];
            Rate(x, u, p, field);
            u[k] = NominalInput[k];

            for (int i = 0; i < n; i++)
            {
                field[i] = (field[i] - drift[i]) / InputScale[k];
            }
        }
    }

    /// <summary>Null if <see cref="Fields"/> describes the system exactly.</summary>
    internal virtual NonAffineTerm? FindNonAffineTerm() => null;

    /// <summary>Throws unless <see cref="Fields"/> describes the system exactly.</summary>
    internal void RequireInputAffine()
    {
        if (FindNonAffineTerm() is { } term)
        {
            throw InputException.At(
                "equations." + term.State,
                $"this needs equations that are affine in the inputs, and cannot take {term.Description}. "
                + "Make that function of the input the input itself, or make the input a state with a short lag.");
        }
    }

    /// <summary>ẋ in the names of the states and inputs, if the system has a symbolic form.</summary>
    internal virtual Expr[]? RateExpressions() => null;

    /// <summary>An evaluator of f for blocks of at most <paramref name="capacity"/> rows.</summary>
    internal virtual IBatchEvaluator CreateBatch(int capacity) => new RowByRowEvaluator(this, capacity);

    /// <summary>The same equations under another system's ranges, bounds and sensors.</summary>
    internal Dynamics Within(Dynamics frame) => new ReframedDynamics(this, frame.States, frame.Inputs, frame.Outputs);

    /// <summary>The coefficients of the family's member θ.</summary>
    internal double[] CoefficientsAt(double[] theta) => [.. theta, .. Coefficients.AsSpan(theta.Length)];

    /// <summary>The index of a constant in <see cref="Coefficients"/>.</summary>
    /// <exception cref="InputException">No constant has this name.</exception>
    internal int FindConstant(string name)
    {
        string[] names = [.. Constants.Keys];
        return Parameters.Count + names.Find(name, "constant of the plant");
    }

    private void RequireValidVariables()
    {
        if (States.Count == 0)
        {
            throw InputException.At("states", "there are no states. Declare at least one.");
        }

        int longestList = Math.Max(States.Count, Math.Max(Inputs.Count, Parameters.Count));
        SizeLimits.Require(longestList, SizeLimits.Variables, "the number of states, inputs or parameters");
        Identifier.RequireDistinct([.. States.Names(), .. Inputs.Names(), .. Parameters.Names(), .. Constants.Keys]);
    }
}

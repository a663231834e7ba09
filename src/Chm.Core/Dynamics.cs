using Chm.Core.Equations;

namespace Chm.Core;

/// <summary>Computes ẋ = f(x, u, p). It must be free of side effects: studies call it from several threads.</summary>
/// <param name="state">x, in the order of the states.</param>
/// <param name="input">u, in the order of the inputs.</param>
/// <param name="coefficients">p: the parameters, then the constants, each in the order given.</param>
/// <param name="rate">Receives ẋ.</param>
public delegate void RateFunction(ReadOnlySpan<double> state, ReadOnlySpan<double> input, ReadOnlySpan<double> coefficients, Span<double> rate);

/// <summary>
/// An immutable system ẋ = f(x, u): a plant, a fitted model, or, with parameters, a family of models to fit.
/// </summary>
public abstract class Dynamics
{
    private protected Dynamics(IEnumerable<State> states, IEnumerable<Input> inputs, IEnumerable<Parameter>? parameters = null, IReadOnlyDictionary<string, double>? constants = null)
    {
        (States, Inputs, Parameters) = ([.. states], [.. inputs], [.. parameters ?? []]);
        Constants = new OrderedDictionary<string, double>(constants ?? new Dictionary<string, double>());
        if (States.Count == 0)
        {
            throw InputException.At("states", "there are no states. Declare at least one.");
        }

        SizeLimits.Require(Math.Max(States.Count, Math.Max(Inputs.Count, Parameters.Count)), SizeLimits.Variables, "the number of states, inputs or parameters");
        Scope.RequireDistinct([.. States.Names(), .. Inputs.Names(), .. Parameters.Names(), .. Constants.Keys]);
        Coefficients = [.. Parameters.Nominals(), .. Constants.Values];
        (StateCount, InputCount) = (States.Count, Inputs.Count);
        (NominalInput, InputScale, StateScale) = (Inputs.Nominals(), Inputs.HalfRanges(), States.HalfRanges());
        Manipulated = Inputs.IndicesWhere(u => u.Manipulated);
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

    /// <summary>The nominal parameters, then the constants.</summary>
    internal double[] Coefficients { get; }

    internal double[] NominalInput { get; }

    internal double[] InputScale { get; }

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
        new SymbolicDynamics(states, inputs, equations, parameters, constants, let);

    /// <summary>Builds a system from code. Its Jacobians are central differences, and models fitted from it cannot be saved.</summary>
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
        new DelegateDynamics(states, inputs, rate, parameters, constants);

    /// <summary>Writes ẋ = f(x, u) to <paramref name="rate"/>.</summary>
    public void Evaluate(ReadOnlySpan<double> state, ReadOnlySpan<double> input, Span<double> rate)
    {
        if (state.Length != StateCount || input.Length != InputCount || rate.Length != StateCount)
        {
            throw new ArgumentException($"The system has {StateCount} states and {InputCount} inputs.");
        }

        Rate(state, input, Coefficients, rate);
    }

    internal abstract void Rate(ReadOnlySpan<double> x, ReadOnlySpan<double> u, ReadOnlySpan<double> p, Span<double> rate);

    /// <summary>Writes [∂f/∂x, ∂f/∂u], one row per state.</summary>
    internal virtual void Jacobian(ReadOnlySpan<double> x, ReadOnlySpan<double> u, ReadOnlySpan<double> p, Span<double> jacobian)
    {
        int n = StateCount, width = n + InputCount;
        Span<double> point = stackalloc double[width], above = stackalloc double[n], below = stackalloc double[n];
        x[..n].CopyTo(point);
        u.CopyTo(point[n..]);
        for (int j = 0; j < width; j++)
        {
            double centre = point[j], h = 6e-6 * (j < n ? StateScale[j] : InputScale[j - n]);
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

    /// <summary>Writes f₀, f₁, … of f = f₀ + Σ (u_k − nominal_k)·f_k, one after another.</summary>
    internal virtual void Fields(ReadOnlySpan<double> x, ReadOnlySpan<double> p, Span<double> fields)
    {
        int n = StateCount;
        Span<double> u = stackalloc double[InputCount];
        NominalInput.CopyTo(u);
        Rate(x, u, p, fields[..n]);
        for (int k = 0; k < u.Length; k++)
        {
            var field = fields.Slice((k + 1) * n, n);
            u[k] += InputScale[k];
            Rate(x, u, p, field);
            u[k] = NominalInput[k];
            for (int i = 0; i < n; i++)
            {
                field[i] = (field[i] - fields[i]) / InputScale[k];
            }
        }
    }

    /// <summary>Throws unless <see cref="Fields"/> describes the system exactly.</summary>
    internal virtual void RequireInputAffine()
    {
    }

    /// <summary>ẋ in the names of the states and inputs, if the system has a symbolic form.</summary>
    internal virtual Expr[]? RateExpressions() => null;

    internal virtual IBatchEvaluator CreateBatch(int capacity) => new RowByRowEvaluator(this, capacity);

    /// <summary>The same equations under another system's ranges, bounds and sensors.</summary>
    internal Dynamics Within(Dynamics frame) => FromDelegate(frame.States, frame.Inputs, Rate, Parameters, Constants);

    /// <summary>The coefficients of the family's member θ.</summary>
    internal double[] CoefficientsAt(double[] theta) => [.. theta, .. Coefficients.AsSpan(theta.Length)];

    internal int FindConstant(string name) => Parameters.Count + Constants.Keys.ToArray().Find(name, "constant of the plant");
}

using Chm.Core.Equations;
using Chm.Core.Numerics;

namespace Chm.Identification.Koopman;

/// <summary>
/// The regressors Z of a learned field: ψ, with a constant if affine, and, where input fields are learned too,
/// v_k·[1, ψ] for each scaled input deviation v_k. They are a contiguous part of the full list [1, ψ, v₁·[1, ψ], …].
/// </summary>
internal sealed class Regressors
{
    private readonly Lazy<SymbolicDynamics> stateField;

    public Regressors(Basis basis, IReadOnlyList<Input> inputs, bool affine, bool withInputs)
    {
        int fullCount = (basis.Count + 1) * (inputs.Count + 1);
        SizeLimits.Require(fullCount, SizeLimits.Regressors, "the number of basis terms times inputs", "basis");
        Basis = basis;
        Inputs = inputs;
        Affine = affine;
        WithInputs = withInputs;
        Entries = ListEntries();
        stateField = new(CompileStateField);
    }

    public Basis Basis { get; }

    public IReadOnlyList<Input> Inputs { get; }

    /// <summary>Whether the constant is a regressor.</summary>
    public bool Affine { get; }

    /// <summary>Whether the inputs, and their products with the terms, are regressors.</summary>
    public bool WithInputs { get; }

    public Regressor[] Entries { get; }

    public int Count => Entries.Length;

    /// <summary>Where the first regressor stands in the full list.</summary>
    public int Offset => Affine ? 0 : 1;

    /// <summary>ẋ = W·Z(x, u), with the entries of W, row by row, as its coefficients.</summary>
    public Dynamics StateField => stateField.Value;

    /// <summary>Each regressor as text, such as <c>u*x1</c>.</summary>
    public string[] Names => Array.ConvertAll(Entries, NameOf);

    /// <summary>The full list.</summary>
    public static Regressors Full(Basis basis, IReadOnlyList<Input> inputs) =>
        new(basis, inputs, affine: true, withInputs: true);

    /// <summary>
    /// The rows of an operator on Z that belong to the states, in the user's units: the W of <see cref="StateField"/>.
    /// </summary>
    public Matrix StateRows(Matrix lifted) => Matrix.Build(
        Basis.States.Count,
        Count,
        (s, j) => Basis.ScaleOf(Basis.States[s]) * lifted[Basis.StateTerms[s], j]);

    /// <summary>Σ coefficient(j)·Z_j, in the names of the states and inputs, with each input factored out.</summary>
    public Expr Combine(Func<int, Expr> coefficient)
    {
        var fields = new List<Expr>();
        foreach (var sameInput in Enumerable.Range(0, Count).GroupBy(j => Entries[j].Input))
        {
            Expr inputFactor = sameInput.Key is int input ? Basis.Deviation(Inputs[input]) : 1;
            var field = Expr.Sum([.. sameInput.Select(j => coefficient(j) * TermFactor(Entries[j]))]);
            fields.Add(inputFactor * field);
        }

        return Expr.Sum([.. fields]);
    }

    private Expr TermFactor(Regressor regressor) => regressor.Term is int term ? Basis.Expressions[term] : 1;

    private Regressor[] ListEntries()
    {
        var entries = new List<Regressor>();
        AddField(input: null);
        if (WithInputs)
        {
            for (int input = 0; input < Inputs.Count; input++)
            {
                AddField(input);
            }
        }

        return [.. entries.Skip(Offset)];

        void AddField(int? input)
        {
            entries.Add(new Regressor(input, Term: null));
            for (int term = 0; term < Basis.Count; term++)
            {
                entries.Add(new Regressor(input, term));
            }
        }
    }

    private string NameOf(Regressor regressor)
    {
        string? input = regressor.Input is int k ? Inputs[k].Name : null;
        if (regressor.Term is not int term)
        {
            return input ?? "1";
        }

        string text = Basis.Terms[term];
        if (input is null)
        {
            return text;
        }

        bool isMonomial = Basis.Exponents[term] is not null;
        return isMonomial ? $"{input}*{text}" : $"{input}*({text})";
    }

    private SymbolicDynamics CompileStateField()
    {
        // No name of a user's can start with #.
        int stateCount = Basis.States.Count;
        string[] coefficients = [.. Enumerable.Range(0, stateCount * Count).Select(i => $"#{i}")];
        Expr[] rates = [.. Enumerable.Range(0, stateCount).Select(RateOf)];
        return new SymbolicDynamics(Basis.States, Inputs, rates, coefficients);

        Expr RateOf(int state) => Combine(j => Expr.Symbol(coefficients[(state * Count) + j]));
    }
}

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
        (Basis, Inputs, Affine, WithInputs) = (basis, inputs, affine, withInputs);
        SizeLimits.Require((basis.Count + 1) * (inputs.Count + 1), SizeLimits.Regressors, "the number of basis terms times inputs", "basis");
        Entries = [.. Enumerable.Range(-1, withInputs ? inputs.Count + 1 : 1).SelectMany(k => Enumerable.Range(-1, basis.Count + 1).Select(a => (k, a))).Skip(Offset)];
        stateField = new(CompileStateField);
    }

    public Basis Basis { get; }

    public IReadOnlyList<Input> Inputs { get; }

    public bool Affine { get; }

    public bool WithInputs { get; }

    /// <summary>The input and the term of each regressor; −1 stands for the factor 1.</summary>
    public (int Input, int Term)[] Entries { get; }

    public int Count => Entries.Length;

    /// <summary>Where the first regressor stands in the full list.</summary>
    public int Offset => Affine ? 0 : 1;

    /// <summary>ẋ = W·Z(x, u), with the entries of W, row by row, as its coefficients.</summary>
    public Dynamics StateField => stateField.Value;

    public string[] Names => [.. Entries.Select(e => (e.Input, e.Term) switch
    {
        ( < 0, < 0) => "1",
        ( < 0, _) => Basis.Terms[e.Term],
        (_, < 0) => Inputs[e.Input].Name,
        _ => $"{Inputs[e.Input].Name}*{(Basis.Exponents[e.Term] is null ? $"({Basis.Terms[e.Term]})" : Basis.Terms[e.Term])}",
    })];

    /// <summary>The rows of an operator on Z that belong to the states, in the user's units: the W of <see cref="StateField"/>.</summary>
    public double[] StateRows(Matrix lifted) => Matrix.Build(Basis.States.Count, Count, (s, j) => Basis.ScaleOf(Basis.States[s]) * lifted[Basis.StateTerms[s], j]).Data;

    /// <summary>Σ coefficient(j)·Z_j, in the names of the states and inputs.</summary>
    public Expr Combine(Func<int, Expr> coefficient) => Expr.Sum([.. Entries.Index().GroupBy(entry => entry.Item.Input).Select(group =>
        (group.Key < 0 ? 1 : Basis.Deviation(Inputs[group.Key]))
        * Expr.Sum([.. group.Select(entry => coefficient(entry.Index) * (entry.Item.Term < 0 ? 1 : Basis.Expressions[entry.Item.Term]))]))]);

    private SymbolicDynamics CompileStateField()
    {
        string[] names = [.. Enumerable.Range(0, Basis.States.Count * Count).Select(i => $"#{i}")];
        return new SymbolicDynamics(Basis.States, Inputs, [.. Basis.States.Select((_, s) => Combine(j => Expr.Symbol(names[(s * Count) + j])))], names);
    }
}

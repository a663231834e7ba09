using System.Runtime.CompilerServices;
using Chm.Core.Equations;
using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>
/// Lin and Sontag's formula, for continuous feedback. Its state is the coefficients that centre V on the target.
/// </summary>
internal sealed class SontagLaw : LyapunovLaw
{
    private readonly SontagDesign design;
    private readonly CompiledFunction formula;
    private readonly bool needsFields;
    private readonly int[] manipulated;
    private readonly double[] coefficients;
    private readonly double[] results;

    public SontagLaw(SontagDesign design, CompiledFunction formula)
        : base(design.Setup)
    {
        this.design = design;
        this.formula = formula;
        needsFields = design.NeedsFields;
        manipulated = design.Setup.Frame.Manipulated;
        coefficients = new double[design.Coefficients.Names.Length];
        results = new double[SontagDesign.InputsAt + manipulated.Length];
        Symbolic = needsFields ? null : new SymbolicLaw(design.Inputs, design.Coefficients.Names, coefficients);
    }

    public override SymbolicLaw? Symbolic { get; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override LawOutcome Step(ReadOnlySpan<double> state, Span<double> input)
    {
        var terms = Evaluate(state);
        for (int j = 0; j < manipulated.Length; j++)
        {
            input[manipulated[j]] = results[SontagDesign.InputsAt + j];
        }

        return new LawOutcome(Judge(terms), terms.Value);
    }

    public override double ValueAt(ReadOnlySpan<double> state) => Evaluate(state).Value;

    public override bool FallsAt(ReadOnlySpan<double> state)
    {
        var terms = Evaluate(state);
        return terms.Drift < Math.Sqrt(terms.SquaredAuthority);
    }

    protected override void Retarget(Regulator regulator)
    {
        if (needsFields)
        {
            LoadFields(Target.State);
        }

        design.Anchors.Evaluate(Target.State, Target.Input, coefficients, result: coefficients);
        Target.Input.CopyTo(coefficients, design.Coefficients.SteadyInput.Start);
        LoadCost(regulator.Cost);

        // A target that is not steady keeps its drift. The lifted terms' drift is not known.
        var steadyRate = coefficients.AsSpan(design.Coefficients.SteadyRate.Start);
        for (int s = 0; s < Target.Drift.Length && !design.HasLiftedRates; s++)
        {
            steadyRate[s] -= Target.Drift[s] * design.Setup.Frame.StateScale[s];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ControlConditions Judge(SontagTerms terms)
    {
        // a ≥ ‖b‖, without a square root.
        bool driftWins = terms.Drift >= 0 && terms.Drift * terms.Drift >= terms.SquaredAuthority;
        if (driftWins && terms.Value > NegligibleValue)
        {
            var saturation = terms.SquaredAuthority > 0 ? ControlConditions.Saturated : ControlConditions.None;
            return ControlConditions.LyapunovViolated | saturation;
        }

        return ControlConditions.None;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private SontagTerms Evaluate(ReadOnlySpan<double> state)
    {
        if (needsFields)
        {
            LoadFields(state);
        }

        formula.Evaluate(state, coefficients, [], results);
        return new SontagTerms(
            results[SontagDesign.ValueAt],
            results[SontagDesign.DriftAt],
            results[SontagDesign.SquaredAuthorityAt]);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void LoadFields(ReadOnlySpan<double> state)
    {
        var predictor = design.Setup.Predictor;
        predictor.Fields(state, predictor.Coefficients, coefficients.AsSpan(design.Coefficients.Fields.Start));
    }

    // The regulator's P is in half-ranges, and the formula's in the states' own units.
    private void LoadCost(Matrix cost)
    {
        double[] scale = design.Setup.Frame.StateScale;
        var block = coefficients.AsSpan(design.Coefficients.Cost.Start);
        for (int i = 0; i < cost.Rows; i++)
        {
            for (int j = 0; j < cost.Columns; j++)
            {
                block[(i * cost.Columns) + j] = cost[i, j] / (scale[i] * scale[j]);
            }
        }
    }
}

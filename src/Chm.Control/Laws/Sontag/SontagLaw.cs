using System.Runtime.CompilerServices;
using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>Runs a <see cref="SontagDesign"/>. Its state is the coefficients that centre V on the target.</summary>
internal sealed class SontagLaw : Law
{
    // Below this V the state is at the target, where a and b are rounding noise and their order means nothing.
    private const double NegligibleValue = 1e-20;

    private readonly SontagDesign design;
    private readonly int[] manipulated;
    private readonly double[] coefficients;
    private readonly double[] results;

    public SontagLaw(SontagDesign design)
    {
        this.design = design;
        manipulated = design.Setup.Frame.Manipulated;
        coefficients = new double[design.Coefficients.Names.Length];
        results = new double[SontagDesign.InputsAt + manipulated.Length];
        Target = new SteadyPoint(design.Setup.Frame);
        Symbolic = design.NeedsFields ? null : new SymbolicLaw(design.Inputs, design.Coefficients.Names, coefficients);
    }

    public override SymbolicLaw? Symbolic { get; }

    /// <summary>The point on which V is centred.</summary>
    public SteadyPoint Target { get; private set; }

    // The formula is for continuous feedback, so P is too, whatever the sample time.
    public override Regulator? DesignRegulator(Linearization linear, double period) =>
        design.NeedsRiccati ? Regulator.Continuous(linear, design.Setup.Weights) : Regulator.Empty;

    public override void Aim(SteadyPoint target, Regulator regulator)
    {
        Target = target;
        LoadFields(target.State);
        design.Anchors.Evaluate(target.State, target.Input, coefficients, result: coefficients);
        target.Input.CopyTo(coefficients, design.Coefficients.SteadyInput.Start);
        LoadCost(regulator.Cost);
    }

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

    public override LawOutcome Hold(Span<double> input)
    {
        Target.WriteManipulated(input);
        return new LawOutcome(ControlConditions.BadMeasurement);
    }

    /// <summary>V, a and ‖b‖² at a state.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public SontagTerms Evaluate(ReadOnlySpan<double> state)
    {
        LoadFields(state);
        design.Formula.Evaluate(state, coefficients, [], results);
        return new SontagTerms(
            results[SontagDesign.ValueAt],
            results[SontagDesign.DriftAt],
            results[SontagDesign.SquaredAuthorityAt]);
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
    private void LoadFields(ReadOnlySpan<double> state)
    {
        if (design.NeedsFields)
        {
            var predictor = design.Setup.Predictor;
            predictor.Fields(state, predictor.Coefficients, coefficients.AsSpan(design.Coefficients.Fields.Start));
        }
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

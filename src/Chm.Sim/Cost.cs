using System.Runtime.CompilerServices;
using Chm.Core.Equations;

namespace Chm.Sim;

/// <summary>
/// What every loop charges for a unit of time: ‖x − x_ref‖² + ‖u − u_ref‖², with one term for each state, output and
/// manipulated input, over half its range. A run's cost is the integral of this.
/// </summary>
/// <remarks>
/// A controller on the plant must gain nothing from states that a model cannot know. So a state that only the plant
/// has is free. So is a hidden state with no target where there are outputs, since the readings need not fix its scale.
/// </remarks>
internal sealed class Cost
{
    private readonly Reference reference;
    private readonly Term[] stateTerms;
    private readonly Term[] outputTerms;
    private readonly Term[] inputTerms;

    /// <summary>Those of the states' terms that count only while the state has a target.</summary>
    private readonly Term[] hiddenTerms;

    public Cost(Dynamics system)
    {
        var states = system.States;
        reference = new Reference(system);
        stateTerms = [.. states.IndicesWhere(state => !state.PlantOnly).Select(s => new Term(states[s], s))];
        outputTerms = [.. system.Outputs.Select((output, y) => new Term(output, states.Count + y))];
        inputTerms = [.. system.Manipulated.Select(k => new Term(system.Inputs[k], k))];
        hiddenTerms = [.. stateTerms.Where(term => outputTerms.Length > 0 && !states[term.Index].Measured)];
    }

    /// <summary>The symbols that stand for the reference in <see cref="AsExpression"/>.</summary>
    public string[] ReferenceNames => [.. Terms.Select(term => term.ReferenceName)];

    /// <summary>Whether the plant can rest where the rate is zero.</summary>
    public bool CanVanish => reference.IsAtRest;

    private IEnumerable<Term> Terms => stateTerms.Concat(inputTerms);

    /// <summary>From now on, measures from the <see cref="Reference"/> for this setpoint and plant.</summary>
    public void MoveReference(double[] setpoint, double[] coefficients, double[] input)
    {
        reference.Update(setpoint, coefficients, input);
        Aim(stateTerms, reference.Signals);
        Aim(outputTerms, reference.Signals);
        Aim(inputTerms, reference.Input);
        foreach (var term in hiddenTerms)
        {
            term.SetCharged(!double.IsNaN(setpoint[term.Index]));
        }
    }

    /// <summary>The rate when every variable is this many half-ranges from the reference.</summary>
    public double AtDistance(double distance) =>
        (stateTerms.Length + outputTerms.Length + inputTerms.Length) * distance * distance;

    /// <summary>‖x − x_ref‖².</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double OfStates(ReadOnlySpan<double> state) => Sum(stateTerms, state);

    /// <summary>‖y − y_ref‖², from all the signals. An integrator's trial point may leave one with no value.</summary>
    public double OfOutputs(ReadOnlySpan<double> signals) => SumOfReadings(outputTerms, signals);

    /// <summary>‖u − u_ref‖², which a loop need not compute again while it holds the input.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double OfInputs(ReadOnlySpan<double> input) => Sum(inputTerms, input);

    /// <summary>The whole rate on an outside plant, where what has no reading cannot be charged.</summary>
    public double OfReadings(ReadOnlySpan<double> signals, ReadOnlySpan<double> input) =>
        SumOfReadings(stateTerms, signals) + OfOutputs(signals) + SumOfReadings(inputTerms, input);

    /// <summary>The whole rate if there are no outputs, in the variables and <see cref="ReferenceNames"/>.</summary>
    public Expr AsExpression() => Expr.Sum([.. Terms.Select(term => term.AsExpression())]);

    /// <summary>Writes the present values of the <see cref="ReferenceNames"/>.</summary>
    public void CopyReferenceTo(Span<double> values)
    {
        for (int i = 0; i < stateTerms.Length; i++)
        {
            values[i] = stateTerms[i].Reference;
        }

        for (int i = 0; i < inputTerms.Length; i++)
        {
            values[stateTerms.Length + i] = inputTerms[i].Reference;
        }
    }

    private static void Aim(Term[] terms, double[] values)
    {
        foreach (var term in terms)
        {
            term.Reference = values[term.Index];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Sum(Term[] terms, ReadOnlySpan<double> values)
    {
        double sum = 0;
        foreach (var term in terms)
        {
            sum += term.Of(values[term.Index]);
        }

        return sum;
    }

    private static double SumOfReadings(Term[] terms, ReadOnlySpan<double> readings)
    {
        double sum = 0;
        foreach (var term in terms)
        {
            double reading = readings[term.Index];
            sum += double.IsFinite(reading) ? term.Of(reading) : 0;
        }

        return sum;
    }

    /// <summary>((value − reference) / half-range)² for one variable.</summary>
    private sealed class Term(Variable variable, int index)
    {
        private double weight = FullWeight(variable);

        /// <summary>The variable's place among the signals, or among the inputs.</summary>
        public int Index => index;

        public double Reference { get; set; }

        /// <summary>No name of a user's can hold a '#'.</summary>
        public string ReferenceName => "#ref " + variable.Name;

        public void SetCharged(bool isCharged) => weight = isCharged ? FullWeight(variable) : 0;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double Of(double value)
        {
            double deviation = value - Reference;
            return weight * deviation * deviation;
        }

        public Expr AsExpression()
        {
            var deviation = Expr.Symbol(variable.Name) - Expr.Symbol(ReferenceName);
            return Expr.Apply(Op.Power, deviation * (1 / variable.HalfRange), 2);
        }

        private static double FullWeight(Variable variable) => 1 / (variable.HalfRange * variable.HalfRange);
    }
}

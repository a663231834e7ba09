using System.Runtime.CompilerServices;
using Chm.Core.Equations;

namespace Chm.Sim;

/// <summary>
/// What every loop charges for a unit of time: ‖x − x_ref‖² + ‖u − u_ref‖², with one term for each state and each
/// manipulated input, over half its range. A run's cost is the integral of this.
/// </summary>
internal sealed class Cost
{
    private readonly Reference reference;
    private readonly Term[] stateTerms;
    private readonly Term[] inputTerms;

    public Cost(Dynamics system)
    {
        reference = new Reference(system);
        stateTerms = [.. system.States.Select((state, s) => new Term(state, s))];
        inputTerms = [.. system.Manipulated.Select(k => new Term(system.Inputs[k], k))];
    }

    /// <summary>The symbols that stand for the reference in <see cref="AsExpression"/>.</summary>
    public string[] ReferenceNames => [.. Terms.Select(term => term.ReferenceName)];

    private IEnumerable<Term> Terms => stateTerms.Concat(inputTerms);

    /// <summary>From now on, measures from the <see cref="Reference"/> for this setpoint and plant.</summary>
    public void MoveReference(double[] setpoint, double[] coefficients, double[] input)
    {
        reference.Update(setpoint, coefficients, input);
        foreach (var term in stateTerms)
        {
            term.Reference = reference.State[term.Index];
        }

        foreach (var term in inputTerms)
        {
            term.Reference = reference.Input[term.Index];
        }
    }

    /// <summary>‖x − x_ref‖².</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double OfStates(ReadOnlySpan<double> state) => Sum(stateTerms, state);

    /// <summary>‖u − u_ref‖², which a loop need not compute again while it holds the input.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double OfInputs(ReadOnlySpan<double> input) => Sum(inputTerms, input);

    /// <summary>The whole rate on an outside plant, where what has no reading cannot be charged.</summary>
    public double OfReadings(ReadOnlySpan<double> state, ReadOnlySpan<double> input) =>
        SumOfReadings(stateTerms, state) + SumOfReadings(inputTerms, input);

    /// <summary>The whole rate, in the names of the variables and the <see cref="ReferenceNames"/>.</summary>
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
            sum += term.OfReading(readings[term.Index]);
        }

        return sum;
    }

    /// <summary>
    /// ((value − reference) / half-range)² for one variable. Its forms round differently in the last bit, and recorded
    /// costs depend on that.
    /// </summary>
    private sealed class Term(Variable variable, int index)
    {
        private readonly double weight = 1 / (variable.HalfRange * variable.HalfRange);

        /// <summary>The variable's place among the states, or among the inputs.</summary>
        public int Index => index;

        public double Reference { get; set; }

        /// <summary>No name of a user's can hold a '#'.</summary>
        public string ReferenceName => "#ref " + variable.Name;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double Of(double value)
        {
            double deviation = value - Reference;
            return weight * deviation * deviation;
        }

        public double OfReading(double reading) =>
            double.IsNaN(reading) ? 0 : Math.Pow((reading - Reference) / variable.HalfRange, 2);

        public Expr AsExpression()
        {
            var deviation = Expr.Symbol(variable.Name) - Expr.Symbol(ReferenceName);
            return Expr.Apply(Op.Power, deviation * (1 / variable.HalfRange), 2);
        }
    }
}

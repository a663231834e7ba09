using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>
/// One damped Gauss–Newton step Δ towards a steady state, in half-ranges. It minimises
/// Σ weight·(Δ − distance to goal)² + damping·Δ², under the bounds, the linearised balances
/// A·Δx + B·Δu + f + d = 0, and the linearised outputs Δy = C·Δx + D·Δu.
/// </summary>
/// <remarks>
/// With Δ = centre + w/root, the objective is ‖w‖², which is the form that the solver takes. Its first rows are the
/// equations, one for each signal, and the rest are the bounds, one for each unknown.
/// </remarks>
internal sealed class SteadyStateQp
{
    /// <summary>
    /// A signal with a setpoint weighs up to 1. Freedom that is left goes first to keeping the states near nominal.
    /// </summary>
    public const double FreeStateWeight = 1e-6;

    // What is left after that keeps the inputs near nominal.
    private const double InputWeight = 1e-8;

    // A balance is divided by its slope. Where it has none, this share of its squared rate and the least norm stand in.
    private const double RateShare = 1e-6;
    private const double LeastNorm = 1e-300;

    // The balances are slightly soft, so that a plant with no steady state in bounds still has an answer.
    private const double AbsoluteSoftness = 1e-9, RelativeSoftness = 1e-13;

    private const int IterationsPerUnknown = 10;

    private readonly TargetDesign design;
    private readonly Variable[] unknowns;
    private readonly int states, signals;
    private readonly LeastDistanceQp qp;
    private readonly double[] roots, centres;

    public SteadyStateQp(TargetDesign design)
    {
        this.design = design;
        unknowns = design.Unknowns;
        states = design.Frame.StateCount;
        signals = design.SignalCount;
        qp = new LeastDistanceQp(unknowns.Length, signals + unknowns.Length, softRows: signals);
        roots = new double[unknowns.Length];
        centres = new double[unknowns.Length];
    }

    /// <summary>Makes the next solve start cold. Otherwise it starts from the last one's active set.</summary>
    public void ForgetActiveBounds() => Array.Clear(qp.Sides);

    /// <summary>Sets the objective and the bounds of a step from <paramref name="point"/>.</summary>
    /// <param name="point">Where the search is.</param>
    /// <param name="setpoint">Each signal's target, or NaN.</param>
    /// <param name="damping">The weight on the step's length.</param>
    public void SetObjective(SteadyPoint point, ReadOnlySpan<double> setpoint, double damping)
    {
        for (int i = 0; i < unknowns.Length; i++)
        {
            double value = point.Unknown(i);
            bool isNamed = i < signals && !double.IsNaN(setpoint[i]);

            // An output with no target goes wherever the states take it.
            double freeGoal = i >= states && i < signals ? value : unknowns[i].Nominal;
            double goal = isNamed ? setpoint[i] : freeGoal;
            double freeWeight = i < states ? FreeStateWeight : InputWeight;
            double weight = isNamed ? design.Priorities[i] : freeWeight;
            double halfRange = unknowns[i].HalfRange;
            roots[i] = Math.Sqrt(weight + damping);
            centres[i] = weight / (weight + damping) * (goal - value) / halfRange;

            int row = signals + i;
            qp.Rows[row, i] = 1 / roots[i];
            qp.Lower[row] = ((design.Bounds[i].Low - value) / halfRange) - centres[i];
            qp.Upper[row] = ((design.Bounds[i].High - value) / halfRange) - centres[i];
        }
    }

    /// <summary>Sets the balances, once the objective is set.</summary>
    /// <param name="linear">The model at the search's point.</param>
    /// <param name="rates">f + d there, in half-ranges per unit of time.</param>
    /// <returns>The largest imbalance, as the length of the step that would remove it.</returns>
    public double SetBalances(Linearization linear, double[] rates)
    {
        double imbalance = 0;
        for (int s = 0; s < states; s++)
        {
            var row = qp.Rows[s];
            linear.A[s].CopyTo(row);
            linear.B[s].CopyTo(row[signals..]);
            imbalance = Math.Max(imbalance, SetEquation(s, rates[s]));
        }

        return imbalance;
    }

    /// <summary>Ties the outputs' steps to the others, once the objective is set.</summary>
    public void SetOutputs(OutputLinearization outputs)
    {
        int[] manipulated = design.Frame.Manipulated;
        for (int i = 0; i < signals - states; i++)
        {
            var row = qp.Rows[states + i];
            outputs.C[i].CopyTo(row);
            row[states + i] = -1;
            for (int j = 0; j < manipulated.Length; j++)
            {
                row[signals + j] = outputs.SlopeAtRest(i, manipulated[j]);
            }

            SetEquation(states + i, residual: 0);
        }
    }

    /// <summary>Writes Δ.</summary>
    public void Solve(Span<double> step)
    {
        qp.Solve(IterationsPerUnknown * unknowns.Length);
        for (int i = 0; i < step.Length; i++)
        {
            step[i] = centres[i] + (qp.Solution[i] / roots[i]);
        }
    }

    // Takes row·Δ + residual = 0 from Δ to w. Returns the length of the step that would satisfy it.
    private double SetEquation(int index, double residual)
    {
        var row = qp.Rows[index];
        double norm = Math.Sqrt(VectorMath.Dot(row, row) + (RateShare * residual * residual)) + LeastNorm;
        VectorMath.Scale(1 / norm, row, row);

        double required = (-residual / norm) - VectorMath.Dot(row, centres);
        VectorMath.Divide(row, roots, row);
        qp.Lower[index] = required;
        qp.Upper[index] = required;
        qp.Softness[index] = AbsoluteSoftness + (RelativeSoftness * VectorMath.Dot(row, row));
        return Math.Abs(residual) / norm;
    }
}

using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>
/// One damped Gauss–Newton step Δ towards a steady state, in half-ranges. It minimises
/// Σ weight·(Δ − distance to goal)² + damping·Δ², under the linearised balances [A B]·Δ + f + d = 0 and the bounds.
/// </summary>
/// <remarks>
/// With Δ = centre + w/root, the objective is ‖w‖², which is the form that the solver takes. Its first rows are the
/// balances, one for each state, and the rest are the bounds, one for each unknown.
/// </remarks>
internal sealed class SteadyStateQp
{
    /// <summary>
    /// A state with a setpoint weighs 1. Freedom that is left goes first to keeping the other states near nominal.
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

    private readonly Variable[] unknowns;
    private readonly NamedBounds[] bounds;
    private readonly int states;
    private readonly LeastDistanceQp qp;
    private readonly double[] roots, centres;

    public SteadyStateQp(TargetDesign design)
    {
        unknowns = design.Unknowns;
        bounds = design.Bounds;
        states = design.Frame.StateCount;
        qp = new LeastDistanceQp(unknowns.Length, states + unknowns.Length, softRows: states);
        roots = new double[unknowns.Length];
        centres = new double[unknowns.Length];
    }

    /// <summary>Makes the next solve start cold. Otherwise it starts from the last one's active set.</summary>
    public void ForgetActiveBounds() => Array.Clear(qp.Sides);

    /// <summary>Sets the objective and the bounds of a step from <paramref name="point"/>.</summary>
    /// <param name="point">Where the search is.</param>
    /// <param name="setpoint">Each state's target, or NaN.</param>
    /// <param name="wantsNominal">Whether no state has a target, so that all are held to nominal alike.</param>
    /// <param name="damping">The weight on the step's length.</param>
    public void SetObjective(SteadyPoint point, ReadOnlySpan<double> setpoint, bool wantsNominal, double damping)
    {
        for (int i = 0; i < unknowns.Length; i++)
        {
            bool isNamed = i < states && !double.IsNaN(setpoint[i]);
            double goal = isNamed ? setpoint[i] : unknowns[i].Nominal;
            double weight = Weight(i, isHeld: isNamed || wantsNominal);
            double value = point.Unknown(i);
            double halfRange = unknowns[i].HalfRange;
            roots[i] = Math.Sqrt(weight + damping);
            centres[i] = weight / (weight + damping) * (goal - value) / halfRange;

            int row = states + i;
            qp.Rows[row, i] = 1 / roots[i];
            qp.Lower[row] = ((bounds[i].Low - value) / halfRange) - centres[i];
            qp.Upper[row] = ((bounds[i].High - value) / halfRange) - centres[i];
        }
    }

    /// <summary>Sets the balances, once the objective is set.</summary>
    /// <param name="linear">The model at the search's point.</param>
    /// <param name="disturbance">d, in half-ranges per unit of time; empty for none.</param>
    /// <returns>The largest imbalance, as the length of the step that would remove it.</returns>
    public double SetBalances(Linearization linear, ReadOnlySpan<double> disturbance)
    {
        double imbalance = 0;
        for (int s = 0; s < states; s++)
        {
            var row = qp.Rows[s];
            linear.A[s].CopyTo(row);
            linear.B[s].CopyTo(row[states..]);
            double rate = linear.Rate[s] + (disturbance.IsEmpty ? 0 : disturbance[s]);
            double norm = Math.Sqrt(VectorMath.Dot(row, row) + (RateShare * rate * rate)) + LeastNorm;
            VectorMath.Scale(1 / norm, row, row);
            imbalance = Math.Max(imbalance, Math.Abs(rate) / norm);

            // From Δ to w.
            double required = (-rate / norm) - VectorMath.Dot(row, centres);
            VectorMath.Divide(row, roots, row);
            qp.Lower[s] = required;
            qp.Upper[s] = required;
            qp.Softness[s] = AbsoluteSoftness + (RelativeSoftness * VectorMath.Dot(row, row));
        }

        return imbalance;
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

    private double Weight(int unknown, bool isHeld)
    {
        if (unknown >= states)
        {
            return InputWeight;
        }

        return isHeld ? 1 : FreeStateWeight;
    }
}

using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>u = u_s − K·(x − x_s), with K in half-ranges. Its whole design is the <see cref="Regulator"/>.</summary>
internal sealed class LqrLaw(ControlSetup setup) : Law
{
    private readonly Dynamics frame = setup.Frame;
    private readonly CostWeights weights = setup.Weights;

    // The run's state.
    private SteadyPoint target = new(setup.Frame);
    private Matrix gain = Regulator.Empty.Gain;

    public override Regulator? DesignRegulator(Linearization linear, double period) =>
        Regulator.Design(linear, period, weights);

    public override void Aim(SteadyPoint target, Regulator regulator)
    {
        this.target = target;
        gain = regulator.Gain;
    }

    public override LawOutcome Step(ReadOnlySpan<double> state, Span<double> input)
    {
        for (int j = 0; j < gain.Rows; j++)
        {
            double move = 0;
            for (int s = 0; s < state.Length; s++)
            {
                move -= gain[j, s] * (state[s] - target.State[s]) / frame.StateScale[s];
            }

            int k = frame.Manipulated[j];
            input[k] = target.InputAt(k, move);
        }

        return new LawOutcome(ControlConditions.None);
    }

    public override LawOutcome Hold(Span<double> input)
    {
        target.WriteManipulated(input);
        return new LawOutcome(ControlConditions.BadMeasurement);
    }
}

using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>
/// The linear-quadratic regulator u = u_s − K·(x − x_s) of the model's linearisation, clipped to the bounds. K is the
/// discrete gain for the sample time, or the continuous gain under continuous feedback.
/// </summary>
/// <param name="model">A fitted model, or the plant itself.</param>
/// <param name="options">The choices.</param>
public sealed class LqrController(Dynamics model, ControllerOptions? options = null) : ModelBasedController(model, options ?? new ControllerOptions())
{
    private Matrix gain = new(0, 0);

    private protected override void Retarget(Regulator regulator) => gain = regulator.Gain;

    private protected override ControlConditions Law(ReadOnlySpan<double> state, Span<double> input, ref double value)
    {
        for (int k = 0; k < gain.Rows; k++)
        {
            double move = 0;
            for (int s = 0; s < state.Length; s++)
            {
                move -= gain[k, s] * (state[s] - Target.State[s]) / Frame.StateScale[s];
            }

            int i = Frame.Manipulated[k];
            input[i] = Target.Input[i] + (move * Frame.InputScale[i]);
        }

        return ControlConditions.None;
    }
}

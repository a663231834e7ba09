using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>v = −K·z, in half-ranges from the target.</summary>
internal sealed class LqrLaw(ControlSetup setup, Sampling sampling) : Law(setup)
{
    private readonly int[] manipulated = setup.Frame.Manipulated;
    private readonly double[] errors = new double[sampling.Size];
    private Matrix gain = new(0, 0);

    public override LawOutcome Step(ReadOnlySpan<double> state, Span<double> input)
    {
        sampling.WriteErrors(Target, state, errors);
        for (int j = 0; j < manipulated.Length; j++)
        {
            int k = manipulated[j];
            input[k] = Target.InputAt(k, -SmallMatrices.Dot(errors, gain[j]));
        }

        return new LawOutcome(ControlConditions.None);
    }

    protected override void Retarget(Regulator regulator) => gain = regulator.Gain;
}

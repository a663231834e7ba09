using System.Runtime.CompilerServices;

namespace Chm.Control;

/// <summary>The hard bounds of the manipulated inputs, which have the last word over any law.</summary>
internal sealed class InputBounds(Dynamics frame)
{
    private readonly int[] manipulated = frame.Manipulated;
    private readonly double[] low = [.. frame.Inputs.Select(u => u.Low)];
    private readonly double[] high = [.. frame.Inputs.Select(u => u.High)];

    /// <summary>Brings each input within its bounds. One that is NaN takes its value at the law's target.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ControlConditions Clip(Span<double> input, Law law)
    {
        var conditions = ControlConditions.None;
        foreach (int k in manipulated)
        {
            bool isInside = input[k] > low[k] && input[k] < high[k];
            if (!isInside)
            {
                conditions |= Confine(k, ref input[k], law.Target);
            }
        }

        return conditions;
    }

    private ControlConditions Confine(int k, ref double input, SteadyPoint target)
    {
        bool hasFailed = double.IsNaN(input);
        input = Math.Clamp(hasFailed ? target.Input[k] : input, low[k], high[k]);
        return hasFailed ? ControlConditions.NotConverged : ControlConditions.Saturated;
    }
}

using System.Runtime.CompilerServices;

namespace Chm.Sim;

/// <summary>
/// What a plant makes of a command. An actuator stops at its bounds and ignores NaN, whatever a user's controller asks,
/// and disturbances are not the controller's to set.
/// </summary>
internal sealed class Actuators(Dynamics plant)
{
    private readonly int[] manipulated = plant.Manipulated;
    private readonly double[] low = [.. plant.Inputs.Select(u => u.Low)];
    private readonly double[] high = [.. plant.Inputs.Select(u => u.High)];

    /// <summary>Moves the inputs as far towards the command as they can go.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Follow(double[] command, double[] input)
    {
        foreach (int k in manipulated)
        {
            if (!double.IsNaN(command[k]))
            {
                input[k] = Math.Clamp(command[k], low[k], high[k]);
            }
        }
    }
}

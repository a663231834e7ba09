namespace Chm.Sim.Links;

/// <summary>The readings of a variable that can be believed.</summary>
internal sealed record PlausibleRange(string Name, double Low, double High)
{
    /// <summary>The variable's range, widened by its own width on each side.</summary>
    public static PlausibleRange Around(Variable variable)
    {
        double width = 2 * variable.HalfRange;
        return new PlausibleRange(variable.Name, variable.Low - width, variable.High + width);
    }

    /// <summary>What is wrong with a reading; null if nothing is.</summary>
    public string? FaultOf(double reading)
    {
        if (reading >= Low && reading <= High)
        {
            return null;
        }

        return double.IsNaN(reading)
            ? $"the reading of {Name} is NaN"
            : $"the reading of {Name} is implausible, outside [{Text.Number(Low)}, {Text.Number(High)}]";
    }
}

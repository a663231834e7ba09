namespace Chm.Control;

/// <summary>The diagonals of Q and R in the cost eᵀQe + vᵀRv, with e and v in half-ranges from the target.</summary>
/// <param name="States">One weight for each state.</param>
/// <param name="Inputs">One weight for each manipulated input.</param>
internal sealed record CostWeights(double[] States, double[] Inputs)
{
    /// <summary>A weight of 1 on everything.</summary>
    public static CostWeights Unit(Dynamics frame) => new(Ones(frame.StateCount), Ones(frame.Manipulated.Length));

    /// <summary>The weights that are given by name, and 1 for the rest.</summary>
    public static CostWeights From(Dynamics frame, IReadOnlyDictionary<string, double> given)
    {
        Variable[] variables = [.. frame.States, .. frame.ManipulatedInputs()];
        double[] weights = Ones(variables.Length);
        foreach (var (name, weight) in given)
        {
            int i = variables.Find(name, "state or manipulated input");
            bool isAllowed = variables[i] is State ? weight >= 0 : weight > 0;
            if (!isAllowed || !double.IsFinite(weight))
            {
                throw InputException.At("weights", $"the weight of {name} must be above zero, or zero for a state.");
            }

            weights[i] = weight;
        }

        return new CostWeights(weights[..frame.StateCount], weights[frame.StateCount..]);
    }

    private static double[] Ones(int count) => [.. Enumerable.Repeat(1.0, count)];
}

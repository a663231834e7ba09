namespace Chm.Control;

/// <summary>The weights of the squared distances of the signals and inputs from the target, in half-ranges.</summary>
/// <param name="Signals">One weight for each state, then one for each output.</param>
/// <param name="Inputs">One weight for each manipulated input.</param>
internal sealed record CostWeights(double[] Signals, double[] Inputs)
{
    /// <summary>The weights that are given by name, and 1 for the rest.</summary>
    public static CostWeights From(Dynamics model, Dynamics frame, IReadOnlyDictionary<string, double> given)
    {
        Variable[] variables = [.. model.Signals, .. frame.ManipulatedInputs()];
        string kind = model.Outputs.Count == 0 ? "state or manipulated input" : "state, output or manipulated input";
        double[] weights = [.. variables.Select(_ => 1.0)];
        foreach (var (name, weight) in given)
        {
            int i = variables.Find(name, kind);
            bool isAllowed = variables[i] is Input ? weight > 0 : weight >= 0;
            if (!isAllowed || !double.IsFinite(weight))
            {
                string least = variables[i] is Input ? "above zero, since it is an input" : "zero or more";
                throw InputException.At("weights", $"the weight of {name} must be finite and {least}.");
            }

            weights[i] = weight;
        }

        return new CostWeights(weights[..model.Signals.Count], weights[model.Signals.Count..]);
    }
}

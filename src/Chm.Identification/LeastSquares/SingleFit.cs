namespace Chm.Identification.LeastSquares;

/// <summary>The best single set of parameters for the physics alone, and how far it can be believed.</summary>
/// <param name="Estimates">Each parameter's value, standard error and correlations.</param>
/// <param name="Pressed">The parameters that the data would take beyond a bound.</param>
/// <param name="HasConverged">Whether the search reached its minimum.</param>
internal sealed record SingleFit(
    OrderedDictionary<string, ParameterEstimate> Estimates,
    IReadOnlyList<Parameter> Pressed,
    bool HasConverged)
{
    /// <summary>The fit of a model without parameters.</summary>
    public static SingleFit Empty => new([], [], HasConverged: true);

    public IEnumerable<Warning> Warnings()
    {
        foreach (var parameter in Pressed)
        {
            yield return AtBound(parameter);
        }

        string[] undetermined = [.. Estimates.Keys.Where(name => double.IsInfinity(Estimates[name].StandardError))];
        if (undetermined.Length > 0)
        {
            yield return new Warning(
                "parameter-undetermined",
                $"The data does not determine {Text.List(undetermined)}: a change of a quarter of the range is lost in "
                + "the physics' misfit, or another parameter makes up for it. Fix it as a constant, or collect data in "
                + "which it matters.");
        }

        if (!HasConverged)
        {
            yield return new Warning(
                "fit-not-converged",
                "The search for the best single set of parameters stopped short of a minimum, so the estimates are not "
                + "final. Narrow the ranges, or fix the parameters that the data hardly determines.");
        }
    }

    /// <summary>The warning for one of those that are <see cref="Pressed"/>.</summary>
    public Warning AtBound(Parameter parameter)
    {
        double value = Estimates[parameter.Name].Value;
        string end = value - parameter.Low < parameter.High - value ? "lower" : "upper";
        return new Warning(
            "parameter-at-bound",
            $"The best {parameter.Name} for the physics alone lies at the {end} end of its range, "
            + $"{Text.Number(value)}, and the data calls for a value beyond it. Widen the range if that is physical, "
            + "or look for a missing term.");
    }
}

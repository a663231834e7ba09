using System.Text.Json.Nodes;
using Chm.Identification.Files;
using Chm.Identification.Trajectories.Predicting;
using Chm.Identification.Trajectories.Residuals;

namespace Chm.Identification.Trajectories;

/// <summary>The entries that a trajectory fit adds to a model's file. docs/model-files.md describes them.</summary>
internal static class TrajectoryFile
{
    private const int HighestDegree = 3;
    private const int MostFeatures = 2000;

    public static JsonObject Write(LearnedResidual residual, Dynamics family)
    {
        return new JsonObject
        {
            ["description"] = residual.Basis.Description,
            ["terms"] = Json.Array(Enumerable.Range(0, residual.Basis.Terms.Length), Term),
        };

        JsonObject Term(int index) =>
            WriteTerm(residual.Basis.Terms[index], residual.CoefficientsOf(index), VariableNames(family));
    }

    public static JsonObject Write(ModelErrors errors) => new()
    {
        ["signals"] = Json.Numbers(errors.Signals),
        ["episodes"] = Json.Numbers(errors.Episodes),
        ["restart_after"] = Json.Number(errors.Horizon),
        ["correlated_readings"] = errors.CorrelatedReadings,
        ["covariance"] = errors.Covariance is null ? null : Json.Rows(errors.Covariance),
    };

    public static LearnedResidual ReadResidual(JsonReader entry, Dynamics family)
    {
        var terms = entry["terms"].List(term => ReadTerm(term, family));
        double[][] coefficients = entry["terms"].List(term => term["coefficients"].Numbers());
        if (!terms.Select(term => term.Features.Count).SequenceEqual(coefficients.Select(values => values.Length)))
        {
            throw entry["terms"].Damaged("a list of terms with one coefficient for each feature");
        }

        // Evaluating a residual takes stack for every coefficient.
        var basis = new ResidualBasis(entry["description"].String(), terms);
        return basis.Count <= MostFeatures
            ? new LearnedResidual(basis, [.. coefficients.SelectMany(values => values)])
            : throw entry["terms"].Damaged($"a list of terms with at most {MostFeatures} coefficients in all");
    }

    public static ModelErrors ReadErrors(JsonReader entry, Dynamics family, LearnedResidual residual)
    {
        int unknowns = family.Parameters.Count + residual.Basis.Count;
        double[] signals = entry["signals"].Numbers(family.Signals.Count);
        if (signals.Any(size => size <= 0))
        {
            throw entry["signals"].Damaged("positive numbers");
        }

        double[] episodes = entry["episodes"].Numbers(family.Parameters.Count);
        return new ModelErrors(signals, episodes, entry.Optional("covariance")?.Matrix(unknowns, unknowns))
        {
            Horizon = entry.Optional("restart_after")?.Positive() ?? double.PositiveInfinity,
            CorrelatedReadings = entry.Optional("correlated_readings")?.Positive() ?? 1,
        };
    }

    private static string[] VariableNames(Dynamics family) => [.. family.States.Names(), .. family.DriveNames];

    private static JsonObject WriteTerm(ResidualTerm term, double[] coefficients, string[] variables)
    {
        var entry = new JsonObject
        {
            ["state"] = variables[term.State],
            ["size"] = term.Size,
            ["arguments"] = Json.Array(term.Arguments, argument => WriteArgument(argument, variables)),
        };
        if (term.Features is KernelFeatures kernel)
        {
            entry["kernel"] = new JsonObject { ["length"] = kernel.Length, ["centres"] = Json.Rows(kernel.Centres) };
        }
        else if (term.Features is PolynomialFeatures polynomial)
        {
            entry["degree"] = polynomial.Degree;
            entry["columns"] = Json.Strings(polynomial.Names([.. term.Arguments.Select(a => variables[a.Index])]));
        }

        entry["coefficients"] = Json.Numbers(coefficients);
        return entry;
    }

    private static JsonObject WriteArgument(ScaledVariable argument, string[] variables) => new()
    {
        ["name"] = variables[argument.Index],
        ["centre"] = argument.Centre,
        ["half_span"] = argument.HalfSpan,
        ["held_within"] = Json.Numbers([argument.Lowest, argument.Highest]),
    };

    private static int IndexOf(JsonReader name, string[] names) =>
        name.OneOf(names.Index().ToDictionary(entry => entry.Item, entry => entry.Index));

    private static ResidualTerm ReadTerm(JsonReader term, Dynamics family)
    {
        string[] variables = VariableNames(family);
        var arguments = term["arguments"].List(argument => ReadArgument(argument, variables));
        if (arguments.Length > variables.Length)
        {
            throw term["arguments"].Damaged("a list of different variables");
        }

        Features features = term.Optional("kernel") is { } kernel
            ? ReadKernel(kernel, arguments.Length)
            : ReadPolynomial(term["degree"], arguments.Length);
        int state = IndexOf(term["state"], family.States.Names());
        return new ResidualTerm(state, term["size"].Number(), arguments, features);
    }

    private static ScaledVariable ReadArgument(JsonReader argument, string[] variables)
    {
        double[] limits = argument["held_within"].Numbers(2);
        if (limits[0] >= limits[1])
        {
            throw argument["held_within"].Damaged("[low, high]");
        }

        int index = IndexOf(argument["name"], variables);
        return new(index, argument["centre"].Number(), argument["half_span"].Positive(), limits[0], limits[1]);
    }

    private static PolynomialFeatures ReadPolynomial(JsonReader entry, int variables)
    {
        double degree = entry.Number();
        bool isValid = double.IsInteger(degree) && degree is >= 0 and <= HighestDegree;
        return isValid && PolynomialFeatures.CountOf(variables, (int)degree) <= MostFeatures
            ? new PolynomialFeatures(variables, (int)degree)
            : throw entry.Damaged($"a whole number up to {HighestDegree}");
    }

    private static KernelFeatures ReadKernel(JsonReader kernel, int variables)
    {
        var centres = kernel["centres"].Matrix(rows: null, variables);
        bool isValid = centres.Rows is > 0 and <= MostFeatures;
        var features = isValid ? KernelFeatures.About(centres, kernel["length"].Positive()) : null;
        return features ?? throw kernel["centres"].Damaged("a list of distinct points");
    }
}

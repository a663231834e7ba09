using Chm.Identification;
using static Chm.Reports.TextTable;

namespace Chm.Reports.Sections;

/// <summary>The best single set of parameters with their errors, for the terminal and the report.</summary>
internal static class EstimatesTable
{
    public const string Note = "These are the best single values for the physics alone. A 95% interval reaches two "
        + "standard errors each way, if the equations are right. Two parameters whose correlation is near ±1 can "
        + "trade against each other.";

    private const int ValueDigits = 5;
    private const int ErrorDigits = 2;
    private const int MostEpisodes = 12;

    public static TextTable Of(
        IReadOnlyList<Parameter> parameters,
        IReadOnlyDictionary<string, ParameterEstimate> estimates)
    {
        var rows = parameters.SelectMany(parameter => Rows(parameter.Label, estimates[parameter.Name]));
        return new TextTable(["Parameter", "Estimate", "Std. error", "Strongest correlation"], rows);
    }

    private static IEnumerable<string[]> Rows(string label, ParameterEstimate estimate)
    {
        yield return Row(label, estimate);
        foreach (var (index, episode) in estimate.Episodes.Take(MostEpisodes).Index())
        {
            yield return Row($"{label} in log {index + 1}", episode);
        }
    }

    private static string[] Row(string label, ParameterEstimate estimate) =>
    [
        label,
        Cell(estimate.Value, ValueDigits),
        double.IsFinite(estimate.StandardError) ? Cell(estimate.StandardError, ErrorDigits) : "undetermined",
        Strongest(estimate.Correlations),
    ];

    private static string Strongest(IReadOnlyDictionary<string, double> correlations)
    {
        if (correlations.Count == 0)
        {
            return "–";
        }

        var (name, correlation) = correlations.MaxBy(entry => Math.Abs(entry.Value));
        return $"{correlation.ToString("0.00;-0.00;0.00", CultureInfo.InvariantCulture)} with {name}";
    }
}

using Chm.Core.Tables;
using Chm.Identification;
using Chm.Reports.Summaries;

namespace Chm.Cli.Scenarios;

/// <summary>Reads the keys that every kind of model shares.</summary>
internal static class FitKeys
{
    public static T Options<T>(Node model, T options, Terminal terminal)
        where T : FitOptions => (T)((FitOptions)options with
        {
            Lambdas = model["lambda"] is { } lambda && !"auto".Equals(lambda.TextOrNull(), StringComparison.OrdinalIgnoreCase) ? [.. lambda.Items().Select(item => item.Number()).Distinct()] : [],
            MemberCount = model["members"] is { IsNumber: true } count ? count.Integer() : null,
            Refine = model["refine"]?.Flag(),
            Progress = terminal,
        });

    public static Parameter[] Parameters(Node model) => [.. (model["parameters"]?.Entries() ?? []).Select(entry => entry.Node.Allow(Keys.Parameter).Guard(() =>
    {
        var (low, high) = entry.Node["range"]?.Range(mayBeOpen: true) ?? (double.NegativeInfinity, double.PositiveInfinity);
        return new Parameter(entry.Name, low, high) { Unit = entry.Node["unit"]?.String() ?? "", LogSpacing = entry.Node["spacing"]?.OneOf("linear log") == "log" };
    }))];

    public static OrderedDictionary<string, double> Constants(Node model) => model["constants"]?.Numbers() ?? [];

    public static OrderedDictionary<string, string> Let(Node model) => model["let"]?.Map(node => node.String()) ?? [];

    public static double[][]? Members(Node model, Parameter[] parameters) => model["members"] is { IsNumber: false } members ? Rows(members, parameters, SizeLimits.Members) : null;

    public static QuantitySet Quantities(Node model, Parameter[] parameters)
    {
        var quantities = new QuantitySet(parameters, Constants(model));
        foreach (var (name, node) in model["quantities"]?.Entries() ?? [])
        {
            node.Guard(() => quantities.Add(name, node.String()));
        }

        return quantities;
    }

    /// <summary>Points from a file with a column for each variable, or from a list of maps in which a missing variable is nominal.</summary>
    public static double[][] Rows(Node source, IReadOnlyList<Variable> variables, int limit)
    {
        if (source.TextOrNull() is null)
        {
            return [.. source.Items().Select(item => item.Guard(() =>
            {
                double[] row = variables.Nominals();
                item.Numbers().ToList().ForEach(entry => row[variables.Find(entry.Key, "name that belongs here")] = entry.Value);
                return row;
            }))];
        }

        var (table, rows) = (Table.Read(source.ExistingFile()), new List<double[]>());
        foreach (var chunk in table.Stream(table.Require(variables.Names())))
        {
            rows.AddRange(Enumerable.Range(0, chunk.Count).Select(r => chunk.Row(r) is var row && row.All(double.IsFinite) ? row : throw table.Error(chunk.Lines[r], "a value is missing. Fill it in, or remove the row.")));
            source.Guard(() => SizeLimits.Require(rows.Count, limit, $"the number of rows of '{source.Key}'"));
        }

        return table.Warnings is [var skipped, ..] ? throw source.Error($"{skipped.Message} Every row must be whole.") : [.. rows];
    }
}

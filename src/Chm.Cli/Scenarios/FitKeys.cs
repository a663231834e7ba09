using Chm.Core.Tables;
using Chm.Identification;
using Chm.Reports.Summaries;

namespace Chm.Cli.Scenarios;

/// <summary>Reads the keys that every kind of model shares.</summary>
internal static class FitKeys
{
    private enum Spacing
    {
        Linear,
        Log,
    }

    /// <summary>A copy of the options with the model's <c>lambda</c>, count of members and <c>refine</c>.</summary>
    public static T Options<T>(Node model, T options, Terminal terminal)
        where T : FitOptions
    {
        FitOptions shared = options;
        return (T)(shared with
        {
            Lambdas = Lambdas(model["lambda"]),
            MemberCount = model["members"] is { IsNumber: true } count ? count.Integer() : null,
            Refine = model["refine"]?.Flag(),
            Progress = terminal,
        });
    }

    public static Parameter[] Parameters(Node model, string[]? keys = null)
    {
        var parameters = new List<Parameter>();
        foreach (var (name, node) in model["parameters"]?.Entries() ?? [])
        {
            node.Allow(keys ?? Keys.Parameter);
            parameters.Add(node.Guard(() => Parameter(name, node)));
        }

        return [.. parameters];
    }

    public static OrderedDictionary<string, double> Constants(Node model) => model["constants"]?.Numbers() ?? [];

    public static OrderedDictionary<string, string> Let(Node model) => model["let"]?.Map(node => node.String()) ?? [];

    /// <summary>The members that the model lists. Null if it gives only their count, or nothing.</summary>
    public static double[][]? Members(Node model, Parameter[] parameters) =>
        model["members"] is { IsNumber: false } members ? Rows(members, parameters, SizeLimits.Members) : null;

    public static QuantitySet Quantities(Node model, Parameter[] parameters)
    {
        var quantities = new QuantitySet(parameters, Constants(model));
        foreach (var (name, node) in model["quantities"]?.Entries() ?? [])
        {
            node.Guard(() => quantities.Add(name, node.String()));
        }

        return quantities;
    }

    /// <summary>
    /// Points from a file with a column for each variable, or from a list of maps in which a missing variable is
    /// nominal.
    /// </summary>
    /// <param name="source">The file's name, or the list.</param>
    /// <param name="variables">The coordinates of a point.</param>
    /// <param name="limit">The most rows that a file may have.</param>
    public static double[][] Rows(Node source, IReadOnlyList<Variable> variables, int limit)
    {
        bool namesFile = source.TextOrNull() is not null;
        if (namesFile)
        {
            return RowsOfFile(source, variables, limit);
        }

        return [.. source.Items().Select(item => item.Guard(() => RowOfMap(item, variables)))];
    }

    /// <summary>The penalties to try. None leaves the choice to the fit.</summary>
    private static double[] Lambdas(Node? lambda)
    {
        if (lambda is null || "auto".Equals(lambda.TextOrNull(), StringComparison.OrdinalIgnoreCase))
        {
            return [];
        }

        return [.. lambda.Items().Select(item => item.Number()).Distinct()];
    }

    private static Parameter Parameter(string name, Node node)
    {
        var (low, high) = node["range"]?.Range(mayBeOpen: true) ?? (double.NegativeInfinity, double.PositiveInfinity);
        return new Parameter(name, low, high)
        {
            Unit = node["unit"]?.String() ?? "",
            LogSpacing = node["spacing"]?.Word<Spacing>() == Spacing.Log,
            PerEpisode = node["per_episode"]?.Flag() ?? false,
        };
    }

    private static double[] RowOfMap(Node map, IReadOnlyList<Variable> variables)
    {
        double[] row = variables.Nominals();
        foreach (var (name, value) in map.Numbers())
        {
            row[variables.Find(name, "name that belongs here")] = value;
        }

        return row;
    }

    private static double[][] RowsOfFile(Node source, IReadOnlyList<Variable> variables, int limit)
    {
        var table = Table.Read(source.ExistingFile());
        var rows = new List<double[]>();
        foreach (var chunk in table.Stream(table.Require(variables.Names())))
        {
            for (int r = 0; r < chunk.Count; r++)
            {
                double[] row = chunk.Row(r);
                if (!row.All(double.IsFinite))
                {
                    throw table.Error(chunk.Lines[r], "a value is missing. Fill it in, or remove the row.");
                }

                rows.Add(row);
            }

            source.Guard(() => SizeLimits.Require(rows.Count, limit, $"the number of rows of '{source.Key}'"));
        }

        if (table.Warnings is [var skipped, ..])
        {
            throw source.Error($"{skipped.Message} Every row must be whole.");
        }

        return [.. rows];
    }
}

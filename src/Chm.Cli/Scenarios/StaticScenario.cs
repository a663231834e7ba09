using Chm.Cli.Commands;
using Chm.Cli.Output;
using Chm.Core.Tables;
using Chm.Identification;
using Chm.Identification.Static;
using Chm.Reports.Sections;
using Chm.Reports.Summaries;

namespace Chm.Cli.Scenarios;

/// <summary>A scenario of <c>kind: static</c>.</summary>
internal sealed class StaticScenario : Scenario
{
    private static readonly Dictionary<string, bool> IsMatern = new() { ["gaussian"] = false, ["matern"] = true };

    private static readonly Dictionary<string, KernelType> MaternByNu = new()
    {
        ["0.5"] = KernelType.Matern12,
        ["1.5"] = KernelType.Matern32,
        ["2.5"] = KernelType.Matern52,
    };

    private readonly List<Model> models = [];

    public StaticScenario(Node root, Terminal terminal)
        : base(root, Keys.Static)
    {
        var section = root.Require("models", "each model's name with its output and equation");
        foreach (var (name, node) in section.Entries())
        {
            node.Allow(Keys.StaticModel);
            models.Add(node.Guard(() => ReadModel(name, node, terminal)));
        }

        if (models.Count == 0)
        {
            throw section.Error("there is no model to fit. Add one, with its output and equation.");
        }
    }

    public override void Check(Terminal terminal)
    {
        terminal.Print($"{Name}: a static scenario");
        foreach (var model in models)
        {
            foreach (string line in model.Prepared.Describe())
            {
                terminal.Print($"model {model.Name}: {line}");
            }

            model.Data.Describe(terminal, model.Columns);
        }

        terminal.Warn(models.SelectMany(model => model.Prepared.Check()).Distinct());
    }

    public override void Run(Request request, Results results, Terminal terminal)
    {
        var fits = models.ConvertAll(model => model.Node.Guard(model.Prepared.Fit));
        var sections = models.Zip(fits, (model, fit) => new StaticSection(model.Name, fit)).ToList();
        bool hasSeveral = models.Count > 1;

        var overview = StaticSection.Overview(sections);
        results.Tables.Add(overview);
        results.Tables.AddRange(StaticSection.Estimates(sections));
        if (hasSeveral)
        {
            results.Sections.Add(page => page.Table(overview));
        }

        foreach (var (model, fit, section) in models.Zip(fits, sections))
        {
            results.AddModel(model.Name, StaticSummary.Of(fit, model.Quantities), fit.Model.Save);
            results.Warn(fit.Warnings, hasSeveral ? model.Name : null);
            results.Sections.Add(section.Write);
        }
    }

    /// <summary>A name in the equation that is no column is most likely misspelt, so the equation is blamed.</summary>
    private static void RequireKnownNames(Node model, Node equation, Relation relation, string output, Table table)
    {
        int[] columns = table.Find([.. relation.Inputs, output]);
        string? unknown = relation.Inputs.Where((_, i) => columns[i] < 0).FirstOrDefault();

        // Where the name is mapped under 'columns', or there is no header, the table's own message says more.
        if (unknown is null || table.Options.Columns.ContainsKey(unknown) || table.Headers.Count == 0)
        {
            return;
        }

        string[] known = [.. table.Headers, .. relation.Parameters.Names(), .. FitKeys.Constants(model).Keys];
        throw equation.Error(
            $"unknown variable {Text.Quote(unknown)}: it is not declared, and {table.Source} has no such column. "
            + Text.Suggest(unknown, known));
    }

    private static StaticOptions ReadOptions(Node model, Parameter[] parameters, DataSection data, Terminal terminal)
    {
        var kernel = model["kernel"];
        var common = FitKeys.Options(model, new StaticOptions(), terminal);
        return common with
        {
            Setting = model["setting"]?.Word<Setting>(),
            Kernel = ReadKernelType(kernel),
            Gamma = ReadGamma(kernel?["gamma"]),
            KernelInputs = kernel?["inputs"]?.Items().Select(input => input.String()).ToArray(),
            Members = FitKeys.Members(model, parameters),
            Validation = data.Validation,
            ParameterPenalty = model["lambda_theta"]?.Number() ?? 0,
            WeightPenalty = model["lambda_omega"]?.Number() ?? 0,
            ParameterGamma = ReadParameterGamma(model["theta_kernel"]) ?? common.ParameterGamma,
        };
    }

    private static KernelType ReadKernelType(Node? kernel)
    {
        bool isMatern = kernel?["type"]?.OneOf(IsMatern) ?? false;
        var nu = kernel?["nu"];
        if (isMatern)
        {
            return nu?.OneOf(MaternByNu) ?? KernelType.Matern52;
        }

        if (nu is not null)
        {
            throw nu.Error("'nu' belongs to the Matérn kernel. Add type: matern, or remove it.");
        }

        return KernelType.Gaussian;
    }

    private static double? ReadGamma(Node? gamma) => gamma?.TextOrNull() == "auto" ? null : gamma?.Positive();

    private static double? ReadParameterGamma(Node? thetaKernel) =>
        thetaKernel?.Allow(Keys.ThetaKernel)["gamma"]?.Positive();

    private Model ReadModel(string name, Node node, Terminal terminal)
    {
        var parameters = FitKeys.Parameters(node);
        node["kernel"]?.Allow(Keys.Kernel);
        var equation = node.Require("equation", "the approximate physics, or 0 for none");
        string output = node.Require("output", "the column to predict").String();
        var relation = Relation.Parse(equation.String(), parameters, FitKeys.Constants(node), FitKeys.Let(node));

        var data = new DataSection(DataLayers(node), Keys.StaticData);
        RequireKnownNames(node, equation, relation, output, data.Train[0]);

        var options = ReadOptions(node, parameters, data, terminal);
        string[] columns = [.. relation.Inputs.Union(options.KernelInputs ?? []), output];
        var prepared = HybridStatic.Prepare(relation, output, data.Train, options);
        return new Model(name, node, data, columns, prepared, FitKeys.Quantities(node, parameters));
    }

    /// <summary>A model's own <c>data</c> overrides the scenario's, key by key. One of the two must be there.</summary>
    private Node[] DataLayers(Node model)
    {
        if (model["data"] is not { } own)
        {
            return [Root.Require("data", "the table to fit, as data: {train: FILE}")];
        }

        return Root["data"] is { } shared ? [own, shared] : [own];
    }

    /// <summary>One entry of <c>models</c>, ready to fit.</summary>
    private sealed record Model(
        string Name,
        Node Node,
        DataSection Data,
        string[] Columns,
        PreparedFit<StaticFit> Prepared,
        QuantitySet Quantities);
}

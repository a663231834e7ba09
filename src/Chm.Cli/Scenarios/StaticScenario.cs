using Chm.Cli.Commands;
using Chm.Cli.Output;
using Chm.Identification.Static;
using Chm.Reports.Sections;
using Chm.Reports.Summaries;

namespace Chm.Cli.Scenarios;

/// <summary>A scenario of <c>kind: static</c>.</summary>
internal sealed class StaticScenario : Scenario
{
    private readonly Entry[] models;

    public StaticScenario(Node root, Terminal terminal)
        : base(root, Keys.Static)
    {
        var section = root.Require("models", "each model's name with its output and equation");
        models = [.. section.Entries().Select(entry => entry.Node.Allow(Keys.StaticModel).Guard(() => Read(entry.Name, entry.Node, terminal)))];
        if (models.Length == 0)
        {
            throw section.Error("there is no model to fit. Add one, with its output and equation.");
        }
    }

    public override void Check(Terminal terminal)
    {
        terminal.Print($"{Name}: a static scenario");
        foreach (var model in models)
        {
            terminal.Print($"model {model.Name}: the {Json.Word(model.Fitter.Setting)} setting, on {model.Fitter.Train.Count} rows; "
                + Text.List(model.Columns.Zip(model.Fitter.Train.Columns, (name, values) => $"{name} from {Text.Number(values.Min(), 8)} to {Text.Number(values.Max(), 8)}")));
            model.Data.Describe(terminal, model.Columns);
        }

        terminal.Warn(models.SelectMany(model => model.Data.Train.Concat(model.Data.Validation)).SelectMany(table => table.Warnings).Distinct());
    }

    public override void Run(Request request, Results results, Terminal terminal)
    {
        var fits = models.Select(model => (model.Name, Fit: model.Node.Guard(model.Fitter.Fit))).ToList();
        var overview = StaticSection.Overview(fits);
        results.Tables.Add(overview);
        results.Sections.AddRange(fits.Count > 1 ? [page => page.Table(overview)] : []);
        foreach (var ((name, fit), model) in fits.Zip(models))
        {
            results.AddModel(name, StaticSummary.Of(fit, model.Quantities), fit.Model.Save);
            results.Warn(fit.Warnings, fits.Count > 1 ? name : null);
            results.Sections.Add(new StaticSection(name, fit).Write);
        }
    }

    private static KernelType KernelOf(Node? kernel) => kernel?["type"]?.OneOf("gaussian matern") == "matern"
        ? kernel["nu"]?.OneOf(new Dictionary<string, KernelType> { ["0.5"] = KernelType.Matern12, ["1.5"] = KernelType.Matern32, ["2.5"] = KernelType.Matern52 }) ?? KernelType.Matern52
        : kernel?["nu"] is { } stray ? throw stray.Error("'nu' belongs to the Matérn kernel. Add type: matern, or remove it.") : KernelType.Gaussian;

    private Entry Read(string name, Node node, Terminal terminal)
    {
        var (parameters, kernel) = (FitKeys.Parameters(node), node["kernel"]?.Allow(Keys.Kernel));
        var (equation, output) = (node.Require("equation", "the approximate physics, or 0 for none"), node.Require("output", "the column to predict").String());
        var relation = Relation.Parse(equation.String(), parameters, FitKeys.Constants(node), FitKeys.Let(node));
        var data = new DataSection([.. new[] { node["data"], node["data"] is null ? Root.Require("data", "the table to fit, as data: {train: FILE}") : Root["data"] }.OfType<Node>()], Keys.StaticData);
        if (Array.IndexOf(data.Train[0].Find([.. relation.Inputs, output])[..^1], -1) is >= 0 and int absent && !data.Train[0].Options.Columns.ContainsKey(relation.Inputs[absent]) && data.Train[0].Headers.Count > 0)
        {
            string unknown = relation.Inputs[absent];
            throw equation.Error($"unknown variable {Text.Quote(unknown)}: it is not declared, and {data.Train[0].Source} has no such column. {Text.Suggest(unknown, [.. data.Train[0].Headers, .. parameters.Names(), .. FitKeys.Constants(node).Keys])}");
        }

        var options = FitKeys.Options(node, new StaticOptions(), terminal);
        options = options with
        {
            Setting = node["setting"]?.Word<Setting>(),
            Kernel = KernelOf(kernel),
            Gamma = kernel?["gamma"] is { } gamma && gamma.TextOrNull() != "auto" ? gamma.Positive() : null,
            KernelInputs = kernel?["inputs"]?.Items().Select(input => input.String()).ToArray(),
            Members = FitKeys.Members(node, parameters),
            Validation = data.Validation,
            ParameterPenalty = node["lambda_theta"]?.Number() ?? 0,
            WeightPenalty = node["lambda_omega"]?.Number() ?? 0,
            ParameterGamma = node["theta_kernel"]?.Allow(Keys.ThetaKernel)["gamma"]?.Positive() ?? options.ParameterGamma,
        };
        return new Entry(name, node, data, [.. relation.Inputs.Union(options.KernelInputs ?? []), output], new StaticFitter(relation, output, data.Train, options), FitKeys.Quantities(node, parameters));
    }

    private sealed record Entry(string Name, Node Node, DataSection Data, string[] Columns, StaticFitter Fitter, QuantitySet Quantities);
}

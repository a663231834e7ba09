using Chm.Core.Tables;
using Chm.Identification.Koopman;

namespace Chm.Cli.Scenarios;

/// <summary>The <c>model</c> and <c>lambda</c> keys of a controller: which model it is built on.</summary>
internal sealed class ControllerModel
{
    private static readonly Source[] NamedSources = [Source.Hybrid, Source.Physics, Source.BlackBox, Source.Plant];

    private readonly Node controller;
    private readonly DynamicScenario scenario;
    private readonly Source source;
    private readonly double? lambda;

    // Null until the fit that it comes from is done.
    private Dynamics? model;

    public ControllerModel(Node controller, DynamicScenario scenario)
    {
        this.controller = controller;
        this.scenario = scenario;
        string? written = controller["model"]?.String();
        lambda = controller["lambda"]?.Number();
        source = written is null ? Source.Hybrid : SourceOf(written);
        Name = source == Source.SavedFile ? written! : Json.Word(source);
        model = source switch
        {
            Source.Plant => RequirePlant(),
            Source.SavedFile => Load(controller["model"]!),
            _ => null,
        };

        bool hasPath = source is Source.Hybrid or Source.BlackBox;
        if (lambda is not null && (!hasPath || lambda < 0))
        {
            throw controller["lambda"]!.Error(
                "'lambda' picks a point of the path of the hybrid or black-box model, and is zero or more. " +
                "Correct it or remove it.");
        }
    }

    /// <summary>Where a controller's model comes from.</summary>
    private enum Source
    {
        Hybrid,
        Physics,
        BlackBox,
        Plant,
        SavedFile,
    }

    /// <summary>The source's word, or a saved model's path as it was written.</summary>
    public string Name { get; }

    public bool NeedsFit => source is Source.Hybrid or Source.Physics or Source.BlackBox;

    public bool IsPlant => source == Source.Plant;

    /// <summary>The model if it needs no fit, and otherwise the family that will be fitted.</summary>
    public Dynamics StandIn()
    {
        var standIn = model ?? scenario.Model?.Family;
        return standIn ?? throw Missing("model");
    }

    /// <param name="fit">The scenario's fit. It may be null unless <see cref="NeedsFit"/>.</param>
    public Dynamics Resolve(KoopmanFit? fit) => model ??= Pick(fit!);

    private static Source SourceOf(string written) => NamedSources.FirstOrDefault(
        named => Json.Word(named).Equals(written, StringComparison.OrdinalIgnoreCase),
        Source.SavedFile);

    private HybridModel Pick(KoopmanFit fit)
    {
        var chosen = source switch
        {
            Source.Physics => fit.Physics,
            Source.BlackBox => fit.BlackBox,
            _ => fit,
        };
        return lambda is null ? chosen.Model : chosen.ModelAt(lambda.Value);
    }

    private Dynamics RequirePlant() => scenario.Plant ?? throw Missing("plant");

    private InputException Missing(string section)
    {
        var blamed = controller["model"] ?? controller;
        return blamed.Error(
            $"this controller needs the scenario's '{section}', and there is none. Add it, or choose another 'model'.");
    }

    private HybridModel Load(Node path)
    {
        string written = path.String();
        bool looksLikePath = written.Contains('.');
        if (!looksLikePath)
        {
            string remedy = Text.Suggest(written, NamedSources.Select(Json.Word));
            throw path.Error($"{Text.Quote(written)} is no model. {remedy} A saved model's path will do too.");
        }

        var saved = HybridModel.Load(path.ExistingFile());
        string[] states = saved.States.Names();
        string[] inputs = saved.Inputs.Names();
        bool matches = states.SequenceEqual(scenario.States.Names())
            && inputs.SequenceEqual(scenario.Inputs.Names())
            && saved.TimeUnit == scenario.TimeUnit;
        if (!matches)
        {
            throw path.Error(
                $"that model has the states {Text.List(states)}, the inputs {Text.List(inputs)} and time in " +
                $"{Log.Symbol(saved.TimeUnit)}. Declare the same here, in the same order.");
        }

        string[] declared = [.. VariableSections.OutputEquations(scenario.Root["outputs"]).Keys];
        if (declared.Except(saved.Outputs.Names()).FirstOrDefault() is { } missing)
        {
            throw path.Error($"that model has no output {missing}. Fit it again with this scenario's 'outputs'.");
        }

        return saved;
    }
}

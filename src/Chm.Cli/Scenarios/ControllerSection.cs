using Chm.Control;
using Chm.Identification.Koopman;

namespace Chm.Cli.Scenarios;

/// <summary>One entry under <c>controllers</c>. It is built once on a stand-in for its model, so that its faults show before any fit.</summary>
internal sealed class ControllerSection
{
    private static readonly string[] FittedModels = ["hybrid", "physics", "black-box"];

    private readonly Node node;
    private readonly DynamicScenario scenario;
    private readonly string? modelName;
    private readonly double? lambda;
    private readonly Func<Dynamics, IController> build;
    private Dynamics? model;

    public ControllerSection(string name, Node node, DynamicScenario scenario)
    {
        (Name, this.node, this.scenario) = (name, node, scenario);
        Type = (node["type"] ?? node.Allow($"{Keys.LinSontag} {Keys.Mpc} {Keys.Pid} {Keys.Constant}").Require("type", "lin-sontag, mpc, lqr, pid or constant")).OneOf("lin-sontag mpc lqr pid constant");
        node.Allow(Type switch { "lin-sontag" => Keys.LinSontag, "mpc" => Keys.Mpc, "lqr" => Keys.ModelBased, "pid" => Keys.Pid, _ => Keys.Constant });
        (modelName, lambda) = (Type is "pid" or "constant" ? null : node["model"]?.String() ?? "hybrid", node["lambda"]?.Number());
        modelName = Array.Find([.. FittedModels, "plant"], known => known.Equals(modelName, StringComparison.OrdinalIgnoreCase)) ?? modelName;
        model = modelName is null ? scenario.Frame : NeedsFit ? null : modelName == "plant" ? scenario.Plant ?? throw Missing("plant") : Load(node["model"]!);
        if (lambda is not null && (modelName is not ("hybrid" or "black-box") || lambda < 0))
        {
            throw node["lambda"]!.Error("'lambda' picks a point of the path of the hybrid or black-box model, and is zero or more. Correct it or remove it.");
        }

        Limits = node["limits"]?.Map(range => range.Range(mayBeOpen: true)) ?? [];
        build = Builder();
        node.Guard(() => build(model ?? scenario.Model?.Family ?? throw Missing("model")));
    }

    public string Name { get; }

    public string Type { get; }

    public bool NeedsFit => FittedModels.Contains(modelName);

    public bool UsesPlant => modelName == "plant";

    public OrderedDictionary<string, (double Low, double High)> Limits { get; }

    public string Description => modelName is null ? Type : $"{Type} on the model '{modelName}'{(Estimator() is null && scenario.States.All(x => x.Measured) ? "" : ", with an estimator")}";

    /// <summary>The model that the controller is built on; for one that needs none, the scenario's frame.</summary>
    public Dynamics Model(KoopmanFit? fit) => model ??= fit!.WithBaselines.First(entry => entry.Name == modelName).Fit is var chosen && lambda is { } point ? chosen.ModelAt(point) : chosen.Model;

    /// <summary>A new controller, already designed for the nominal point.</summary>
    public IController Create(KoopmanFit? fit) => node.Guard(() =>
    {
        var controller = build(Model(fit));
        if (controller is ModelBasedController designed)
        {
            designed.Start(scenario.Simulation!.Schedule.Step);
            designed.EnsureAimed();
        }

        return controller;
    });

    private InputException Missing(string section) => (node["model"] ?? node).Error($"this controller needs the scenario's '{section}', and there is none. Add it, or choose another 'model'.");

    private HybridModel Load(Node source)
    {
        if (!source.String().Contains('.'))
        {
            throw source.Error($"{Text.Quote(source.String())} is no model. {Text.Suggest(source.String(), [.. FittedModels, "plant"])} A saved model's path will do too.");
        }

        var saved = HybridModel.Load(source.ExistingFile());
        return saved.States.Names().SequenceEqual(scenario.States.Names()) && saved.Inputs.Names().SequenceEqual(scenario.Inputs.Names()) && saved.TimeUnit == scenario.TimeUnit
            ? saved
            : throw source.Error($"that model has the states {Text.List(saved.States.Names())}, the inputs {Text.List(saved.Inputs.Names())} and time in {Core.Tables.Log.Symbol(saved.TimeUnit)}. Declare the same here, in the same order.");
    }

    private EstimatorOptions? Estimator()
    {
        var (own, noise) = (node["estimator"], scenario.Simulation?.Schedule.Noise ?? new Dictionary<string, double>());
        return own switch
        {
            { IsMap: true } => new EstimatorOptions { Bandwidth = own.Allow(Keys.Estimator)["bandwidth"]?.Positive(), Noise = own["noise"]?.Numbers() ?? noise },
            not null when !own.Flag() && scenario.States.Any(x => !x.Measured) => throw own.Error("a state is unmeasured, so this controller cannot do without its estimator. Remove this key."),
            _ => (own?.Flag() ?? scenario.Simulation?.Estimates) == true ? new EstimatorOptions { Noise = noise } : null,
        };
    }

    private T Options<T>(T options)
        where T : ControllerOptions =>
        (T)((ControllerOptions)options with { Estimator = Estimator(), Bilinear = node["bilinear"]?.Flag() ?? true, Weights = node["weights"]?.Numbers() ?? [], Frame = scenario.Frame });

    private Func<Dynamics, IController> Builder()
    {
        switch (Type)
        {
            case "lin-sontag":
                var lyapunov = node["clf"]?.String() switch
                {
                    null or "riccati" => Lyapunov.Riccati,
                    "lifted-norm" => Lyapunov.LiftedNorm(scenario.Model?.Basis ?? Basis.Monomials(scenario.States)),
                    var text when Text.Suggest(text, ["riccati", "lifted-norm"]) is ['D', ..] hint => throw node["clf"]!.Error($"{Text.Quote(text)} is no kind of Lyapunov function. {hint}"),
                    var text => Lyapunov.Parse(text),
                };
                var linSontag = Options(new LinSontagOptions { Lyapunov = lyapunov, Scale = node["scale"]?.Positive() ?? 1 });
                return model => new LinSontagController(model, linSontag);
            case "mpc":
                var mpc = Options(new MpcOptions { Limits = Limits, RateLimits = node["rate_limits"]?.Numbers() ?? [], MaxIterations = node["max_iterations"]?.Integer() });
                mpc = mpc with { Horizon = node["horizon"]?.Integer() ?? mpc.Horizon };
                return model => new MpcController(model, mpc);
            case "lqr":
                var lqr = Options(new ControllerOptions());
                return model => new LqrController(model, lqr);
            case "pid":
                PidLoop[] loops = [.. node.Require("loops", "a list of {state, input, kp, ki, kd}").Items().Select(loop => new PidLoop(
                    loop.Allow(Keys.PidLoop).Require("state", "the state to hold").String(),
                    loop.Require("input", "the input to move").String(),
                    loop.Require("kp", "the proportional gain").Number(),
                    loop["ki"]?.Number() ?? 0,
                    loop["kd"]?.Number() ?? 0))];
                return frame => new PidController(frame, loops);
            default:
                var values = node["inputs"]?.Numbers();
                return frame => new ConstantController(frame, values);
        }
    }
}

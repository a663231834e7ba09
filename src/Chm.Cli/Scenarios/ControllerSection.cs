using Chm.Control;
using Chm.Identification.Koopman;
using Chm.Reports.Sections;
using Chm.Sim;

namespace Chm.Cli.Scenarios;

/// <summary>
/// One entry under <c>controllers</c>. It is built once on a stand-in for its model, so that its faults show before
/// any fit.
/// </summary>
internal sealed class ControllerSection
{
    private readonly Node node;
    private readonly DynamicScenario scenario;
    private readonly ControllerType type;
    private readonly Func<Dynamics, IController> build;
    private readonly bool hasEstimator;

    // Null for a type that needs no model.
    private readonly ControllerModel? model;

    // Null unless the controller is a PID.
    private readonly PidSection? pid;

    public ControllerSection(string name, Node node, DynamicScenario scenario)
    {
        Name = name;
        this.node = node;
        this.scenario = scenario;
        type = ReadType(node);
        node.Allow(KeysOf(type));
        pid = type == ControllerType.Pid ? new PidSection(node, scenario) : null;
        bool hasModel = pid?.HasModel ?? type != ControllerType.Constant;
        model = hasModel ? new ControllerModel(node, scenario) : null;
        Limits = node["limits"]?.Map(range => range.Range(mayBeOpen: true)) ?? [];
        var standIn = model?.StandIn() ?? scenario.Frame;
        build = Builder(new ControllerKeys(node, scenario, scenario.FrameFor(standIn)));

        var trial = node.Guard(() => build(standIn));
        hasEstimator = trial is ModelBasedController { HasEstimator: true };
    }

    public string Name { get; }

    public bool NeedsFit => model is { NeedsFit: true };

    /// <summary>Whether the law knows the true plant. A PID that was tuned on it does not.</summary>
    public bool UsesPlant => model is { IsPlant: true } && pid is null;

    /// <summary>The soft limits on signals, by name.</summary>
    public OrderedDictionary<string, (double Low, double High)> Limits { get; }

    public string Description
    {
        get
        {
            string typeName = Json.Word(type);
            if (model is null)
            {
                return typeName;
            }

            string estimator = hasEstimator ? ", with an estimator" : "";
            return $"{typeName} on the model '{model.Name}'{estimator}";
        }
    }

    /// <summary>The model that the controller is built on; for one that needs none, the scenario's frame.</summary>
    public Dynamics Model(KoopmanFit? fit) => model?.Resolve(fit) ?? scenario.Frame;

    /// <summary>A new controller, already designed for the nominal point.</summary>
    public IController Create(KoopmanFit? fit) => node.Guard(() =>
    {
        var controller = pid?.Create(Model(fit)) ?? build(Model(fit));
        if (controller is ModelBasedController modelBased)
        {
            var schedule = scenario.Simulation!.Schedule;
            bool isContinuous = schedule.Feedback == Feedback.Continuous && modelBased.IsMemoryless;
            modelBased.Start(isContinuous ? 0 : schedule.Step);
            modelBased.Prepare();
        }

        return controller;
    });

    /// <summary>The gains and margins of a PID; null for any other controller.</summary>
    public JudgedPid? JudgePid(KoopmanFit? fit) =>
        node.Guard(() => model is null ? pid?.Judge(Name, fit) : pid?.JudgeOn(Name, model.Name, Model(fit)));

    private static ControllerType ReadType(Node node)
    {
        // The key may be there but misspelt, and then that is the fault to name.
        if (node["type"] is null)
        {
            node.Allow([.. Enum.GetValues<ControllerType>().SelectMany(KeysOf).Distinct()]);
        }

        return node.Require("type", "lin-sontag, mpc, lqr, pid or constant").Word<ControllerType>();
    }

    private static string[] KeysOf(ControllerType type) => type switch
    {
        ControllerType.LinSontag => Keys.LinSontag,
        ControllerType.Mpc => Keys.Mpc,
        ControllerType.Lqr => Keys.ModelBased,
        ControllerType.Pid => Keys.Pid,
        _ => Keys.Constant,
    };

    // The keys are read once, though a study builds a controller for each thread.
    private Func<Dynamics, IController> Builder(ControllerKeys keys)
    {
        switch (type)
        {
            case ControllerType.LinSontag:
                var linSontag = keys.LinSontag();
                return system => new LinSontagController(system, linSontag);
            case ControllerType.Mpc:
                var mpc = keys.Mpc(Limits);
                return system => new MpcController(system, mpc);
            case ControllerType.Lqr:
                var lqr = keys.Lqr();
                return system => new LqrController(system, lqr);
            case ControllerType.Pid:
                return _ => pid!.Untuned();
            default:
                var inputs = keys.ConstantInputs();
                return system => new ConstantController(system, inputs);
        }
    }
}

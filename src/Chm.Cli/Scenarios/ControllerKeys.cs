using Chm.Control;
using Chm.Identification.Koopman;

namespace Chm.Cli.Scenarios;

/// <summary>Reads the keys of one controller as the library's options.</summary>
internal sealed class ControllerKeys(Node node, DynamicScenario scenario, Dynamics frame)
{
    /// <summary>The values of <c>clf</c> that are no expression.</summary>
    private enum NamedLyapunov
    {
        Riccati,
        LiftedNorm,
    }

    public LinSontagOptions LinSontag()
    {
        var options = new LinSontagOptions { Lyapunov = ReadLyapunov() };
        options = options with { Scale = node["scale"]?.Positive() ?? options.Scale };
        return WithSharedKeys(options);
    }

    public MpcOptions Mpc(IReadOnlyDictionary<string, (double Low, double High)> limits)
    {
        var options = WithSharedKeys(new MpcOptions
        {
            Limits = limits,
            RateLimits = node["rate_limits"]?.Numbers() ?? [],
            MaxIterations = node["max_iterations"]?.Integer(),
        });
        return options with { Horizon = node["horizon"]?.Integer() ?? options.Horizon };
    }

    public ControllerOptions Lqr() => WithSharedKeys(new ControllerOptions());

    public IReadOnlyDictionary<string, double>? ConstantInputs() => node["inputs"]?.Numbers();

    private T WithSharedKeys<T>(T options)
        where T : ControllerOptions
    {
        options = options with { Estimator = ReadEstimator(), Weights = ReadWeights(), Frame = frame };
        return node["bilinear"] is { } bilinear ? options with { Bilinear = bilinear.Flag() } : options;
    }

    // A state that only the plant has weighs nothing by default, so that every model is given the same objective.
    private OrderedDictionary<string, double> ReadWeights()
    {
        var weights = node["weights"]?.Numbers() ?? [];
        foreach (string plantOnly in frame.States.Names().Except(scenario.States.Names()))
        {
            weights.TryAdd(plantOnly, 0);
        }

        return weights;
    }

    // The controller's own key wins over the simulation's default. An unmeasured state needs an estimator regardless.
    private EstimatorOptions? ReadEstimator()
    {
        var simulation = scenario.Simulation;
        var usual = new EstimatorOptions { Noise = simulation?.Schedule.Noise ?? new Dictionary<string, double>() };
        var own = node["estimator"];
        if (own is null)
        {
            return simulation is { Estimates: true } || EstimatorOptions.IsRequiredFor(frame) ? usual : null;
        }

        if (own.IsMap)
        {
            own.Allow(Keys.Estimator);
            return new EstimatorOptions
            {
                Bandwidth = own["bandwidth"]?.Positive(),
                Noise = own["noise"]?.Numbers() ?? usual.Noise,
            };
        }

        if (own.Flag())
        {
            return usual;
        }

        if (EstimatorOptions.IsRequiredFor(frame))
        {
            throw own.Error(
                "a state is unmeasured, so this controller cannot do without its estimator. Remove this key.");
        }

        return null;
    }

    private Lyapunov ReadLyapunov()
    {
        var clf = node["clf"];
        if (clf is null)
        {
            return Lyapunov.Riccati;
        }

        string text = clf.String();
        var kinds = Enum.GetValues<NamedLyapunov>().ToDictionary(Json.Word);
        if (kinds.TryGetValue(text, out var kind))
        {
            return kind == NamedLyapunov.Riccati ? Lyapunov.Riccati : LiftedNorm();
        }

        // A misspelt kind would otherwise be refused as an expression with an unknown name.
        string? meant = Text.Nearest(text, kinds.Keys);
        if (meant is not null)
        {
            throw clf.Error($"{Text.Quote(text)} is no kind of Lyapunov function. Did you mean {Text.Quote(meant)}?");
        }

        return Lyapunov.Parse(text);
    }

    private Lyapunov LiftedNorm() => Lyapunov.LiftedNorm(scenario.Model?.Basis ?? Basis.Monomials(scenario.States));
}

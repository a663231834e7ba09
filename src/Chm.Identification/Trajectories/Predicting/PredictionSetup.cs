using Chm.Identification.Koopman;
using Chm.Identification.Trajectories.Residuals;
using Chm.Identification.Trajectories.Simulation;

namespace Chm.Identification.Trajectories.Predicting;

/// <summary>Checks a user's <see cref="PredictionOptions"/>, and makes the predictor that they ask for.</summary>
internal static class PredictionSetup
{
    public static Predictor PredictorFor(HybridModel model, PredictionOptions options)
    {
        RequireValid(model, options);
        var predictor = Predictor.For(model);
        if (options.Bilinear)
        {
            var closed = new ClosedFamily(model.Family, model.Bilinear);
            var equations = new HybridEquations(closed, model.MeanCoefficients, LearnedResidual.None);
            predictor = predictor with { Equations = equations };
        }

        return options.Start is null ? predictor : StartedAt(predictor, options.Start);
    }

    /// <summary>A start may also give this log's value of a parameter that differs from log to log.</summary>
    private static Predictor StartedAt(Predictor predictor, IReadOnlyDictionary<string, double> start)
    {
        var physics = predictor.Equations.Physics;
        var states = new Dictionary<string, double>(start);
        double[] coefficients = [.. predictor.Equations.Coefficients];
        double[] spreads = [.. predictor.Errors.Episodes];
        foreach (var (k, parameter) in physics.Parameters.Index())
        {
            if (parameter.PerEpisode && states.Remove(parameter.Name, out double value))
            {
                coefficients[k] = parameter.RequireInRange(value);
                spreads[k] = 0;
            }
        }

        return predictor with
        {
            Equations = predictor.Equations with { Coefficients = coefficients },
            Errors = predictor.Errors with { Episodes = spreads },
            Rules = GivenOrAtRest(physics, states),
        };
    }

    private static void RequireValid(HybridModel model, PredictionOptions options)
    {
        if (options.Warmup is not null && options.Start is not null)
        {
            throw new InputException("a warm-up and a start each set the starting state. Give one of the two.");
        }

        if (options.Warmup < 1)
        {
            throw new InputException("the warm-up must be one row or more.");
        }

        if (options.Bands && WhyNoBands(model, options) is { } reason)
        {
            throw new InputException(reason);
        }
    }

    private static string? WhyNoBands(HybridModel model, PredictionOptions options)
    {
        if (options.Bilinear)
        {
            return "the bands are those of the hybrid equations, not of their bilinear closure. "
                + "Ask for one of the two.";
        }

        return model.Errors switch
        {
            null => "this model comes from the convex fit, which gives no bands. Fit it with 'method: trajectory'.",
            { Covariance: null } => "the fit could not work out this model's uncertainty, so it has no bands. "
                + "Fit it with a larger 'lambda', or use the physics model.",
            _ => null,
        };
    }

    /// <summary>The states that are named start at their values, and the others at rest.</summary>
    private static StartingRules GivenOrAtRest(Dynamics physics, IReadOnlyDictionary<string, double> start)
    {
        InitialValue[] rules = [.. physics.States.Select(_ => InitialValue.Steady)];
        foreach (var (name, value) in start)
        {
            rules[physics.States.Find(name, "state")] = double.IsFinite(value)
                ? InitialValue.Parse(Text.Exact(value))
                : throw new InputException($"the start of {name} is not a finite number.");
        }

        return new StartingRules(physics, rules);
    }
}

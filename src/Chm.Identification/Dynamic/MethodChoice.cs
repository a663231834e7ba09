using Chm.Core.Tables;
using Chm.Identification.Koopman;
using Chm.Identification.Logs;

namespace Chm.Identification.Dynamic;

/// <summary>Decides a request's <see cref="Route"/>, and refuses a method that cannot do what is asked of it.</summary>
internal sealed class MethodChoice(Dynamics family, IReadOnlyList<Table> data, KoopmanOptions options)
{
    public Route Choose()
    {
        RequireExactStates();
        if (data.Count == 0 || DerivativeSet.HasDerivatives(data[0], family))
        {
            return ForDerivatives();
        }

        var obstacle = options.Method == FitMethod.Trajectory ? null : InEquations() ?? InLogs();
        if (options.Method == FitMethod.Convex)
        {
            obstacle?.Refuse("Remove 'method: convex', and the trajectory fit will take it.");
            return Route.Convex;
        }

        if (options.Method == FitMethod.Auto && obstacle is null)
        {
            return KeepsConvexFit() ? Route.Convex : Route.Both;
        }

        RefuseConvexChoices(obstacle);
        return Route.Trajectory;
    }

    private Route ForDerivatives()
    {
        if (options.Method == FitMethod.Trajectory && data.Count > 0)
        {
            throw InputException.At(
                "method", "a trajectory fit needs logs, and this table has STATE_dot columns. Remove 'method'.");
        }

        InEquations()?.Refuse("A table with STATE_dot columns gets that fit: give a log with the time t instead.");
        return Route.Derivatives;
    }

    /// <summary>Whether the request sets choices that were made with the convex fit in mind.</summary>
    private bool KeepsConvexFit() =>
        options.Lambdas.Count > 0 || options.Members is not null || options.MemberCount is not null
        || ConvexOnlyKey() is not null
        || options.Validation.Any(table => DerivativeSet.HasDerivatives(table, family));

    private string? ConvexOnlyKey() => options switch
    {
        { Window: not null } => "window",
        { Affine: false } => "affine",
        { WeightPenalty: not 0 } => "lambda_b",
        _ => null,
    };

    private void RefuseConvexChoices(Obstacle? obstacle)
    {
        if (ConvexOnlyKey() is { } key)
        {
            string reason = obstacle is null ? "this is a trajectory fit" : $"that cannot fit {obstacle.What}";
            throw InputException.At(key, $"'{key}' belongs to the convex fit, and {reason}. Remove it.");
        }
    }

    private void RequireExactStates()
    {
        if (options.Exact.Except(family.States.Names()).FirstOrDefault() is { } stray)
        {
            throw InputException.At(
                "exact", $"{Text.Quote(stray)} is no state. {Text.Suggest(stray, family.States.Names())}");
        }
    }

    private Obstacle? InEquations()
    {
        if (family.Delays.Count > 0)
        {
            return new("equations", $"the dead time of {family.Delays[0].Symbol}");
        }

        if (options.Exact.Count > 0)
        {
            return new("exact", "'exact' states");
        }

        if (family.Parameters.FirstOrDefault(parameter => parameter.PerEpisode) is { } parameter)
        {
            return new("parameters." + parameter.Name, $"a value of {parameter.Name} for each log");
        }

        if (family.Inputs.FirstOrDefault(input => input.Between != Between.Hold) is { } input)
        {
            return new("method", $"the input {input.Name}, which is not held between rows");
        }

        if (family.States.FirstOrDefault(state => state.Initial != InitialValue.Estimate) is { } state)
        {
            return new("method", $"the 'initial' of {state.Name}");
        }

        return family.FindNonAffineTerm() is { } term ? new("equations." + term.State, term.Description) : null;
    }

    private Obstacle? InLogs()
    {
        if (family.Outputs.Count > 0)
        {
            return new("method", $"the readings of the output {family.Outputs[0].Name}");
        }

        // A measured state with no column is an error on any route.
        string[] names = ["t", .. family.States.Names(), .. family.Inputs.Names()];
        foreach (var (s, state) in family.States.Index().Where(entry => !entry.Item.Measured))
        {
            if (data.Concat(options.Validation).Any(table => table.Find(names, "t")[1 + s] < 0))
            {
                return new("method", $"the hidden state {state.Name}");
            }
        }

        return null;
    }

    /// <summary>Something that the convex fit cannot do.</summary>
    /// <param name="Key">The scenario's key that an error points to.</param>
    /// <param name="What">It, in words that follow "cannot fit".</param>
    private sealed record Obstacle(string Key, string What)
    {
        public void Refuse(string remedy) =>
            throw InputException.At(Key, $"the convex fit cannot fit {What}. {remedy}");
    }
}

using Chm.Identification.Koopman;
using Chm.Identification.Logs.Spoilage;
using Chm.Identification.Trajectories;

namespace Chm.Identification.Dynamic;

/// <summary>The course of one fit to logs.</summary>
internal sealed class LogFitter(LogRequest request)
{
    private readonly ConvexRival rival = new(request);

    public KoopmanFit Fit()
    {
        var convex = FitConvex(request.Train);

        request.Options.Progress?.Report("Fitting the physics to the readings");
        var physics = PhysicsFitter.Fit(request.Family, request.Train, Hints(convex));
        if (physics is null)
        {
            return request.Convex is not null ? convex! : throw FailsFromEveryStart();
        }

        if (request.Route == Route.Both && physics.Screened.Spoiled.Count > request.Train.Spoiled.Count)
        {
            convex = FitConvex(physics.Screened);
        }

        var contest = new Contest(request, physics, convex, rival);
        return new LogReview(request, physics, contest).Conclude();
    }

    private KoopmanFit? FitConvex(ScreenedLogs logs) => request.Route switch
    {
        Route.Convex => new KoopmanFitter(request.Convex!).Fit(),
        Route.Both => rival.TryFit(logs.Logs, request.Validation.Logs),
        _ => null,
    };

    /// <summary>The convex fit's parameters, and the members that the user gave, are starts worth trying.</summary>
    private List<IReadOnlyList<double>> Hints(KoopmanFit? convex)
    {
        List<IReadOnlyList<double>> hints = [.. request.Options.Members ?? []];
        if (convex?.Physics.Model.Mixture is { } mixture)
        {
            hints.Add([.. mixture.Mean.Values]);
            hints.AddRange(mixture.Members);
        }

        return hints;
    }

    private InputException FailsFromEveryStart()
    {
        bool hasSteady = request.Family.States.Any(state => state.Initial == InitialValue.Steady);
        return InputException.At(
            "equations",
            "the model fails from every start that the parameters' ranges allow: it has no finite value, or it runs "
            + "away, within a few rows. Look for a root, logarithm or division that the readings take out of its domain "
            + "and guard it with max(…), and check the signs, the ranges and the 'time_unit'."
            + (hasSteady ? " A state with 'initial: steady' also needs a single point of rest." : ""));
    }
}

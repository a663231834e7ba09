using Chm.Identification.Koopman;
using Chm.Identification.Logs.Spoilage;
using Chm.Identification.Trajectories;
using Chm.Identification.Trajectories.Diagnosis;
using Chm.Identification.Trajectories.Solving;

namespace Chm.Identification.Dynamic;

/// <summary>The course of one fit to logs.</summary>
internal sealed class LogFitter(LogRequest request)
{
    public KoopmanFit Fit()
    {
        var convex = FitConvex(request.Train);
        request.Options.Progress?.Report("Fitting the physics to the readings");
        var physics = PhysicsFitter.Fit(request.Family, request.Train, Hints(convex));
        var fit = Complete(physics, convex);

        // A residual smooths the way, so the hybrid may have reached a valley that the search of the physics missed.
        double[] theta = [.. fit.Model.Mixture.Mean.Values];
        return physics is not null && request.Route != Route.Convex && physics.IsClearlyBeatenFrom(theta)
            ? Complete(PhysicsFitter.Fit(request.Family, request.Train, [theta]) ?? physics, convex)
            : fit;
    }

    private KoopmanFit Complete(PhysicsFit? physics, KoopmanFit? convex)
    {
        var covariance = physics is null ? null : FitCovariance.Of(physics.Solution, Restraint.ReadingsAlone);
        if (physics is null || covariance is null)
        {
            // A convex fit that was asked for stands without its diagnosis.
            return request.Route == Route.Convex ? convex! : throw Failure(physics);
        }

        if (request.Route == Route.Both && physics.Screened.LeavesOutMoreThan(request.Train))
        {
            convex = FitConvex(physics.Screened);
        }

        var lags = new LagCheck(physics, request.Options.TimeUnit);
        var verdict = new Contest(request, physics, convex).Decide(lags);
        return new LogReview(request, physics, verdict).Conclude(covariance, lags);
    }

    private KoopmanFit? FitConvex(ScreenedLogs logs) => request.Route switch
    {
        Route.Convex => new KoopmanFitter(request.Convex!).Fit(),
        Route.Both => new ConvexRival(request).TryFit(logs.Logs, request.Validation.Logs),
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

    private Exception Failure(PhysicsFit? physics) => physics is null
        ? FailsFromEveryStart()
        : new ConvergenceException(
            "The fit's sensitivities overflow, so it cannot be trusted. Check the equations and their ranges.");

    private InputException FailsFromEveryStart()
    {
        bool hasSteady = request.Family.States.Any(state => state.Initial == InitialValue.Steady);
        return InputException.At(
            "equations",
            "the model fails from every start that the parameters' ranges allow: it has no finite value, or it runs "
            + "away, within a few rows. Look for a root, logarithm or division that the readings take out of its "
            + "domain and guard it with max(…), and check the signs, the ranges and the 'time_unit'."
            + (hasSteady ? " A state with 'initial: steady' also needs a single point of rest." : ""));
    }
}

using Chm.Identification.Evidence;
using Chm.Identification.Koopman;
using Chm.Identification.Trajectories;
using Chm.Identification.Trajectories.Diagnosis;
using Chm.Identification.Trajectories.Simulation;
using Chm.Identification.Trajectories.Solving;

namespace Chm.Identification.Dynamic;

/// <summary>Decides which model plays each role in a fit to logs, and runs each on the training and validation logs.</summary>
internal sealed class Contest
{
    private readonly PhysicsFit physics;
    private readonly ConvexRival rival;
    private readonly TrajectoryModels models;
    private readonly PathPoints points;
    private readonly TrajectoryCandidate physicsCandidate;
    private readonly Dictionary<ModelRole, BlockErrors?> convexBlocks = [];

    public Contest(LogRequest request, PhysicsFit physics, KoopmanFit? convex, ConvexRival rival)
    {
        this.physics = physics;
        this.rival = rival;
        Convex = convex;
        Lags = new LagCheck(physics, request.Options.TimeUnit);
        models = new TrajectoryModels(request, physics);
        physicsCandidate = new TrajectoryCandidate(physics.ForScoring());
        points = new PathPoints(physicsCandidate.Solution);
        Validation = new ValidationRuns(request.Validation, physics.Segmentation, models.Plain(physics.Solution));
        if (request.Route == Route.Convex)
        {
            Models = [.. ModelRoles.All.Select(JudgeConvex)];
            return;
        }

        request.Options.Progress?.Report("Learning the residual");
        var search = new HybridSearch(physics, physicsCandidate, request.Options);
        var chosen = search.Choose(Lags, Validation.HasLogs ? ValidationScore : null);
        var alone = JudgePhysics();
        Residual = chosen == physicsCandidate ? null : chosen;
        Models = [ConvexWins(search, chosen) ? JudgeConvex(ModelRole.Hybrid) : JudgeHybrid(search, chosen, alone), alone];
        if (convex is not null)
        {
            Models.Add(JudgeConvex(ModelRole.BlackBox));
        }
    }

    public KoopmanFit? Convex { get; }

    public LagCheck Lags { get; }

    public ValidationRuns Validation { get; }

    /// <summary>The hybrid, the physics and, if the convex fit ran, the black box.</summary>
    public List<JudgedModel> Models { get; }

    /// <summary>The misfit of a trajectory hybrid's own θ without its residual.</summary>
    public double? MisfitWithoutResidual { get; private set; }

    /// <summary>The trajectory fit's choice, unless that is the physics alone.</summary>
    public TrajectoryCandidate? Residual { get; }

    private TrajectoryProblem Scored => physicsCandidate.Solution.Problem;

    /// <summary>The convex hybrid has no standard errors, so it has to be clearly better.</summary>
    private bool ConvexWins(HybridSearch search, TrajectoryCandidate chosen) =>
        Convex is not null
        && ConvexBlocks(ModelRole.Hybrid) is { } errors
        && search.IsBeatenBy(chosen, errors);

    private BlockErrors? ConvexBlocks(ModelRole role)
    {
        if (!convexBlocks.TryGetValue(role, out var errors))
        {
            convexBlocks[role] = errors = rival.HeldOut(Convex!.InRole(role), Scored);
        }

        return errors;
    }

    private SignalErrors? ValidationErrors(TrajectorySolution solution) =>
        Validation.HasLogs ? Validation.Errors(Validation.Run(models.Plain(solution))) : null;

    private double ValidationScore(TrajectoryCandidate candidate) => points.InHalfRanges(ValidationErrors(candidate.Solution)!);

    private PathPoint PointOf(TrajectorySolution solution, TrajectoryCandidate scored) =>
        points.Of(solution, scored.Score, ValidationErrors(solution));

    private JudgedModel JudgeConvex(ModelRole role)
    {
        var result = Convex!.InRole(role).Result;
        var training = FixedModel.Runs(result.Model.Equations, physics.Solution.Problem.Segments, Scored.Noise);
        return Judge(result, training, () => ConvexBlocks(role));
    }

    private JudgedModel JudgePhysics()
    {
        var blocks = physicsCandidate.Verify();
        var model = models.Complete(physics.Solution);
        var result = new FittedModel(ModelRole.Physics, model, [PointOf(physics.Solution, physicsCandidate)], _ => model)
        {
            Window = Convex?.Physics.Window,
        };
        return Judge(result, physics.Solution.Runs, () => blocks);
    }

    private JudgedModel JudgeHybrid(HybridSearch search, TrajectoryCandidate chosen, JudgedModel alone)
    {
        var blocks = chosen.Verify();
        var solution = search.Finish(chosen);
        var model = chosen == physicsCandidate ? alone.Result.Model : models.Complete(solution);
        var path = search.PathOf(chosen);
        var pathPoints = Core.Numerics.Workers.Map(path.Count, i => PointOf(path[i] == chosen ? solution : path[i].Solution, path[i]));
        var bare = solution.Unknowns with { Residual = new double[solution.Problem.Basis.Count] };
        MisfitWithoutResidual = points.InHalfRanges(SignalErrors.Of(solution.Problem.Simulate(bare)));
        var result = new FittedModel(ModelRole.Hybrid, model, pathPoints, lambda => models.Complete(search.At(chosen, lambda)))
        {
            Window = Convex?.Window,
        };
        return Judge(result, solution.Runs, () => blocks);
    }

    private JudgedModel Judge(FittedModel result, Trajectory[] training, Func<BlockErrors?> blocks)
    {
        var runs = Validation.Run(result.Model);
        return new JudgedModel(result, training, runs, Validation.HasLogs ? Validation.Errors(runs) : blocks()?.All);
    }
}

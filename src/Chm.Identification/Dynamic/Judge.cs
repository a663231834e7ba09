using Chm.Core.Numerics;
using Chm.Identification.Evidence;
using Chm.Identification.Koopman;
using Chm.Identification.Trajectories;
using Chm.Identification.Trajectories.Simulation;
using Chm.Identification.Trajectories.Solving;

namespace Chm.Identification.Dynamic;

/// <summary>Runs and scores the models of one fit to logs in the same way, whichever method fitted them.</summary>
internal sealed class Judge
{
    private readonly PhysicsFit physics;
    private readonly Baseline baseline;
    private readonly KoopmanFit? convex;
    private readonly ConvexRival rival;
    private readonly TrajectoryModels models;
    private readonly PathPoints points;
    private readonly Dictionary<ModelRole, BlockErrors?> convexBlocks = [];

    public Judge(LogRequest request, Baseline baseline, KoopmanFit? convex)
    {
        this.baseline = baseline;
        this.convex = convex;
        physics = baseline.Fit;
        rival = new ConvexRival(request);
        models = new TrajectoryModels(request, physics);
        points = new PathPoints(baseline.Physics.Solution);
        Validation = new ValidationRuns(request.Validation, physics.Segmentation, models.Plain(physics.Solution));
    }

    public ValidationRuns Validation { get; }

    /// <summary>A candidate's error on the validation logs, which must be there.</summary>
    public double ValidationScore(TrajectoryCandidate candidate) =>
        points.InHalfRanges(ValidationErrors(candidate.Solution));

    /// <summary>A convex model's errors on held-out blocks. Null if it cannot do without one of them.</summary>
    public BlockErrors? ConvexBlocks(ModelRole role)
    {
        if (!convexBlocks.TryGetValue(role, out var errors))
        {
            errors = rival.HeldOut(convex!.InRole(role), baseline.Problem);
            convexBlocks.Add(role, errors);
        }

        return errors;
    }

    public JudgedModel OfConvex(ModelRole role)
    {
        var result = convex!.InRole(role).Result;
        var segments = physics.Solution.Problem.Segments;
        var training = FixedModel.Runs(result.Model.Equations, segments, baseline.Problem.Noise);
        return WithRuns(result, training, Validation.HasLogs ? null : ConvexBlocks(role));
    }

    public JudgedModel OfPhysics()
    {
        var blocks = baseline.Physics.Verify();
        var model = models.Complete(physics.Solution);
        var point = PointOf(physics.Solution, baseline.Physics.Score);
        var result = new FittedModel(ModelRole.Physics, model, [point], ModelAt: _ => model)
        {
            Window = convex?.Physics.Window,
        };
        return WithRuns(result, physics.Solution.Runs, blocks);
    }

    /// <param name="final">The trajectory fit's choice.</param>
    /// <param name="alone">The physics, which is the hybrid too if no residual was chosen.</param>
    public JudgedModel OfHybrid(FinalFit final, JudgedModel alone)
    {
        var blocks = final.Chosen.Verify();
        var model = final.HasResidual ? models.Complete(final.Solution) : alone.Result.Model;
        var result = new FittedModel(ModelRole.Hybrid, model, PointsOf(final), ModelAt)
        {
            Window = convex?.Window,
        };
        return WithRuns(result, final.Solution.Runs, blocks) with
        {
            MisfitWithoutResidual = MisfitWithoutResidual(final.Solution),
        };

        HybridModel ModelAt(double lambda) => models.Complete(final.At(lambda));
    }

    private JudgedModel WithRuns(FittedModel result, Trajectory[] training, BlockErrors? blocks)
    {
        var runs = Validation.Run(result.Model);
        return new JudgedModel(result, training, runs, Validation.HasLogs ? Validation.Errors(runs) : blocks?.All);
    }

    private PathPoint[] PointsOf(FinalFit final) => Workers.Map(final.Path.Count, index =>
    {
        var candidate = final.Path[index];
        return PointOf(candidate == final.Chosen ? final.Solution : candidate.Solution, candidate.Score);
    });

    private PathPoint PointOf(TrajectorySolution solution, double score) =>
        points.Of(solution, score, Validation.HasLogs ? ValidationErrors(solution) : null);

    private SignalErrors ValidationErrors(TrajectorySolution solution) =>
        Validation.Errors(Validation.Run(models.Plain(solution)));

    private double MisfitWithoutResidual(TrajectorySolution solution)
    {
        var bare = solution.Unknowns with { Residual = new double[solution.Problem.Basis.Count] };
        return points.InHalfRanges(SignalErrors.Of(solution.Problem.Simulate(bare)));
    }
}

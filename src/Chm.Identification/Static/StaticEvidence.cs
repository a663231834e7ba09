using Chm.Core.Numerics;
using Chm.Identification.Mixtures;

namespace Chm.Identification.Static;

/// <summary>Gives the chosen static model its errors, estimates, shares of the variance and warnings.</summary>
internal sealed class StaticEvidence(
    StaticRequest request, StaticData data, StaticProblem problem, List<Member> members)
{
    // A fit that interpolates leaves no degrees of freedom to divide by.
    private const double LeastFreedom = 1e-9;

    // The share of the physics' misfit by which the kernel's approximation may move the fit without a warning.
    private const double TolerableApproximation = 0.05;

    private readonly KernelFactor factor = problem.Factor;

    public StaticFit Describe(StaticCandidate chosen, List<StaticCandidate> path)
    {
        var model = WithUncertainty(chosen);
        var physicsAlone = StaticSolver.For(request, problem, members).Solve(double.PositiveInfinity);
        var single = RelationModel.FitSingle(request.Relation, data.Train, physicsAlone.Mixture);
        var misfit = MisfitOf(chosen.Solution);
        var meanWarnings = MeanModelMisfit.Warnings(misfit, MisfitOf(physicsAlone), OutputSize);

        double variance = Math.Max(Math.Pow(data.OutputDeviation(), 2), double.Epsilon);
        double leftByPhysics = Math.Pow(VectorMath.Rms(physicsAlone.Unexplained), 2);
        double leftByHybrid = chosen.Point.TrainRmse * chosen.Point.TrainRmse;
        return new StaticFit(model, physicsAlone.Mixture, data.Train)
        {
            Setting = request.Setting,
            Path = [.. path.Select(candidate => candidate.Point)],
            PathModels = [.. path.Select(candidate => candidate.Model)],
            PhysicsShare = 1 - (leftByPhysics / variance),
            ResidualShare = (leftByPhysics - leftByHybrid) / variance,
            MixtureRmse = misfit.OfMixture,
            MeanModelRmse = misfit.OfMean,
            ApproximationBound = factor.ApproximationBound(model.Lambda),
            Validation = data.Validation,
            Members = [.. members.Select(member => member.Theta)],
            Estimates = single.Estimates,
            Warnings = [.. data.Warnings(), .. single.Warnings(), .. meanWarnings, .. HybridWarnings(model)],
        };
    }

    private MeanModelMisfit MisfitOf(StaticSolution solution)
    {
        var mean = new Member(Family: 0, [.. solution.Mixture.Mean.Values]);
        return new MeanModelMisfit(VectorMath.Rms(solution.Unexplained), VectorMath.Rms(problem.Errors(mean)));
    }

    /// <summary>What the output varies by, or its level if it is constant.</summary>
    private double OutputSize() =>
        problem.Target.Min() < problem.Target.Max() ? data.OutputDeviation() : VectorMath.Rms(problem.Target);

    private StaticModel WithUncertainty(StaticCandidate chosen)
    {
        var model = chosen.Model;
        return new StaticModel(
            request.Relation, request.Output, request.Inputs, data.Ranges, model.Mixture, model.Lambda, model.Residual)
        {
            Uncertainty = UncertaintyOf(chosen.Solution, chosen.Point.TrainRmse),
            TableOptions = data.TableOptions,
        };
    }

    private Uncertainty UncertaintyOf(StaticSolution solution, double trainRmse)
    {
        double sumOfSquares = data.Train.Count * trainRmse * trainRmse;
        double freedom = Math.Max(problem.LeaveOneOut(solution).Freedom, LeastFreedom);
        double[][] mimics = Array.ConvertAll(
            problem.Values(solution.Directions).ToRows(),
            direction => factor.OnCentres(factor.Ridge.Coefficients(direction, solution.Lambda)));
        return new Uncertainty(
            NoiseVariance: sumOfSquares / freedom,
            Certainty: factor.Certainty(solution.Lambda),
            Directions: solution.Directions,
            Mimics: Matrix.FromRows(mimics, factor.Centres.Columns),
            Covariance: problem.FreePhysics(solution).Covariance);
    }

    private List<Warning> HybridWarnings(StaticModel model)
    {
        var warnings = new List<Warning>();
        if (request.Relation.Parameters.All(parameter => double.IsFinite(parameter.HalfRange)))
        {
            warnings.AddRange(ParameterChecks.Absorption(problem, model.Mixture, model.Lambda, data.Train.Count));
        }

        if (request.Setting == Setting.Manifold)
        {
            int dropped = members.Count(member => !VectorMath.AllFinite(problem.Errors(member)));
            warnings.AddRange(ParameterChecks.Dropped(dropped, members.Count));
        }

        if (factor.ApproximationBound(model.Lambda) > TolerableApproximation)
        {
            warnings.Add(new Warning(
                "kernel-approximation",
                $"The residual uses {factor.Centres.Columns} of the {data.Train.Count} rows as centres, "
                + "and may differ from the full kernel fit. The errors reported are those of this model. "
                + "A smoother kernel or a larger lambda needs fewer centres."));
        }

        return warnings;
    }
}

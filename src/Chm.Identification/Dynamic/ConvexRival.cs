using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Identification.Koopman;
using Chm.Identification.Logs;
using Chm.Identification.Trajectories;
using Chm.Identification.Trajectories.Simulation;
using Chm.Identification.Trajectories.Solving;

namespace Chm.Identification.Dynamic;

/// <summary>Runs the convex fit on logs, and scores its models on the very blocks that a trajectory fit uses.</summary>
internal sealed class ConvexRival(LogRequest request)
{
    // The narrowest window spans this many rows.
    private const int FewestRows = 3;

    // The physics alone is fitted whatever λ the hybrid beside it gets, but a request has to name a finite one.
    private const double AnyLambda = 1;

    /// <summary>Null where the convex fit cannot use these logs, as when they are short or seldom read.</summary>
    public KoopmanFit? TryFit(IReadOnlyList<LoggedRun> logs, IReadOnlyList<LoggedRun> validation)
    {
        var options = request.Options with { Validation = [.. Tables(validation.Select(Segment.Whole))] };
        return TryFit(logs.Select(Segment.Whole), options);
    }

    /// <summary>A model's errors when it is refitted without each block, at its own λ, window and members.</summary>
    /// <param name="fit">The model with its role.</param>
    /// <param name="problem">The segments and blocks, and each signal's σ.</param>
    public BlockErrors? HeldOut(KoopmanFit fit, TrajectoryProblem problem)
    {
        var mixture = fit.Model.Mixture;
        double[][] members = [.. mixture.Members.Select(theta => theta.ToArray())];
        var options = request.Options with
        {
            Lambdas = [double.IsFinite(fit.Model.Lambda) ? fit.Model.Lambda : AnyLambda],
            Window = fit.Window,

            // A black box has no θ, but the physics that is fitted beside it needs one.
            Members = mixture.Parameters.Count > 0 ? members : request.Members[..1],
            Refine = false,
            Validation = [],
            Progress = null,
        };
        var parts = Workers.Map(problem.BlockCount, block =>
        {
            var refit = TryFit(Without(problem, block), options)?.InRole(fit.Role).Model;
            return refit is null ? null : Predict(refit, problem, block);
        });
        return parts.Contains(null) ? null : new BlockErrors(parts!, problem.Noise);
    }

    private static SignalErrors Predict(HybridModel model, TrajectoryProblem problem, int block)
    {
        var fixedModel = FixedModel.Problem(HybridEquations.Of(model), problem.Segments, problem.Noise);
        var guess = fixedModel.WithGuessedStarts([], []);
        return BlockScore.Predict(fixedModel, guess, guess.Starts, BlockRange.Only(block));
    }

    /// <summary>The stretches of rows outside a block. Segments that adjoin make one stretch.</summary>
    private static List<Segment> Without(TrajectoryProblem problem, int block)
    {
        var blocks = problem.Blocks();
        var kept = new List<Segment>();
        foreach (var (s, segment) in problem.Segments.Index())
        {
            foreach (int row in Enumerable.Range(segment.From, segment.Rows).Where(row => blocks.Of(s, row) != block))
            {
                if (kept.Count > 0 && ReferenceEquals(kept[^1].Log, segment.Log) && kept[^1].To == row)
                {
                    kept[^1] = kept[^1] with { To = row + 1 };
                }
                else
                {
                    kept.Add(new Segment(segment.Log, row, row + 1));
                }
            }
        }

        return kept;
    }

    private KoopmanFit? TryFit(IEnumerable<Segment> stretches, KoopmanOptions options)
    {
        try
        {
            var problem = new KoopmanProblem(request.Family, request.Basis, [.. Tables(stretches)], options)
            {
                TableOptions = request.TableOptions,
            };
            return new KoopmanFitter(problem).Fit();
        }
        catch (Exception error) when (error is InputException or ConvergenceException)
        {
            return null;
        }
    }

    private IEnumerable<Table> Tables(IEnumerable<Segment> stretches)
    {
        var family = request.Family;
        string[] names = ["t", .. family.States.Names(), .. family.Inputs.Names()];
        foreach (var (log, from, to) in stretches.Where(stretch => stretch.Rows >= FewestRows))
        {
            double[][] columns = [log.Time, .. log.Readings[..family.StateCount], .. log.Inputs];
            yield return new MemoryTable(log.Source, names, [.. columns.Select(column => column[from..to])]);
        }
    }
}

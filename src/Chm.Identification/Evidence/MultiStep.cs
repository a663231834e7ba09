using Chm.Core.Numerics;
using Chm.Identification.Logs;

namespace Chm.Identification.Evidence;

/// <summary>Judges models by predicting many steps ahead, because a good fit to the rates can still drift.</summary>
internal static class MultiStep
{
    /// <summary>Judging more rows than this of a fold changes no choice, and would only slow long logs down.</summary>
    private const int MostRows = 3000;

    /// <summary>Long stretches are cut, so that the rows which are judged come from more than one place.</summary>
    private const int LongestPiece = MostRows / 2;

    /// <summary>A plant counts as unstable if an error would grow e-fold more often than this within a log.</summary>
    private const double UnstableFoldings = 4;

    /// <summary>The e-folding times that a run of an unstable plant lasts.</summary>
    private const double HorizonFoldings = 2;

    /// <summary>However fast the growth, a run lasts five rows; the half allows for jitter in the stamps.</summary>
    private const double ShortestHorizonInSteps = 4.5;

    // The integrator's tolerances. Telling whether a run diverges takes less accuracy than scoring it.
    private const double ScoreTolerance = 1e-5;
    private const double DivergenceTolerance = 1e-4;

    /// <summary>
    /// How far ahead it is fair to predict. An unstable plant amplifies the error of the first reading, even under a
    /// perfect model, so its runs are kept short. Other plants run without limit.
    /// </summary>
    /// <param name="models">Rough models of the plant. The least stable one decides.</param>
    /// <param name="logs">The plant's logs.</param>
    public static double Horizon(IEnumerable<Dynamics> models, LogSet logs)
    {
        var sample = logs.ReadSample();
        double[] meanPoint = [.. Enumerable.Range(0, sample.Low.Length).Select(c => sample.Column(c).Average())];
        double growthRate = models.Max(model => GrowthRate(model, meanPoint));
        double longestLog = logs.Episodes.Max(episode => episode.Time[^1] - episode.Time[0]);
        bool isUnstable = growthRate * longestLog > UnstableFoldings;
        return isUnstable
            ? Math.Max(HorizonFoldings / growthRate, ShortestHorizonInSteps * logs.Step)
            : double.PositiveInfinity;
    }

    /// <summary>The errors of free runs over some stretches, at the rows that have a reading.</summary>
    public static SquaredErrors Errors(Dynamics model, IEnumerable<Stretch> stretches, double horizon)
    {
        var run = new FreeRun(model, ScoreTolerance);
        double sum = 0;
        double count = 0;
        foreach (var piece in Thin(stretches))
        {
            double[][] readings = piece.Episode.States;
            if (!run.TryRun(piece, horizon, (row, state) => AddErrors(state, readings, row)))
            {
                return SquaredErrors.Diverged;
            }
        }

        return new SquaredErrors(sum, count);

        void AddErrors(double[] state, double[][] readings, int row)
        {
            for (int s = 0; s < state.Length; s++)
            {
                double error = (state[s] - readings[s][row]) / model.StateScale[s];
                if (!double.IsNaN(error))
                {
                    sum += error * error;
                    count++;
                }
            }
        }
    }

    /// <summary>Whether a free run over any stretch of the logs diverges.</summary>
    public static bool Diverges(Dynamics model, LogSet logs, double horizon) =>
        logs.Stretches.Any(stretch => !new FreeRun(model, DivergenceTolerance).TryRun(stretch, horizon, (_, _) => { }));

    /// <summary>Each state's RMS error in free runs over whole episodes, by name.</summary>
    public static OrderedDictionary<string, double> RmseByState(Dynamics model, LogSet logs)
    {
        double[] rmse = Prediction.Rmse([.. logs.Episodes.Select(episode => FreeRun.Whole(model, episode))]);
        return new(model.States.Names().Zip(rmse, KeyValuePair.Create));
    }

    /// <summary>The largest real part of an eigenvalue of ∂f/∂x at a point (x, u); zero if that is undefined.</summary>
    private static double GrowthRate(Dynamics model, double[] point)
    {
        int n = model.StateCount;
        var jacobian = new Matrix(n, point.Length);
        model.Jacobian(point.AsSpan(0, n), point.AsSpan(n), model.Coefficients, jacobian.Data);
        if (!VectorMath.AllFinite(jacobian.Data))
        {
            return 0;
        }

        var byState = Matrix.Build(n, n, (i, j) => jacobian[i, j]);
        return byState.ToMathNet().Evd().EigenValues.Max(eigenvalue => eigenvalue.Real);
    }

    /// <summary>Evenly spread pieces of the stretches, with about <see cref="MostRows"/> rows at most.</summary>
    private static IEnumerable<Stretch> Thin(IEnumerable<Stretch> stretches)
    {
        List<Stretch> pieces = [.. stretches.SelectMany(stretch => stretch.Split(LongestPiece))];
        int rows = Math.Max(1, pieces.Sum(piece => piece.Intervals));
        int kept = (int)Math.Ceiling((double)MostRows * pieces.Count / rows);
        return Statistics.Spread(pieces.Count, kept).Select(i => pieces[i]);
    }
}

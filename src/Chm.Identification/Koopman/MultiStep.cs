using Chm.Core.Numerics;
using Chm.Identification.Logs;

namespace Chm.Identification.Koopman;

/// <summary>Judges models by predicting many steps ahead, because a good fit to the rates can still drift or diverge.</summary>
internal static class MultiStep
{
    // Judging more rows than this of a fold changes no choice, and would only slow long logs down.
    private const int MostRows = 3000;

    /// <summary>
    /// How far ahead it is fair to predict. An unstable plant amplifies the error of the first reading, even under a perfect
    /// model, so its runs last two e-folding times. Other plants run without limit.
    /// </summary>
    public static double Horizon(IEnumerable<Dynamics> models, LogData data)
    {
        double[] mean = [.. data.Sample.Thin(int.MaxValue).Columns.Select(column => column.Average())];
        double growth = models.Max(model =>
        {
            int n = model.StateCount;
            var jacobian = new Matrix(n, mean.Length);
            model.Jacobian(mean.AsSpan(0, n), mean.AsSpan(n), model.Coefficients, jacobian.Data);
            return VectorMath.AllFinite(jacobian.Data) ? Matrix.Build(n, n, (i, j) => jacobian[i, j]).ToMathNet().Evd().EigenValues.Max(s => s.Real) : 0;
        });
        double longest = data.Episodes.Max(episode => episode.Time[^1] - episode.Time[0]);
        return growth * longest > 4 ? Math.Max(2 / growth, 4.5 * data.Step) : double.PositiveInfinity;
    }

    /// <summary>The sum of squared errors over half-ranges, and the number of readings. The sum is infinite if a run diverges.</summary>
    public static (double Sum, double Count) Errors(Dynamics model, IEnumerable<(Episode Episode, int From, int To)> pieces, double horizon)
    {
        var run = new FreeRun(model, 1e-5);
        double sum = 0, count = 0;
        foreach (var (episode, from, to) in Thin([.. pieces]))
        {
            int reached = run.Run(episode, from, to, horizon, (row, state) =>
            {
                for (int s = 0; s < state.Length; s++)
                {
                    double error = (state[s] - episode.States[s][row]) / model.StateScale[s];
                    (sum, count) = double.IsNaN(error) ? (sum, count) : (sum + (error * error), count + 1);
                }
            });
            if (reached < to)
            {
                return (double.PositiveInfinity, 1);
            }
        }

        return (sum, count);
    }

    private static IEnumerable<(Episode Episode, int From, int To)> Thin(List<(Episode Episode, int From, int To)> pieces)
    {
        const int Longest = MostRows / 2;
        var cut = pieces.SelectMany(p => Enumerable.Range(0, (p.To - p.From + Longest - 1) / Longest).Select(i => (p.Episode, From: p.From + (i * Longest), To: Math.Min(p.To, p.From + ((i + 1) * Longest))))).ToList();
        return Statistics.Spread(cut.Count, (int)Math.Ceiling((double)MostRows * cut.Count / Math.Max(1, cut.Sum(p => p.To - p.From)))).Select(i => cut[i]);
    }
}

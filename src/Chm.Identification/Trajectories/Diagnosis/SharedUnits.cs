using Chm.Core.Numerics;
using Chm.Identification.Trajectories.Solving;

namespace Chm.Identification.Trajectories.Diagnosis;

/// <summary>From a fit's slots, which are fractions of ranges and may be one per episode, to a model's θ.</summary>
internal static class SharedUnits
{
    /// <summary>The covariance of the mean θ and of R, from that of the slots and R.</summary>
    public static Matrix ToModel(TrajectorySolution solution, Matrix covariance)
    {
        var problem = solution.Problem;
        var slots = problem.Slots;
        int parameters = slots.Parameters.Count;
        var slopes = new Matrix(parameters + problem.Basis.Count, problem.SharedCount);
        foreach (var (k, parameter) in slots.Parameters.Index())
        {
            int[] own = slots.Of(k);
            foreach (int slot in own)
            {
                slopes[k, slot] = parameter.SlopeAt(parameter.At(solution.Unknowns.Fractions[slot])) / own.Length;
            }
        }

        for (int j = 0; j < problem.Basis.Count; j++)
        {
            slopes[parameters + j, slots.Count + j] = 1;
        }

        return slopes.TimesTransposed(covariance).TimesTransposed(slopes);
    }
}

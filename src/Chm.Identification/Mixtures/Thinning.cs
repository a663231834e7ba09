using Chm.Core.Numerics;

namespace Chm.Identification.Mixtures;

/// <summary>
/// Chooses rows to stand for a whole table in a fit. Any fixed stride, even an irrational one, falls in step with some
/// grid and then sees only a slice of it. So the choice is left to chance, with a seed that never changes.
/// </summary>
internal static class Thinning
{
    // No generated table has a negative index, so the choice shares no numbers with the data.
    private const long StreamIndex = -1;

    /// <summary>The draws for one thinning, which are the same every time.</summary>
    public static RandomStream NewDraws() => new(seed: 0, Draw.Experiment, StreamIndex);

    /// <summary>
    /// At most <paramref name="most"/> indices below <paramref name="count"/>, in order. They are spread over the whole
    /// range, and every index is equally likely.
    /// </summary>
    /// <remarks>
    /// The ordered pivotal method. Each index starts with a claim of most/count. In turn it meets the holder of the
    /// claims so far, and one of the two takes both. Once they add up to a whole, one is kept and the other holds the
    /// rest. The odds of each meeting leave both their expected claims. Claims are counted in units of 1/count.
    /// </remarks>
    public static int[] Indices(int count, int most)
    {
        if (count <= most)
        {
            return [.. Enumerable.Range(0, count)];
        }

        var draws = NewDraws();
        var kept = new List<int>(most);
        int holder = 0;
        long claim = most;
        for (int index = 1; index < count; index++)
        {
            claim += most;
            if (claim < count)
            {
                holder = draws.Uniform() * claim < most ? index : holder;
                continue;
            }

            claim -= count;
            bool keepsHolder = draws.Uniform() * (count - claim) < count - most;
            kept.Add(keepsHolder ? holder : index);
            holder = keepsHolder ? index : holder;
        }

        return [.. kept.Order()];
    }
}

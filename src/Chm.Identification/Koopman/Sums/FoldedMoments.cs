using Chm.Identification.Logs;

namespace Chm.Identification.Koopman.Sums;

/// <summary>The sums of one regression, kept apart by the folds that their rows touch.</summary>
internal sealed class FoldedMoments
{
    private readonly SortedDictionary<Folds, Moments> parts = [];

    public void Add(Folds touched, Moments moments)
    {
        if (!parts.TryGetValue(touched, out var part))
        {
            part = moments.Empty();
            parts.Add(touched, part);
        }

        part.Add(moments);
    }

    /// <summary>The sums over all the rows.</summary>
    public Moments Total() => Moments.Sum([.. parts.Values]);

    /// <summary>The sums over the rows that do not touch a fold. Null if there are no such rows.</summary>
    public Moments? Without(int fold)
    {
        var rest = new List<Moments>();
        foreach (var (touched, part) in parts)
        {
            if (!touched.Contains(fold) && part.Rows > 0)
            {
                rest.Add(part);
            }
        }

        return rest.Count > 0 ? Moments.Sum(rest) : null;
    }
}

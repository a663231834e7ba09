namespace Chm.Identification.Logs.Spoilage;

/// <summary>Names spoiled readings by their lines.</summary>
internal static class SpoilageWarnings
{
    private const int MostStretchesNamed = 20;

    /// <param name="spoiled">What was found.</param>
    /// <param name="signals">The system's signals.</param>
    /// <param name="leftOut">Whether the model was fitted without them, as the convex fit alone is not.</param>
    public static IEnumerable<Warning> Of(
        IEnumerable<SpoiledReadings> spoiled,
        IReadOnlyList<Variable> signals,
        bool leftOut = true)
    {
        string outcome = leftOut
            ? "They were left out."
            : "The convex fit used them all the same: remove them, or set 'method: trajectory', which leaves them out.";
        foreach (var same in spoiled.GroupBy(found => (found.Fault, found.Log.Source, found.Signal)))
        {
            var (fault, source, signal) = same.Key;
            var first = same.First();
            int row = first.Rows.First();
            string name = signals[signal].Name;
            string value = Text.Number(first.Log.Readings[signal][row], 6);
            string readings = $"{Count(same.Sum(found => found.Rows.Count()))} of {name}, on {Lines(same)}";
            string message = fault switch
            {
                Fault.Outlier => $"a spike or dropout spoiled {readings} (the first is {value}). {outcome}",
                Fault.Frozen => $"the sensor was stuck for {readings} (the first is {value}). {outcome}",
                Fault.Repeated =>
                    $"the logger repeats a slow reading until the next one. The repeats are {readings}. {outcome}",
                _ => $"{readings}, stop at {value} while the model goes past that. They were kept: if the sensor or "
                    + "the plant has a limit there, write it into the equations with min(…) or max(…).",
            };
            string code = fault == Fault.Outlier ? "outliers" : "frozen-reading";
            yield return new Warning(code, $"{source}:{first.Log.Lines[row]}: {message}");
        }
    }

    private static string Count(int readings) => readings == 1 ? "1 reading" : $"{readings} readings";

    private static string Lines(IEnumerable<SpoiledReadings> spoiled)
    {
        string[] stretches = [.. spoiled.SelectMany(found => found.Stretches.Select(rows => Span(found.Log, rows)))];
        string named = string.Join(", ", stretches.Take(MostStretchesNamed));
        int unnamed = stretches.Length - MostStretchesNamed;
        string more = unnamed > 0 ? $" and in {unnamed} more places" : "";
        bool isOneLine = spoiled.Sum(found => found.Rows.Count()) == 1;
        return $"{(isOneLine ? "line" : "lines")} {named}{more}";
    }

    private static string Span(LoggedRun log, int[] rows) =>
        rows.Length == 1 ? $"{log.Lines[rows[0]]}" : $"{log.Lines[rows[0]]} to {log.Lines[rows[^1]]}";
}

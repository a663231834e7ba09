using Chm.Identification.Dynamic;
using Chm.Identification.Evidence;
using Chm.Identification.Koopman;
using static Chm.Reports.TextTable;

namespace Chm.Reports.Sections;

/// <summary>The table that compares a dynamic fit with its baselines, and the note that explains it.</summary>
/// <param name="fit">The fit.</param>
/// <param name="plant">The true system, if it is known.</param>
internal sealed class ModelOverview(KoopmanFit fit, Dynamics? plant)
{
    /// <summary>A share is rounded to this many decimals, so that mere rounding error shows as 0%.</summary>
    private const int ShareDecimals = 5;

    // With more signals than this, the training errors make way for the held-out ones.
    private const int MostSignalsWithTraining = 3;

    private readonly LogEvidence? logs = fit.Findings.Logs;
    private readonly bool hasFieldError = FieldErrors.Exist(fit, plant);

    private bool IsTrainedOnLogs => logs?.Hybrid.Training.Length > 0;

    private bool HasValidationLogs => logs?.Hybrid.Validation.Length > 0;

    /// <summary>A free run's RMS error, as a table shows it.</summary>
    public static string ErrorCell(double? rmse) =>
        rmse is { } value && !double.IsFinite(value) ? "diverges" : Cell(rmse);

    public TextTable Table()
    {
        List<Column> columns = [new("λ", each => Cell(each.Chosen.Lambda))];
        columns.AddRange(IsTrainedOnLogs ? TrainingColumns() : RateColumns());
        foreach (string signal in fit.Physics.HeldOut.Keys.Union(fit.HeldOut.Keys))
        {
            string header = $"{HeldOutKind()} {signal}";
            columns.Add(new(header, each => ErrorCell(each.HeldOut.GetValueOrDefault(signal)?.Rmse)));
        }

        if (fit.Model.HasBilinear)
        {
            columns.Add(new("Closure error", each => ClosureCell(each.Model)));
        }

        if (hasFieldError)
        {
            columns.Add(new("Field error", each => Share(RateErrors.FieldError(each.Model, plant!))));
        }

        return new TextTable(["Model", .. columns.Select(column => column.Header)], fit.Peers.Select(Row));

        string[] Row(KoopmanFit each) => [each.Role.Name(), .. columns.Select(column => column.CellOf(each))];
    }

    public string Note()
    {
        List<string> sentences = ["The physics has no residual."];
        if (fit.Peers.Any(each => each.Role == ModelRole.BlackBox))
        {
            sentences.Add("The black box has no physics.");
        }

        sentences.Add(IsTrainedOnLogs
            ? "Errors are RMS, in each signal's own unit, from runs that are made alike for every model."
            : "RMSE is that of the lifted rates.");
        if (IsTrainedOnLogs && !HasValidationLogs)
        {
            sentences.Add(
                "For the held-out error, each model was refitted without each of six blocks of time in turn.");
        }

        if (fit.Model.HasBilinear)
        {
            sentences.Add("The closure error is what the bilinear model misses of the worst state's rate.");
        }

        if (hasFieldError)
        {
            sentences.Add(
                "The field error is the RMS gap to the plant's rates over the ranges, relative to those rates.");
        }

        return string.Join(' ', sentences);
    }

    private string HeldOutKind()
    {
        if (!HasValidationLogs)
        {
            return "Held out";
        }

        return logs!.Segmentation.Restarts ? "Restarted run" : "Free run";
    }

    private static string Share(double fraction) => Text.Percent(Math.Round(fraction, ShareDecimals));

    private static string ClosureCell(HybridModel model) =>
        model.HasBilinear ? Share(model.Bilinear.ClosureError) : "–";

    private IEnumerable<Column> TrainingColumns()
    {
        int[] read = logs![fit.Role].TrainingErrors.Read;
        foreach (int signal in read.Length > MostSignalsWithTraining ? [] : read)
        {
            string header = $"Train {fit.Model.Signals[signal].Name}";
            yield return new(header, each => ErrorCell(logs[each.Role].TrainingErrors.Rmse(signal)));
        }
    }

    private IEnumerable<Column> RateColumns()
    {
        yield return new("Train RMSE", each => Cell(each.Chosen.TrainRmse));
        if (fit.Chosen.ValidationRmse is not null)
        {
            yield return new("Validation RMSE", each => Cell(each.Chosen.ValidationRmse));
        }
    }

    /// <summary>A column of the overview, with the way to fill it in for each model.</summary>
    private sealed record Column(string Header, Func<KoopmanFit, string> CellOf);
}

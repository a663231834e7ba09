using System.Diagnostics;
using Chm.Core.Tables;
using Chm.Identification.Files;
using Chm.Identification.Koopman;
using Chm.Identification.Static;
using Chm.Identification.Vle;

namespace Chm.Cli.Commands;

/// <summary><c>chm predict</c>. Nothing is printed until every row has been predicted.</summary>
internal static class PredictCommand
{
    public static void Run(string modelPath, string tablePath, PredictionOptions options, Terminal terminal)
    {
        var saved = SavedModel.Load(modelPath);
        if (saved.Model is not HybridModel && FirstFlagOf(options) is { } flag)
        {
            throw new InputException($"{flag} is for dynamic models. Leave it out.", modelPath);
        }

        var table = saved.ReadTable(tablePath);
        var predictions = saved.Model switch
        {
            HybridModel model => model.PredictWith(table, options),
            StaticModel model => model.Predict(table),
            VleModel model => model.Predict(table),
            _ => throw new UnreachableException(),
        };
        CsvWriter.Write(terminal.Output, predictions);
        terminal.Warn([.. table.Warnings, .. predictions.Warnings]);
    }

    private static string? FirstFlagOf(PredictionOptions options) => options switch
    {
        { Bilinear: true } => "--bilinear",
        { Warmup: not null } => "--warmup",
        { Start: not null } => "--start",
        { Bands: true } => "--bands",
        _ => null,
    };
}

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
    public static void Run(string modelPath, string tablePath, bool bilinear, Terminal terminal)
    {
        var saved = SavedModel.Load(modelPath);
        if (bilinear && saved.Model is not HybridModel)
        {
            throw new InputException("--bilinear is for dynamic models. Leave it out.", modelPath);
        }

        var table = saved.ReadTable(tablePath);
        var predictions = saved.Model switch
        {
            HybridModel model => model.Predict(table, bilinear),
            StaticModel model => model.Predict(table),
            VleModel model => model.Predict(table),
            _ => throw new UnreachableException(),
        };
        CsvWriter.Write(terminal.Output, predictions);
        terminal.Warn([.. table.Warnings, .. predictions.Warnings]);
    }
}

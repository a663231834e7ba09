using System.Text.Json;
using System.Text.Json.Nodes;
using Chm.Core.Tables;

namespace Chm.Identification.Files;

/// <summary>
/// What all model files have in common. This part is the envelope, which states the format and the kind of model.
/// The other has the entries that several kinds share.
/// </summary>
internal static partial class ModelFile
{
    /// <summary>A model that needs nothing newer is written in this format, which every release reads.</summary>
    public const int FirstFormat = 1;

    /// <summary>It adds outputs, dead times and the trajectory fit.</summary>
    public const int LatestFormat = 2;

    public static void Save(string path, string kind, JsonObject body, int format = FirstFormat)
    {
        body.Insert(0, "format", format);
        body.Insert(1, "kind", kind);
        AtomicFile.WriteText(path, Json.Format(body));
    }

    /// <summary>Opens a model of any kind, and names the file in every input error.</summary>
    /// <param name="path">The file.</param>
    /// <param name="read">Makes the model from its kind and the top of the file.</param>
    public static T Load<T>(string path, Func<string, JsonReader, T> read)
    {
        string text = TextFile.ReadAll(path, SizeLimits.ModelBytes);
        try
        {
            using var document = JsonDocument.Parse(text);
            var root = new JsonReader(document.RootElement, key: "");
            RequireKnownFormat(root["format"].Number());
            return read(root["kind"].String(), root);
        }
        catch (Exception error) when (IsSyntaxError(error))
        {
            throw new InputException(
                "this is not valid JSON. Name a file from the 'models' folder of a fit.",
                path,
                LineOf(error));
        }
        catch (InputException error) when (error.File is null)
        {
            throw new InputException(error.Message, path);
        }
    }

    /// <summary>Opens a model that must be of the given kind.</summary>
    public static T Load<T>(string path, string kind, Func<JsonReader, T> read) => Load(path, (found, root) =>
    {
        if (found != kind)
        {
            throw new InputException($"this is a {Text.Quote(found)} model, and a '{kind}' one is needed here.");
        }

        return read(root);
    });

    private static void RequireKnownFormat(double format)
    {
        if (format is not (FirstFormat or LatestFormat))
        {
            string remedy = format > LatestFormat ? "Upgrade Chm." : "Fit it again.";
            throw new InputException(
                $"this model has format {Text.Number(format)}, and this version of Chm reads formats {FirstFormat} and "
                + $"{LatestFormat}. {remedy}");
        }
    }

    // A bad escape in a key passes the parser, and is only found when the key is read.
    private static bool IsSyntaxError(Exception error) => error
        is JsonException
        or InvalidOperationException { Source: "System.Text.Json" or "System.Text.Json.Rethrowable" };

    /// <summary>The line of a syntax error, counted from 1; 0 if it has none.</summary>
    private static long LineOf(Exception error) => error is JsonException { LineNumber: { } index } ? index + 1 : 0;
}

using Chm.Core.Tables;
using Chm.Identification.Koopman;
using Chm.Identification.Static;
using Chm.Identification.Vle;

namespace Chm.Identification.Files;

/// <summary>A model file of any kind: the model, and the way in which its training data was read.</summary>
public sealed class SavedModel
{
    private readonly TableOptions training;

    private SavedModel(object model, TableOptions training)
    {
        Model = model;
        this.training = training;
    }

    /// <summary>A <see cref="HybridModel"/>, a <see cref="StaticModel"/> or a <see cref="VleModel"/>.</summary>
    public object Model { get; }

    /// <summary>Reads a file that any model's <c>Save</c> or the command wrote.</summary>
    /// <param name="path">The JSON file.</param>
    /// <exception cref="InputException">The file is missing, damaged, or of a newer format.</exception>
    public static SavedModel Load(string path) => ModelFile.Load(path, Read);

    /// <summary>
    /// Opens a table to predict on as the training data was opened. That data's column names are used where this table
    /// has them, and plain names otherwise.
    /// </summary>
    /// <param name="path">The table's file.</param>
    /// <exception cref="InputException">The file is missing, holds no table, or is ambiguous.</exception>
    public Table ReadTable(string path)
    {
        var plain = Table.Read(path, training with { Columns = new Dictionary<string, string>(), Sheet = null });
        var columns = training.Columns.Where(column => Applies(plain, column.Key, column.Value)).ToDictionary();
        return Table.Read(path, training with { Columns = columns });
    }

    private static SavedModel Read(string kind, JsonReader file)
    {
        switch (kind)
        {
            case KoopmanFile.Kind:
                var dynamicModel = KoopmanFile.Read(file);
                return new SavedModel(dynamicModel, dynamicModel.TableOptions);
            case StaticFile.Kind:
                var staticModel = StaticFile.Read(file);
                return new SavedModel(staticModel, staticModel.TableOptions);
            case VleFile.Kind:
                var vleModel = VleFile.Read(file);
                return new SavedModel(vleModel, vleModel.TableOptions);
            default:
                throw file["kind"].Damaged("dynamic, static or vle");
        }
    }

    /// <summary>Whether a name is to be looked for in this table where the training data had it.</summary>
    private bool Applies(Table plain, string name, string headerOrNumber)
    {
        if (int.TryParse(headerOrNumber, CultureInfo.InvariantCulture, out int number))
        {
            return number <= plain.Width && !plain.Headers.Contains(name);
        }

        // The plain table is a workbook's default sheet, so it says nothing of the headers on a named one.
        return plain.Find([headerOrNumber])[0] >= 0 || training.Sheet is not null;
    }
}

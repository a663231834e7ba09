using Chm.Core.Tables;
using Chm.Identification.Files;
using Chm.Identification.Static;

namespace Chm.Tests.Identification.Files;

public sealed class SavedModelTests
{
    [Theory]
    [InlineData("other,Flow\n7,1.5\n7,-999\n")]
    [InlineData("other,x\n7,1.5\n7,-999\n")]
    public void ATableIsReadAsTheTrainingDataWasWhereItHasTheSameHeaders(string probes)
    {
        using var folder = new Workspace();
        File.WriteAllText(folder["train.csv"], "Flow,y\n1,2\n2,4\n3,6\n");
        File.WriteAllText(folder["probes.csv"], probes);
        var options = new TableOptions { Columns = Map(("x", "Flow")), Missing = ["-999"] };
        var fit = HybridStatic.Fit(Relation.Parse("2*x"), "y", [Table.Read(folder["train.csv"], options)]);
        fit.Model.Save(folder["model.json"]);

        var saved = SavedModel.Load(folder["model.json"]);
        var predictions = Assert.IsType<StaticModel>(saved.Model).Predict(saved.ReadTable(folder["probes.csv"]));

        Assert.Equal([3, double.NaN], predictions.Column("y"));
    }
}

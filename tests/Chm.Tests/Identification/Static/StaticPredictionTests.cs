using Chm.Core.Tables;
using Chm.Identification.Static;

namespace Chm.Tests.Identification.Static;

public sealed class StaticPredictionTests
{
    // The data obeys y = 2a + b exactly, so the residual is zero and the predictions are the equation's.
    private static readonly Relation Plane = Relation.Parse("2*a + b");

    [Fact]
    public void ATableIsPredictedRowByRowInItsOwnColumnOrder()
    {
        var model = HybridStatic.Fit(Plane, "y", [Training()]).Model;
        var table = MemoryTable.FromRows("probes", ["b", "a"], [[1, 2], [double.NaN, 2], [1, 10]]);

        var predictions = model.Predict(table);

        Assert.Equal(["b", "a", "y", "y_stderr"], predictions.Headers);
        Assert.Equal([5, double.NaN, 21], predictions.Column("y"));
        Assert.Equal(["extrapolation", "input-missing"], table.Warnings.Select(warning => warning.Code));
        Assert.StartsWith("probes:3:", table.Warnings[0].Message);
        Assert.StartsWith("probes:2:", table.Warnings[1].Message);
    }

    [Fact]
    public void APreparedFitDescribesItsDataBeforeItRuns()
    {
        var prepared = HybridStatic.Prepare(Plane, "y", [Training()]);

        Assert.Equal(
            ["the reference setting, on 4 rows; a from 0 to 3, b from 0 to 2, y from 0 to 7"], prepared.Describe());
        Assert.Equal("rows-dropped", Assert.Single(prepared.Check()).Code);
        Close.Absolute(1, prepared.Fit().PhysicsShare, 1e-12);
    }

    private static MemoryTable Training() => MemoryTable.FromRows(
        "training", ["a", "b", "y"], [[0, 0, 0], [1, 2, 4], [2, 0, 4], [3, 1, 7], [4, 1, double.NaN]]);
}

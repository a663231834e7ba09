using Chm.Core.Tables;
using Chm.Identification.Vle;

namespace Chm.Tests.Identification.Vle;

public sealed class VlePredictionTests
{
    private const double Kelvin = 350;

    private static readonly Component Ethanol = Component.Find("ethanol"), Water = Component.Find("water");

    // With both constants zero the liquid obeys Raoult's law, which gives the expected values.
    private static readonly VleModel Ideal = VleModel.Classical(Ethanol, Water, ActivityFamily.Margules, 0, 0);
    private static readonly double PureEthanol = Ethanol.Antoine.VaporPressure(Kelvin);
    private static readonly double PureWater = Water.Antoine.VaporPressure(Kelvin);

    [Fact]
    public void ARowIsTakenAtItsTemperatureOrElseAtItsPressure()
    {
        double pressure = (0.25 * PureEthanol) + (0.75 * PureWater);
        var table = MemoryTable.FromRows(
            "probes", ["x", "T", "P"], [[0.25, Kelvin, 1], [0.25, double.NaN, pressure], [double.NaN, Kelvin, 1]]);

        var predictions = Ideal.Predict(table);

        Close.Absolute([pressure, pressure], predictions.Column("P")[..2], 1e-9);
        Close.Absolute([Kelvin, Kelvin], predictions.Column("T")[..2], 1e-9);
        Close.Absolute(0.25 * PureEthanol / pressure, predictions.Column("y")[0], 1e-12);
        Assert.True(double.IsNaN(predictions.Column("T")[2]));
        Assert.Equal("input-missing", Assert.Single(table.Warnings).Code);
    }

    [Fact]
    public void ATableWithoutALiquidGivesDewPoints()
    {
        var predictions = Ideal.Predict(MemoryTable.FromRows("probes", ["y", "T"], [[0.4, Kelvin]]));

        double pressure = 1 / ((0.4 / PureEthanol) + (0.6 / PureWater));
        Close.Absolute(pressure, predictions.Column("P")[0], 1e-8);
        Close.Absolute(0.4 * pressure / PureEthanol, predictions.Column("x")[0], 1e-9);
    }

    [Fact]
    public void ATableLikeTheTrainingDataIsReadInItsUnits()
    {
        var model = new VleModel(Ethanol, Water, Ideal.Shares, Ideal.Residual)
        {
            Units = new VleUnits { Temperature = TemperatureUnit.Celsius, Percent = true },
        };

        var predictions = model.Predict(MemoryTable.FromRows("probes", ["x", "y", "T", "P"], [[25, 50, 120, 1]]));

        Close.Absolute([0.25, 393.15], [predictions.Column("x")[0], predictions.Column("T")[0]], 1e-12);
        Assert.Equal(["training-units", "antoine-range"], predictions.Warnings.Select(warning => warning.Code));
    }

    [Fact]
    public void APreparedFitDescribesItsDataBeforeItRuns()
    {
        double[] liquids = [0.2, 0.4, 0.6, 0.8];
        double[][] rows = Array.ConvertAll(liquids, RaoultRow);
        var table = MemoryTable.FromRows("measurements", ["x", "y", "T", "P"], rows);

        var prepared = HybridVle.Prepare(Ethanol, Water, [table]);

        Assert.StartsWith("4 rows; x from 0.2 to 0.8,", prepared.Describe()[0]);
        Assert.Equal("series: 4 rows at 350 K", prepared.Describe()[1]);
        Assert.Empty(prepared.Check());
    }

    private static double[] RaoultRow(double x)
    {
        double pressure = (x * PureEthanol) + ((1 - x) * PureWater);
        return [x, x * PureEthanol / pressure, Kelvin, pressure];
    }
}

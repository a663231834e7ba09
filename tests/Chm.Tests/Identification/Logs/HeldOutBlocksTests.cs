using Chm.Core.Tables;
using Chm.Identification.Logs;

namespace Chm.Tests.Identification.Logs;

public sealed class HeldOutBlocksTests
{
    // A pause after row 6 leaves stretches of 6 and 14 intervals, so each of the five blocks has 4.
    private static readonly HeldOutBlocks Blocks = BlocksOf([.. Enumerable.Range(0, 7), .. Enumerable.Range(100, 15)]);

    [Fact]
    public void ABlockContinuesAcrossAGap()
    {
        Assert.Equal(20, Blocks.Intervals);
        Assert.Equal([(0, 4)], RowsOf(fold: 0));
        Assert.Equal([(4, 6), (7, 9)], RowsOf(fold: 1));
        Assert.Equal([(17, 21)], RowsOf(fold: 4));
    }

    [Fact]
    public void AWindowTouchesEveryBlockThatHoldsOneOfItsIntervals()
    {
        Assert.Equal(new Folds(2, 2), Blocks.Touched(stretch: 1, firstRow: 9, intervals: 4));
        Assert.Equal(new Folds(1, 3), Blocks.Touched(stretch: 1, firstRow: 8, intervals: 6));
    }

    private static IEnumerable<(int From, int To)> RowsOf(int fold) =>
        Blocks.PiecesIn(fold).Select(piece => (piece.From, piece.To));

    private static HeldOutBlocks BlocksOf(double[] time)
    {
        var log = Table.FromColumns(Map(("t", time), ("x", new double[time.Length])));
        return new LogSet([log], Unit("x: -x", inputs: ""), TimeUnit.Second, maxGap: null).Blocks;
    }
}

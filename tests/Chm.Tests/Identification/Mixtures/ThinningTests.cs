using Chm.Core.Tables;
using Chm.Identification.Koopman;
using Chm.Identification.Logs;
using Chm.Identification.Mixtures;

namespace Chm.Tests.Identification.Mixtures;

/// <summary>Samples of rows stand for their table, however its rows repeat.</summary>
public sealed class ThinningTests
{
    [Theory]
    [InlineData(1500, 1000)]
    [InlineData(4000, 1000)]
    [InlineData(3997, 1000)]
    [InlineData(98_700, 500)]
    public void ThinnedIndicesAreDistinctSpreadAndInStepWithNoPeriod(int count, int most)
    {
        int[] kept = Thinning.Indices(count, most);

        Assert.Equal(most, kept.Distinct().Count());
        Assert.All(kept.Index(), each => Close.Absolute(each.Index + 0.5, (double)each.Item * most / count, 2));
        AssertInStepWithNoPeriod([.. kept.Select(index => (double)index)]);
    }

    [Theory]
    [InlineData(4096)]
    [InlineData(100_000)]
    public void AStreamsSampleIsInStepWithNoPeriodAndDoesNotDependOnItsChunks(int count)
    {
        double[] kept = SampleOfRowNumbers(count, chunkRows: 5120);

        Assert.Equal(kept, SampleOfRowNumbers(count, chunkRows: 77));
        AssertInStepWithNoPeriod(kept);
    }

    [Fact]
    public void AShortTableIsKeptWhole()
    {
        Assert.Equal(Enumerable.Range(0, 1000), Thinning.Indices(1000, 1000));
        Assert.Equal(Enumerable.Range(0, 4095).Select(row => (double)row), SampleOfRowNumbers(4095, chunkRows: 1000));
    }

    [Theory]
    [InlineData(16)]
    [InlineData(32)]
    [InlineData(50)]
    public void AClosureOnAGridIsThatOfAllItsRows(int levels)
    {
        var (table, y) = Grid(levels, y => -2 * y * y * y);
        var family = Unit("x: -x; y: -2*y^3", inputs: "");
        var options = new KoopmanOptions { Lambdas = [1], Closure = ClosureSample.Train };

        var fit = HybridKoopman.Fit(family, Basis.Monomials(family.States, 1), [table], options);

        // On a symmetric grid, the line nearest −2y³ has the slope −2·Σy⁴/Σy².
        double slope = -2 * y.Sum(at => Math.Pow(at, 4)) / y.Sum(at => at * at);
        Close.Relative(slope, fit.Model.Bilinear.Coefficient("y", "y"), 0.03);
    }

    [Fact]
    public void TheMemberSearchSeesEveryLevelOfAGrid()
    {
        // On any one level of y, many a and b are as good as the true ones.
        var (table, _) = Grid(16, y => -0.7 * Math.Exp(1.3 * y));
        var family = Unit("x: -x; y: -a*exp(b*y)", inputs: "", [new("a", 0.1, 2), new("b", 0, 3)]);

        var fit = HybridKoopman.Fit(family, Basis.Monomials(family.States, 1), table);

        Close.Absolute([0.7, 1.3], [.. fit.Physics.Model.Mixture.Mean.Values], 1e-4);
    }

    /// <summary>2,000 values of x, and at each some levels of y, with ẋ = −x.</summary>
    private static (Table Table, double[] Y) Grid(int levels, Func<double, double> rateOfY)
    {
        var rows = Enumerable.Range(0, 2000 * levels).ToList();
        double[] x = [.. rows.Select(row => (row / levels / 999.5) - 1)];
        double[] y = [.. rows.Select(row => (2.0 * (row % levels) / (levels - 1)) - 1)];
        var columns = Map(("x", x), ("y", y), ("x_dot", [.. x.Select(at => -at)]), ("y_dot", [.. y.Select(rateOfY)]));
        return (Table.FromColumns(columns), y);
    }

    private static double[] SampleOfRowNumbers(int count, int chunkRows)
    {
        var sample = new RowSample(width: 1);
        foreach (double[] rows in Enumerable.Range(0, count).Select(row => (double)row).Chunk(chunkRows))
        {
            sample.Add(new Chunk([rows], new long[rows.Length]));
        }

        return sample.Column(0);
    }

    /// <summary>
    /// Of n independent rows, a wave's mean has a square above 16/n with a chance of exp(−16). In step with it, that
    /// square is 1.
    /// </summary>
    private static void AssertInStepWithNoPeriod(double[] rows)
    {
        for (int period = 2; period <= 300; period++)
        {
            double cosine = rows.Average(row => Math.Cos(2 * Math.PI * row / period));
            double sine = rows.Average(row => Math.Sin(2 * Math.PI * row / period));
            Assert.InRange((cosine * cosine) + (sine * sine), 0, 16.0 / rows.Length);
        }
    }
}

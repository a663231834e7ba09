using Chm.Core.Tables;
using Chm.Identification.Koopman;

namespace Chm.Tests.Identification.Koopman;

/// <summary>The warnings of fits to rows of the plant ẋ = −x + u + v.</summary>
public sealed class FitWarningTests
{
    private const int RowCount = 200;

    /// <summary>How the input v moves in the data.</summary>
    public enum SecondInput
    {
        /// <summary>It stays at zero.</summary>
        Constant,

        /// <summary>It is random.</summary>
        Independent,

        /// <summary>It equals u.</summary>
        SameAsFirst,
    }

    [Theory]
    [InlineData("constant-input", "x: -a*x + u + v", 1, SecondInput.Constant)]
    [InlineData("collinear-inputs", "x: -a*x + u + v", 1, SecondInput.SameAsFirst)]
    [InlineData("low-coverage", "x: -a*x + u + v", 0.1, SecondInput.Independent)]
    [InlineData("data-outside-range", "x: -a*x + u + v", 50, SecondInput.Independent)]
    [InlineData("validation-outside-training", "x: -a*x + u + v", 0.5, SecondInput.Independent)]
    [InlineData("parameter-at-bound", "x: -0.1*a*x + u + v", 1, SecondInput.Independent)]
    [InlineData("parameter-undetermined", "x: -a*b*x + u + v", 1, SecondInput.Independent)]
    [InlineData("closure-error", "x: -a*x + b*sin(9*x) + u + v", 1, SecondInput.Independent)]
    [InlineData("members-dropped", "x: -sqrt(a - 1)*x + u + v", 1, SecondInput.Independent)]
    public void EachWarningAppearsWhenItsCauseDoes(string code, string equation, double reach, SecondInput second)
    {
        Assert.Contains(code, WarningCodes(equation, reach, second));
        Assert.DoesNotContain(code, WarningCodes("x: -a*x + b*u + v", reach: 1, SecondInput.Independent));
    }

    private static IEnumerable<string> WarningCodes(string equation, double reach, SecondInput second)
    {
        var family = Unit(equation, "u v", [new("a", 0.5, 2), new("b", 0.5, 2)]);
        var options = new KoopmanOptions { Lambdas = [10], Validation = [Rows(reach: 1, second)] };
        var fit = HybridKoopman.Fit(family, Basis.Monomials(family.States), [Rows(reach, second)], options);
        return fit.Warnings.Select(warning => warning.Code);
    }

    /// <summary>Random rows with x within ±<paramref name="reach"/>.</summary>
    private static Table Rows(double reach, SecondInput second)
    {
        var random = new Random(1);
        double[] x = [.. random.Vector(RowCount).Select(value => reach * value)];
        double[] u = random.Vector(RowCount);
        double[] v = second switch
        {
            SecondInput.Constant => new double[RowCount],
            SecondInput.Independent => random.Vector(RowCount),
            _ => u,
        };
        double[] rate = [.. x.Select((value, i) => -value + u[i] + v[i])];
        return Table.FromColumns(Map(("x", x), ("u", u), ("v", v), ("x_dot", rate)));
    }
}

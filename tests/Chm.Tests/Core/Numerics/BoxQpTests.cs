using Chm.Core.Numerics;

namespace Chm.Tests.Core.Numerics;

public sealed class BoxQpTests
{
    [Fact]
    public void BoxSolutionsMatchSciPyUpToAConditionOf1E11()
    {
        Assert.All(Repository.Independent["box"]!.AsArray(), problem =>
        {
            double[] g = problem!["g"].Numbers();
            double[] lower = [.. g.Select(_ => -1.0)];
            double[] upper = [.. g.Select(_ => 1.0)];

            var result = BoxQp.Solve(problem["h"].Matrix(), g, lower, upper, out double[] x);

            Assert.Equal(QpStatus.Optimal, result.Status);
            Close.Absolute(problem["x"].Numbers(), x, 1e-6);
        });
    }
}

using Chm.Core.Numerics;

namespace Chm.Tests.Core.Numerics;

public sealed class SimplexQpTests
{
    [Fact]
    public void SimplexSolutionsAreOptimalOnRandomAndDegenerateProblems()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 1500; trial++)
        {
            var q = AwkwardMembers(random, trial).Gram();
            double[]? warmStart = trial % 2 == 0 ? null : SparseWeights(random, q.Rows);

            var result = SimplexQp.Solve(q, out double[] weights, warmStart);

            Assert.Equal(QpStatus.Optimal, result.Status);
            Assert.All(weights, weight => Assert.True(weight >= 0));
            Close.Absolute(1, weights.Sum(), 1e-14);
            AssertNoMemberImproves(q, weights, trial);
        }
    }

    [Fact]
    public void SimplexObjectivesMatchCvxopt()
    {
        Assert.All(Repository.Independent["simplex"]!.AsArray(), problem =>
        {
            var q = problem!["q"].Matrix();
            double[] weights = SimplexQp.Minimize(q);
            Close.Absolute(problem["objective"].Number(), VectorMath.Dot(weights, q.Times(weights)), 1e-9);
        });
    }

    [Fact]
    public void AMemberThatIsNotFiniteGetsNoWeight()
    {
        var members = Matrix.FromRows([[1, 0], [double.NaN, 0], [0, 2]], 2);
        Close.Absolute([0.8, 0, 0.2], SimplexQp.Minimize(members.Gram()), 1e-15);
    }

    /// <summary>
    /// Low rank, repeated members, clusters, members of very different sizes, and the origin inside the hull or
    /// outside, in every combination as the trials go on.
    /// </summary>
    private static Matrix AwkwardMembers(Random random, int trial)
    {
        int count = random.Next(1, 50);
        int rank = random.Next(1, 12);
        double unit = Math.Pow(10, random.Next(-8, 8));
        double shift = trial % 3;
        double spread = trial % 7 == 0 ? 1e-5 : 1;
        int repeats = trial % 4;

        var members = new List<double[]>();
        for (int i = 0; i < count; i++)
        {
            double size = trial % 5 == 0 ? Math.Pow(10, random.Uniform(0, 4)) : 1;
            members.Add([.. random.Vector(rank).Select(v => unit * size * (shift + (spread * v)))]);
        }

        return Matrix.FromRows([.. members, .. members.Take(repeats)], rank);
    }

    private static double[] SparseWeights(Random random, int count) =>
        [.. Enumerable.Range(0, count).Select(_ => random.Next(2) * random.NextDouble())];

    // At the optimum (Qb)_j ≥ bᵀQb for every j.
    private static void AssertNoMemberImproves(Matrix q, double[] b, int trial)
    {
        double[] gradient = q.Times(b);
        double objective = VectorMath.Dot(b, gradient);
        double size = b.Select((weight, j) => weight * Math.Sqrt(q[j, j])).Sum();
        for (int j = 0; j < b.Length; j++)
        {
            double tolerance = 1e-9 * size * (size + Math.Sqrt(q[j, j]));
            Assert.True(gradient[j] - objective >= -tolerance, $"Trial {trial}");
        }
    }
}

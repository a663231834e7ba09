using Chm.Core.Numerics;

namespace Chm.Tests.Core.Numerics;

public sealed class QpTests
{
    [Fact]
    public void SimplexSolutionsAreOptimalOnRandomAndDegenerateProblems()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 1500; trial++)
        {
            // Low rank, repeated members, clusters, members of very different sizes, and the origin inside the hull or outside.
            int members = random.Next(1, 50), rank = random.Next(1, 12);
            double shift = trial % 3, spread = trial % 7 == 0 ? 1e-5 : 1, unit = Math.Pow(10, random.Next(-8, 8));
            var points = Enumerable.Range(0, members).Select(_ => (trial % 5 == 0 ? Math.Pow(10, random.Uniform(0, 4)) : 1) is var size ? random.Vector(rank).Select(v => unit * size * (shift + (spread * v))).ToArray() : []).ToList();
            points.AddRange(points.Take(trial % 4).ToList());
            var q = Matrix.FromRows(points, rank).Gram();

            var result = SimplexQp.Solve(q, out double[] b, trial % 2 == 0 ? null : [.. points.Select(_ => random.Next(2) * random.NextDouble())]);

            Assert.Equal(QpStatus.Optimal, result.Status);
            Assert.All(b, weight => Assert.True(weight >= 0));
            Close.Absolute(1, b.Sum(), 1e-14);
            double[] gradient = q.Times(b);
            double objective = VectorMath.Dot(b, gradient), size = b.Select((weight, j) => weight * Math.Sqrt(q[j, j])).Sum();
            Assert.All(gradient.Index(), g => Assert.True(g.Item - objective >= -1e-9 * size * (size + Math.Sqrt(q[g.Index, g.Index])), $"Trial {trial}"));
        }
    }

    [Fact]
    public void SimplexObjectivesMatchCvxopt() => Assert.All(Repository.Independent["simplex"]!.AsArray(), problem =>
    {
        var q = problem!["q"].Matrix();
        double[] b = SimplexQp.Minimize(q);
        Close.Absolute(problem["objective"].Number(), VectorMath.Dot(b, q.Times(b)), 1e-9);
    });

    [Fact]
    public void AMemberThatIsNotFiniteGetsNoWeight() =>
        Close.Absolute([0.8, 0, 0.2], SimplexQp.Minimize(Matrix.FromRows([[1, 0], [double.NaN, 0], [0, 2]], 2).Gram()), 1e-15);

    [Fact]
    public void BoxSolutionsMatchSciPyUpToAConditionOf1E11() => Assert.All(Repository.Independent["box"]!.AsArray(), problem =>
    {
        double[] g = problem!["g"].Numbers();
        var result = BoxQp.Solve(problem["h"].Matrix(), g, [.. g.Select(_ => -1.0)], [.. g.Select(_ => 1.0)], out double[] x);
        Assert.Equal(QpStatus.Optimal, result.Status);
        Close.Absolute(problem["x"].Numbers(), x, 1e-6);
    });

    [Fact]
    public void LeastDistanceSolutionsSatisfyTheirOptimalityConditions()
    {
        var random = new Random(2);
        for (int trial = 0; trial < 500; trial++)
        {
            int n = random.Next(1, 8), rows = random.Next(1, 20);
            var qp = new LeastDistanceQp(n, rows, rows);
            double[] inside = [.. random.Vector(n).Select(v => 3 * v)];
            for (int i = 0; i < rows; i++)
            {
                (i > 0 && random.Next(5) == 0 ? qp.Rows[i - 1].ToArray() : random.Vector(n)).CopyTo(qp.Rows[i]);
                (qp.Softness[i], qp.Sides[i]) = (i % 4 == 3 ? 0.1 : 0, (sbyte)random.Next(-1, 2));
                double centre = VectorMath.Dot(qp.Rows[i], inside) + (10 * qp.Softness[i] * random.Uniform());
                (qp.Lower[i], qp.Upper[i]) = (centre - random.NextDouble(), i % 3 == 0 ? double.PositiveInfinity : centre + random.NextDouble());
            }

            Assert.Equal(QpStatus.Optimal, qp.Solve(1000).Status);

            // The problem is convex, so it is enough that the point is feasible and that no feasible neighbour is better.
            double best = Cost(qp, qp.Solution);
            Assert.True(double.IsFinite(best));
            for (int probe = 0; probe < 200; probe++)
            {
                double reach = Math.Pow(10, random.Uniform(-4, 0)), pull = random.NextDouble();
                Assert.True(Cost(qp, [.. qp.Solution.Select((w, j) => w + (reach * (random.Uniform() + (pull * (inside[j] - w)))))]) >= best - 1e-8);
            }
        }

        static double Cost(LeastDistanceQp qp, double[] w) => (VectorMath.Dot(w, w) / 2) + qp.Rows.Times(w).Select((value, i) =>
            Math.Max(0, Math.Max(qp.Lower[i] - value, value - qp.Upper[i])) is var v && qp.Softness[i] > 0 ? v * v / (2 * qp.Softness[i]) : v > 1e-9 ? double.PositiveInfinity : 0).Sum();
    }

    [Fact]
    public void ContradictoryRowsAreInfeasible()
    {
        var qp = new LeastDistanceQp(1, 2);
        (qp.Rows[0, 0], qp.Lower[0], qp.Upper[0], qp.Rows[1, 0], qp.Lower[1], qp.Upper[1]) = (1, 1, 2, 1, 3, 4);
        Assert.Equal(QpStatus.Infeasible, qp.Solve(10).Status);
    }
}

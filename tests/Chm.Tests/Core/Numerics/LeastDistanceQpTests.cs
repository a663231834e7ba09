using Chm.Core.Numerics;

namespace Chm.Tests.Core.Numerics;

public sealed class LeastDistanceQpTests
{
    [Fact]
    public void LeastDistanceSolutionsSatisfyTheirOptimalityConditions()
    {
        var random = new Random(2);
        for (int trial = 0; trial < 500; trial++)
        {
            int variables = random.Next(1, 8);
            int rows = random.Next(1, 20);
            double[] feasible = [.. random.Vector(variables).Select(v => 3 * v)];
            var qp = ProblemAround(feasible, rows, random);

            Assert.Equal(QpStatus.Optimal, qp.Solve(1000).Status);

            // The problem is convex, so it is enough that the point is feasible and no feasible neighbour is better.
            double best = Cost(qp, qp.Solution);
            Assert.True(double.IsFinite(best));
            for (int probe = 0; probe < 200; probe++)
            {
                Assert.True(Cost(qp, Neighbour(qp.Solution, feasible, random)) >= best - 1e-8);
            }
        }
    }

    [Fact]
    public void ContradictoryRowsAreInfeasible()
    {
        // 1 ≤ w ≤ 2 and 3 ≤ w ≤ 4.
        var qp = new LeastDistanceQp(variables: 1, rows: 2);
        Array.Fill(qp.Rows.Data, 1);
        (qp.Lower[0], qp.Upper[0]) = (1, 2);
        (qp.Lower[1], qp.Upper[1]) = (3, 4);

        Assert.Equal(QpStatus.Infeasible, qp.Solve(10).Status);
    }

    /// <summary>Repeated, soft and one-sided rows, with a random warm start. The hard rows admit the point.</summary>
    private static LeastDistanceQp ProblemAround(double[] feasible, int rows, Random random)
    {
        var qp = new LeastDistanceQp(feasible.Length, rows, softRows: rows);
        for (int i = 0; i < rows; i++)
        {
            bool repeatsLast = i > 0 && random.Next(5) == 0;
            double[] row = repeatsLast ? qp.Rows[i - 1].ToArray() : random.Vector(feasible.Length);
            row.CopyTo(qp.Rows[i]);
            qp.Softness[i] = i % 4 == 3 ? 0.1 : 0;
            qp.Sides[i] = (BoundSide)random.Next(-1, 2);

            double centre = VectorMath.Dot(row, feasible) + (10 * qp.Softness[i] * random.Uniform());
            qp.Lower[i] = centre - random.NextDouble();
            qp.Upper[i] = i % 3 == 0 ? double.PositiveInfinity : centre + random.NextDouble();
        }

        return qp;
    }

    /// <summary>A random point nearby, pulled towards a feasible one so that it is often feasible too.</summary>
    private static double[] Neighbour(double[] point, double[] feasible, Random random)
    {
        double reach = Math.Pow(10, random.Uniform(-4, 0));
        double pull = random.NextDouble();
        return [.. point.Select((w, j) => w + (reach * (random.Uniform() + (pull * (feasible[j] - w)))))];
    }

    /// <summary>The objective, which is infinite where a hard row is violated.</summary>
    private static double Cost(LeastDistanceQp qp, double[] w)
    {
        double price = 0;
        foreach (var (i, value) in qp.Rows.Times(w).Index())
        {
            double violation = Math.Max(0, Math.Max(qp.Lower[i] - value, value - qp.Upper[i]));
            if (qp.Softness[i] > 0)
            {
                price += violation * violation / (2 * qp.Softness[i]);
            }
            else if (violation > 1e-9)
            {
                return double.PositiveInfinity;
            }
        }

        return (VectorMath.Dot(w, w) / 2) + price;
    }
}

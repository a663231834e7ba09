using Chm.Identification.Evidence;

namespace Chm.Tests.Identification.Evidence;

public sealed class RankingTests
{
    [Fact]
    public void TheBestScoreComesFirstAndTiesGoToTheLargerLambda()
    {
        Scored[] candidates = [new(1, 0.2), new(2, double.NaN), new(3, 0.2), new(4, 0.5), new(5, 0.1)];

        var ranked = ChoiceRule.BestScore.Rank(candidates);

        Assert.Equal([5, 3, 1, 4, 2], ranked.Select(candidate => candidate.Lambda));
    }

    [Theory]
    [InlineData(0.99, 10)]
    [InlineData(1.01, 1)]
    public void ALargerLambdaWinsWithinOneStandardError(double standardErrors, double expected)
    {
        // The excesses are their mean plus (−1, −1, 0, 1, 1), so their variance is 1 and the standard error 1/√5.
        double excess = standardErrors / Math.Sqrt(5);
        var best = new Scored(1, 2, [2, 2, 2, 2, 2]);
        var cautious = new Scored(10, 2 + excess, [1 + excess, 1 + excess, 2 + excess, 3 + excess, 3 + excess]);

        Assert.Equal(expected, ChoiceRule.MostCautious.Rank([best, cautious])[0].Lambda);
    }

    [Fact]
    public void WithoutFoldScoresCautionChangesNothing()
    {
        Scored[] candidates = [new(10, 1.001), new(1, 1)];

        Assert.Equal(1, ChoiceRule.MostCautious.Rank(candidates)[0].Lambda);
    }

    [Fact]
    public void ACandidateThatDivergesOrHasNoFiniteScoreIsPassedOver()
    {
        Scored[] ranked = [new(1, 0.1), new(2, double.PositiveInfinity), new(3, 0.3)];

        Assert.Same(ranked[2], Ranking.FirstUsable(ranked, diverges: candidate => candidate.Lambda == 1));
        Assert.Null(Ranking.FirstUsable(ranked, diverges: _ => true));
    }

    private sealed record Scored(double Lambda, double Score, IReadOnlyList<double>? FoldScores = null) : ICandidate;
}

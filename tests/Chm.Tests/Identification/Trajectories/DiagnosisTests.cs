using Chm.Core.Tables;

namespace Chm.Tests.Identification.Trajectories;

/// <summary>What a trajectory fit warns of, and what it must leave alone.</summary>
public sealed class DiagnosisTests
{
    [Theory]
    [InlineData(0.05)]
    [InlineData(1)]
    [InlineData(0)]
    public void RightEquationsOnACleanLogGetNoResidualAndNoWarning(double noise)
    {
        var fit = Fits.Hybrid(Lag.Family(), new Lag { Noise = noise }.Table());

        Assert.Empty(fit.Warnings);
        Assert.Equal(double.PositiveInfinity, fit.Model.Lambda);
        Close.Absolute(noise, fit.HeldOut["T"].Noise, 1e-4 + (0.15 * noise));
    }

    [Theory]
    [InlineData(0.05, 0.5)]
    [InlineData(0, 0.5)]
    [InlineData(0, 2)]
    [InlineData(0.01, 0.0625)]
    public void AQuantisedSensorIsNotFrozen(double noise, double quantum)
    {
        var log = new Lag { Noise = noise, Rows = 600 }.Columns();
        log["T"] = [.. log["T"].Select(value => quantum * Math.Round(value / quantum))];

        var fit = Fits.Physics(Lag.Family(), Table.FromColumns(log));

        Lag.AssertFound(fit);
        Assert.Empty(fit.Warnings);
    }

    [Fact]
    public void AQuietSensorOnAPlantAtRestIsNotFrozen()
    {
        // A step test, with a hundred equal readings before the step and more once it has settled.
        double[] time = [.. Enumerable.Range(0, 400).Select(row => (double)row)];
        double[] heat = [.. time.Select(t => t < 100 ? 25.0 : 75)];
        double[] readings = [.. time.Select(t => Math.Round(50 - (20 * Math.Exp(-Math.Max(0, t - 100) / Lag.Tau)), 2))];

        var fit = Fits.Physics(Lag.Family(), Table.FromColumns(Map(("t", time), ("Q", heat), ("T", readings))));

        Lag.AssertFound(fit);
        Assert.Empty(fit.Warnings);
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(140, 20)]
    [InlineData(299, 1)]
    public void ADropoutIsLeftOutWhereverItIs(int first, int count)
    {
        var log = new Lag().Columns();
        log["T"].AsSpan(first, count).Clear();

        var fit = Fits.Physics(Lag.Family(), Table.FromColumns(log));

        Lag.AssertFound(fit);
        Assert.Contains($"{count} reading", fit.Warnings.Message("outliers"));
        Assert.Single(fit.Warnings);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void ADisturbanceIsNotLearnedAsAResidual(int seed)
    {
        var fit = Fits.Hybrid(Lag.Family(), new Lag { Disturbance = 3, Seed = seed, Rows = 450 }.Table());

        Assert.Equal(double.PositiveInfinity, fit.Model.Lambda);
        Assert.Contains("misses T by", fit.Warnings.Message("poor-fit"));
    }

    [Fact]
    public void AMissingTermIsLearnedAsAResidual()
    {
        var family = Lag.Family("(K*Q - (T - 20) - 0.03*(T - 40)^2)/tau");
        var unseen = new Lag { Seed = 2, Noise = 0 }.Table();

        var fit = Fits.Hybrid(family, new Lag().Table());

        Close.Absolute(unseen.Column("T"), fit.Model.Predict(unseen).Column("T"), 0.1);
        Assert.True(fit.Physics.HeldOut["T"].Rmse > 10 * fit.HeldOut["T"].Rmse);
    }

    [Fact]
    public void ParametersThatMakeUpForEachOtherAreNamed()
    {
        var family = Lag.Family("(K*share*Q - (T - 20))/tau", new Parameter("share", 0.5, 1));

        var fit = Fits.Physics(family, new Lag().Table());

        Assert.Matches("determine K(,| and) share:", fit.Warnings.Message("parameter-undetermined"));
        Assert.Equal(double.PositiveInfinity, fit.Estimates["K"].StandardError);
        Close.Relative(Lag.Tau, fit.Estimates["tau"].Value, 0.02);
    }

    [Fact]
    public void AHiddenStateThatNoSensorSeesIsNamed()
    {
        var family = Dynamics.Parse(
            [new State("T", 20, 60), new State("wall", 20, 60) { Measured = false }],
            [new Input("Q", 0, 100)],
            Map(("T", Lag.Equation), ("wall", "(T - wall)/500")),
            Lag.Family().Parameters);

        var fit = Fits.Physics(family, new Lag().Table());

        Lag.AssertFound(fit);
        Assert.Contains("hidden state wall", fit.Warnings.Message("state-undetermined"));
    }

    [Fact]
    public void ARangeThatShutsOutTheTruthIsNamed()
    {
        var family = Lag.Family("(0.1*K*Q - (T - 20))/tau");

        var fit = Fits.Physics(family, new Lag().Table());

        Assert.Contains("K lies at the upper end", fit.Warnings.Message("parameter-at-bound"));
    }

    [Fact]
    public void ADescentThatRunsOutOfIterationsSaysSo()
    {
        // The valley along K = 1 + sin(turn)/2 is far too narrow and winding to follow to its end.
        var family = Lag.Family(
            "((0.4 + 30*(K - 1 - sin(turn)/2))*Q - (T - 20) + turn/20)/20 + 0*tau", new Parameter("turn", -30, 170));

        var fit = Fits.Physics(family, new Lag { Rows = 60, Noise = 0 }.Table());

        Assert.Contains("still improving", fit.Warnings.Message("fit-not-converged"));
    }
}

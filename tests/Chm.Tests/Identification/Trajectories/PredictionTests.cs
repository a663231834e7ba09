using Chm.Control;
using Chm.Core.Tables;
using Chm.Identification.Koopman;
using Chm.Sim;
using static Chm.Tests.Support.Workspace;

namespace Chm.Tests.Identification.Trajectories;

/// <summary>Predictions of the lag, as a hidden state behind a sensor that reads it in kelvin.</summary>
public sealed class PredictionTests : IDisposable
{
    private const double Kelvin = 273.15;

    private static readonly Lazy<HybridModel> Model = new(() => Fits.Physics(Hidden(), Log(new Lag())).Model);
    private static readonly Lag Unseen = new() { Seed = 2, Start = 55, Rows = 120 };

    private readonly Workspace folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void AWarmUpSetsTheHiddenStateAndNoLaterReadingIsRead()
    {
        var blanked = Columns(Unseen);
        blanked["sensor"].AsSpan(20).Fill(double.NaN);
        var spoiled = Columns(Unseen);
        spoiled["sensor"].AsSpan(20).Fill(Kelvin + 20);

        string predicted = Predict(blanked, "--warmup", "20").Succeeded().Output;

        Assert.StartsWith("t,T,sensor\n", predicted);
        Close.Absolute((Unseen with { Noise = 0 }).Columns()["T"], Column(Csv(predicted), "T"), 0.05);
        Assert.Equal(predicted, Predict(spoiled, "--warmup", "20").Output);
        Assert.NotEqual(predicted, Predict(spoiled, "--warmup", "21").Output);
    }

    [Fact]
    public void AWarmUpThatWasNotAskedForIsOwnedUpTo()
    {
        Predict(Columns(Unseen)).Succeeded().Warned("start-estimated", "30 rows", "--warmup");
        Assert.Empty(Predict(Columns(Unseen), "--warmup", "30").Errors);
    }

    [Theory]
    [InlineData("steady", 40)]
    [InlineData("T=25", 25)]
    public void ATableOfInputsAloneRunsFromAGivenStart(string start, double first)
    {
        double[] time = [0, 5, 30, 100];

        var rows = Csv(Predict(Map(("t", time), ("Q", [50, 50, 50, 50])), "--start", start).Succeeded().Output);

        double[] expected = [.. time.Select(t => 40 + ((first - 40) * Math.Exp(-t / Lag.Tau)))];
        Close.Absolute(expected, Column(rows, "T"), 0.03);
        Close.Absolute([.. expected.Select(value => value + Kelvin)], Column(rows, "sensor"), 0.03);
    }

    [Fact]
    public void BandsAreTheErrorsOfTheStartAtFirstAndOfTheGainAtRest()
    {
        var fit = Fits.Physics(Hidden(), Log(new Lag()));
        var log = Map(("t", new double[] { 0, 1000 }), ("Q", [50, 50]), ("sensor", [300, double.NaN]));

        var rows = Csv(Predict(log, "--warmup", "1", "--bands").Succeeded().Output);

        // One reading sets the start as well as the sensor's noise allows, and at rest T = 20 + K·Q.
        Close.Relative(new Lag().Noise, Number(rows[0]["T_stderr"]), 0.1);
        Close.Relative(50 * fit.Estimates["K"].StandardError, Number(rows[1]["T_stderr"]), 0.01);
        Assert.Equal(Column(rows, "T_stderr"), Column(rows, "sensor_stderr"));
    }

    [Theory]
    [InlineData("", "no reading to set the start of T", "--start steady")]
    [InlineData("--warmup 9", "only 2", "Shorten it")]
    [InlineData("--warmup 1 --start steady", "each set the starting state", "Give one")]
    [InlineData("--start Temp=30", "'Temp' is no state", "T")]
    [InlineData("--start steady --bands --bilinear", "hybrid equations", "Ask for one")]
    public void APredictionThatCannotStartExits2(string flags, string cause, string remedy)
    {
        var inputs = Map(("t", new double[] { 0, 1 }), ("Q", [50, 50]));

        Predict(inputs, flags.Split(' ', StringSplitOptions.RemoveEmptyEntries)).Refused(cause, remedy);
    }

    [Fact]
    public void ASavedModelPredictsExactlyAsTheFittedOneDoes()
    {
        var model = Fits.Hybrid(Hidden("(K*Q - (T - 20) - 0.03*(T - 40)^2)/tau"), Log(new Lag())).Model;
        var options = new PredictionOptions { Warmup = 10, Bands = true };
        model.Save(folder["model.json"]);

        var expected = model.PredictWith(Log(Unseen), options);
        var actual = HybridModel.Load(folder["model.json"]).PredictWith(Log(Unseen), options);

        Assert.All(["T", "sensor", "T_stderr"], name => Assert.Equal(expected.Column(name), actual.Column(name)));
        Assert.Contains("Take T from the physics", actual.Warnings.Message("hidden-state-redefined"));
    }

    [Fact]
    public void ALongRunOfAnUnstablePlantIsWarnedOf()
    {
        var plant = Unit("x: 2*x + u");
        var underFeedback = new ExperimentOptions { Controller = new LqrController(plant), Amplitude = 0.3 };
        var log = Experiment.Log(plant, new Schedule(15, 0.05) { Noise = Map(("x", 0.002)) }, underFeedback);
        var model = Fits.Physics(Unit("x: a*x + u", parameters: [new("a", -3, 5)]), log).Model;
        var inputs = Table.FromColumns(Map(("t", new double[] { 0, 3 }), ("u", [0, 0])));

        var run = model.PredictWith(inputs, new PredictionOptions { Start = Map(("x", 0.001)) });

        // Its runs last two e-folding times.
        Assert.Contains("after about 1 s", run.Warnings.Message("unstable-plant"));
        Close.Relative(0.001 * Math.Exp(6), run.Column("x")[1], 0.05);
    }

    private static Dynamics Hidden(string equation = Lag.Equation)
    {
        var lag = Lag.Family();
        return Dynamics
            .Parse([new State("T", 20, 60) { Measured = false }], lag.Inputs, Map(("T", equation)), lag.Parameters)
            .WithOutputs(Map(("sensor", "T + 273.15")));
    }

    private static Dictionary<string, double[]> Columns(Lag lag)
    {
        var log = lag.Columns();
        return Map(("t", log["t"]), ("Q", log["Q"]), ("sensor", [.. log["T"].Select(value => value + Kelvin)]));
    }

    private static Table Log(Lag lag) => Table.FromColumns(Columns(lag));

    private Outcome Predict(Dictionary<string, double[]> columns, params string[] flags)
    {
        Model.Value.Save(folder["model.json"]);
        using (var file = File.Create(folder["log.csv"]))
        {
            CsvWriter.Write(file, Table.FromColumns(columns));
        }

        return Workspace.Chm(["predict", folder["model.json"], folder["log.csv"], .. flags]);
    }
}

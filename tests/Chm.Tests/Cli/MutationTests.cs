using System.Text;
using Chm.Core.Equations;
using Chm.Core.Tables;
using Chm.Sim.Links;
using static Chm.Tests.Cli.CompatibilityTests;

namespace Chm.Tests.Cli;

/// <summary>
/// Damaged input gives a result or is refused as wrong input. The only other failure is a damaged model that diverges.
/// <c>CHM_MUTATIONS</c> multiplies the number of trials.
/// </summary>
public sealed class MutationTests : IDisposable
{
    private static readonly int Effort =
        int.Parse(Environment.GetEnvironmentVariable("CHM_MUTATIONS") ?? "1", CultureInfo.InvariantCulture);

    private readonly Workspace folder = new();
    private readonly Random random = new(1);

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Expressions() => Survive(5000, "-x^2 + min(y, 1.5e-3)*exp(-(x - 2)/y) ** 0.5"u8.ToArray(), bytes =>
    {
        var expression = new Scope(["x", "y"]).Parse(Encoding.UTF8.GetString(bytes), "");
        Assert.NotEmpty(new Tape([expression.Derivative("x")], ["x", "y"]).Code);
    });

    [Theory]
    [InlineData("Rig 4\nt;T [K];u\ns;K;%\n0;20,5;1\n1;\"21,5\";\n2;1.022,5;3\n")]
    [InlineData("Time,T,u\r\n2024-01-31 10:00:00,1.5,2\r\n2024-01-31 10:00:01,1.5,NaN\r\n")]
    [InlineData("# t T u\n0 1 2\n1 2e3 3\n")]
    public void Tables(string text) => Survive(1000, Encoding.UTF8.GetBytes(text), ReadLog);

    [Fact]
    public void Workbooks() => Survive(200, File.ReadAllBytes(Repository.Test("Fixtures/log.xlsx")), ReadLog);

    [Theory]
    [InlineData("dynamic", 600)]
    [InlineData("static", 400)]
    [InlineData("vle", 300)]
    [InlineData("delayed", 400)]
    public void CheckedScenarios(string kind, int trials) =>
        SurviveScenario(kind, trials, scenario => Workspace.Chm("check", scenario));

    [Theory]
    [InlineData("dynamic", 100)]
    [InlineData("static", 100)]
    [InlineData("vle", 30)]
    [InlineData("delayed", 30)]
    public void RunScenarios(string kind, int trials) =>
        SurviveScenario(kind, trials, scenario => folder.Run("run", scenario, "--no-plots"));

    [Theory]
    [InlineData("dynamic")]
    [InlineData("static")]
    [InlineData("vle")]
    [InlineData("delayed", "--bands")]
    [InlineData("sensed", "--start", "steady")]
    public void Models(string kind, params string[] flags)
    {
        byte[] model = File.ReadAllBytes(Fixture($"{kind}-model.json"));
        string table = Fixture($"{kind}.csv");
        Survive(400, model, bytes =>
        {
            var outcome = Workspace.Chm(["predict", Save(bytes), table, .. flags]);
            if (!IsDivergence(outcome))
            {
                AssertDoneOrRefused(outcome);
            }
        });
    }

    [Fact]
    public void ModbusRequests()
    {
        var registers = Map(("x", new Register(0)), ("u", new Register(2)));
        var bank = new RegisterBank(Unit("x: u"), new ModbusLink("127.0.0.1", registers));
        byte[] readThenWrite = Convert.FromHexString("000100000006010300000004" + "00020000000B0110000200020400000000");
        Survive(5000, readThenWrite, bytes =>
        {
            try
            {
                AnswerInPieces(bank, bytes);
            }
            catch (IOException error)
            {
                Assert.Contains("Modbus", error.Message);
            }
        });
    }

    private static void AssertDoneOrRefused(Outcome outcome)
    {
        bool isRefused = outcome.Code == 2 && outcome.Errors.Contains("error: ");
        Assert.True(outcome.Code == 0 || isRefused, $"Exit code {outcome.Code}: {outcome.Errors}");
    }

    // A damaged number can leave a well-formed model that is unstable, which only running it shows.
    private static bool IsDivergence(Outcome outcome) =>
        outcome.Code == 1 && outcome.Errors.StartsWith("error: The model diverges at t = ", StringComparison.Ordinal);

    private static string[] Lines(byte[] bytes) => Encoding.UTF8.GetString(bytes).Split('\n');

    private void AnswerInPieces(RegisterBank bank, byte[] requests)
    {
        var frames = new ModbusFrames();
        foreach (byte[] piece in requests.Chunk(random.Next(1, 20)))
        {
            piece.CopyTo(frames.MakeRoom());
            frames.Received(piece.Length);
            while (frames.Next() is { IsEmpty: false } frame)
            {
                Assert.InRange(bank.Answer(frame[ModbusFrames.HeaderLength..], new byte[253]), 2, 252);
            }
        }
    }

    private void ReadLog(byte[] bytes) => Assert.NotEmpty(Log.Read(Table.Read(Save(bytes)), ["T"], TimeUnit.Second));

    private string Save(byte[] bytes)
    {
        File.WriteAllBytes(folder["mutant"], bytes);
        return folder["mutant"];
    }

    private void SurviveScenario(string kind, int trials, Func<string, Outcome> command)
    {
        File.Copy(Fixture($"{kind}.csv"), folder[$"{kind}.csv"]);
        byte[] scenario = File.ReadAllBytes(Fixture($"{kind}.yaml"));
        Survive(trials, scenario, bytes => AssertDoneOrRefused(command(Save(bytes))));
    }

    private void Survive(int trials, byte[] original, Action<byte[]> read)
    {
        var mutator = new Mutator(random);
        for (int trial = 0; trial < trials * Effort; trial++)
        {
            byte[] mutant = mutator.Mutate(original);
            if (trial % 4 == 0)
            {
                mutant = mutator.Mutate(mutant);
            }

            var error = Record.Exception(() => read(mutant));
            if (error is not (null or InputException))
            {
                Assert.Fail($"{error}\nwith the lines {Text.List(Lines(mutant).Except(Lines(original)))}");
            }
        }
    }
}

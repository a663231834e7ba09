using System.Text;
using System.Text.RegularExpressions;
using Chm.Core.Equations;
using Chm.Core.Tables;
using Chm.Sim.Links;

namespace Chm.Tests.Cli;

/// <summary>Damaged input gives a result or a clear error, never a crash. <c>CHM_MUTATIONS</c> multiplies the number of trials.</summary>
public sealed partial class MutationTests : IDisposable
{
    private static readonly int Effort = int.Parse(Environment.GetEnvironmentVariable("CHM_MUTATIONS") ?? "1", CultureInfo.InvariantCulture);
    private static readonly string[] Tokens = ["", "0", "-1", "2", "1e308", "1e-308", "1e999", "NaN", ".inf", "null", "true", "x", "t", "[]", "{}", "[", "}", "(", "\"", "'", ",", ";", ":", "#", "*", "&a", "^", "\n", "\t", " ", "\\ud800", "é", "\0", "99:99", "01/02/03"];

    private readonly Workspace folder = new();
    private readonly Random random = new(1);

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Expressions() => Survive(5000, "-x^2 + min(y, 1.5e-3)*exp(-(x - 2)/y) ** 0.5"u8.ToArray(), bytes =>
        Assert.NotEmpty(new Tape([new Scope(["x", "y"]).Parse(Encoding.UTF8.GetString(bytes), "").Derivative("x")], ["x", "y"]).Code));

    [Theory]
    [InlineData("Rig 4\nt;T [K];u\ns;K;%\n0;20,5;1\n1;\"21,5\";\n2;1.022,5;3\n")]
    [InlineData("Time,T,u\r\n2024-01-31 10:00:00,1.5,2\r\n2024-01-31 10:00:01,1.5,NaN\r\n")]
    [InlineData("# t T u\n0 1 2\n1 2e3 3\n")]
    public void Tables(string text) => Survive(1000, Encoding.UTF8.GetBytes(text), ReadLog);

    [Fact]
    public void Workbooks() => Survive(200, File.ReadAllBytes(Repository.Test("Fixtures/log.xlsx")), ReadLog);

    [Theory]
    [InlineData("dynamic", "check", 600)]
    [InlineData("static", "check", 400)]
    [InlineData("vle", "check", 300)]
    [InlineData("dynamic", "run", 100)]
    [InlineData("static", "run", 100)]
    [InlineData("vle", "run", 30)]
    public void Scenarios(string kind, string verb, int trials)
    {
        File.Copy(CompatibilityTests.Fixture($"{kind}.csv"), folder[$"{kind}.csv"]);
        Survive(trials, File.ReadAllBytes(CompatibilityTests.Fixture($"{kind}.yaml")), bytes => Clear(verb == "run" ? folder.Run(verb, Save(bytes), "--no-plots") : Workspace.Chm(verb, Save(bytes))));
    }

    [Theory]
    [InlineData("dynamic")]
    [InlineData("static")]
    [InlineData("vle")]
    public void Models(string kind) =>
        Survive(400, File.ReadAllBytes(CompatibilityTests.Fixture($"{kind}-model.json")), bytes => Clear(Workspace.Chm("predict", Save(bytes), CompatibilityTests.Fixture($"{kind}.csv"))));

    [Fact]
    public void ModbusRequests()
    {
        var bank = new RegisterBank(Unit("x: u"), new ModbusLink("127.0.0.1", Map(("x", new Register(0)), ("u", new Register(2)))));
        Survive(5000, Convert.FromHexString("000100000006010300000004" + "00020000000B0110000200020400000000"), bytes =>
        {
            var frames = new ModbusFrames();
            try
            {
                foreach (byte[] piece in bytes.Chunk(random.Next(1, 20)))
                {
                    piece.CopyTo(frames.Room);
                    frames.Received(piece.Length);
                    while (frames.Next() is { IsEmpty: false } frame)
                    {
                        Assert.InRange(bank.Answer(frame[ModbusFrames.Header..], new byte[253]), 2, 252);
                    }
                }
            }
            catch (IOException error)
            {
                Assert.Contains("Modbus", error.Message);
            }
        });
    }

    private static void Clear(Outcome outcome) => Assert.True(outcome.Code == 0 || (outcome.Errors.Contains("error: ") && !outcome.Errors.Contains("fault in Chm")), outcome.Errors);

    private static string[] Lines(byte[] bytes) => Encoding.UTF8.GetString(bytes).Split('\n');

    [GeneratedRegex(@"[\w.]+|\[[^\[\]]*\]|\{[^{}]*\}")]
    private static partial Regex Word();

    private void ReadLog(byte[] bytes) => Assert.NotEmpty(Log.Read(Table.Read(Save(bytes)), ["T"], TimeUnit.Second));

    private string Save(byte[] bytes)
    {
        File.WriteAllBytes(folder["mutant"], bytes);
        return folder["mutant"];
    }

    private void Survive(int trials, byte[] original, Action<byte[]> read)
    {
        for (int trial = 0; trial < trials * Effort; trial++)
        {
            byte[] mutant = trial % 4 == 0 ? Mutate(Mutate(original)) : Mutate(original);
            var error = Record.Exception(() => read(mutant));
            Assert.True(error is null or InputException, $"{error}\nwith the lines {Text.List(Lines(mutant).Except(Lines(original)))}");
        }
    }

    // Most mutations replace a whole word or bracket, so that they get past the syntax and reach the checks behind it.
    private byte[] Mutate(byte[] bytes)
    {
        int at = random.Next(bytes.Length + 1), end = Math.Min(bytes.Length, at + random.Next(12));
        byte[] token = Encoding.UTF8.GetBytes(Tokens[random.Next(random.Next(2) == 0 ? 15 : Tokens.Length)]);
        var word = Word().Match(Encoding.Latin1.GetString(bytes), at);
        return random.Next(10) switch
        {
            0 => bytes[..at],
            1 => [.. bytes[..at], (byte)random.Next(256), .. bytes[Math.Min(bytes.Length, at + 1)..]],
            2 => [.. bytes[..end], .. bytes[at..]],
            3 => [.. bytes[..at], .. token, .. bytes[end..]],
            _ => [.. bytes[..word.Index], .. token, .. bytes[(word.Index + word.Length)..]],
        };
    }
}

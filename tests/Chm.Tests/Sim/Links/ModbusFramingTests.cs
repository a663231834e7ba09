using System.Net;
using System.Net.Sockets;
using Chm.Sim.Links;

namespace Chm.Tests.Sim.Links;

/// <summary>Frames that a well-behaved peer never sends, from a scripted one on loopback.</summary>
public sealed class ModbusFramingTests : IDisposable
{
    private static readonly Dictionary<string, Register> Registers =
        Map(("x", new Register(0)), ("u", new Register(2)));

    private readonly TcpListener peer = new(IPAddress.Loopback, 0);
    private readonly ModbusClient client;

    public ModbusFramingTests()
    {
        peer.Start();
        client = new ModbusClient(new ModbusLink("127.0.0.1", Registers)
        {
            Port = ((IPEndPoint)peer.LocalEndpoint).Port,
            Timeout = TimeSpan.FromSeconds(3),
        });
    }

    public void Dispose()
    {
        client.Dispose();
        peer.Dispose();
    }

    [Fact]
    public async Task ASplitReplyIsJoinedAndALateOneIsDiscarded()
    {
        var script = Script(socket =>
        {
            // Half of the first reply comes in time. The rest comes with the second reply, a byte at a time.
            Expect(socket, "000100000006010300050001");
            socket.Send(Convert.FromHexString("0001000000050103"));
            Expect(socket, "000200000006010300050001");
            Array.ForEach(Convert.FromHexString("021111" + "0002000000050103022222"), one => socket.Send([one]));
        });
        Assert.Contains("no reply in time", Assert.Throws<IOException>(() => Read()).Message);
        Assert.Equal(0x2222, Read());
        await script;
    }

    [Theory]
    [InlineData("00010000000501030211", "closed")]
    [InlineData("00010000000401030111", "wrong length")]
    [InlineData("0001000000050104021111", "another function")]
    [InlineData("485454502F312E3120343030", "does not speak Modbus")]
    public async Task ABrokenReplyIsAFaultAndTheNextRequestReconnects(string reply, string cause)
    {
        var script = Script(
            socket => Answer(socket, "000100000006010300050001", reply),
            socket => Answer(socket, "000200000006010300050001", "0002000000050103020007"));
        Assert.Contains(cause, Assert.Throws<IOException>(() => Read()).Message);
        Assert.Equal(7, Read());
        await script;
    }

    [Theory]
    [InlineData("000900000006010300000002", "00090000000701030400000000")]
    [InlineData("000900000006010300000000", "000900000003018303")]
    [InlineData("000900000006010300030002", "000900000003018302")]
    [InlineData("000900000009011000020002040000", "000900000003019003")]
    [InlineData("000900000002012B", "00090000000301AB01")]
    [InlineData("000900000006070300000002", "00090000000307830B")]
    public void TheServerAnswersSplitRequestsAndOutlivesATruncatedOne(string request, string reply)
    {
        using var server = new ModbusServer(Unit("x: u"), new ModbusLink("127.0.0.1", Registers) { Port = 0 });
        using (var quitter = new TcpClient("127.0.0.1", server.Endpoint.Port))
        {
            quitter.Client.Send(Convert.FromHexString(request)[..^1]);
        }

        using var asker = new TcpClient("127.0.0.1", server.Endpoint.Port) { NoDelay = true };
        Array.ForEach(Convert.FromHexString(request + request), one => asker.Client.Send([one]));
        Expect(asker.Client, reply + reply);
    }

    [Theory]
    [InlineData(RegisterType.Float32, 1)]
    [InlineData(RegisterType.Int16, 0.04)]
    [InlineData(RegisterType.Int16, -0.04)]
    public void RoundingNeverCrossesABound(RegisterType type, double scale) => Assert.All([-0.11, 0.11], bound =>
    {
        var register = new Register(0, type) { Scale = scale };
        ushort[] words = new ushort[2];
        register.Encode(bound, words, -0.11, 0.11);
        Assert.InRange(register.Decode(words) / bound, 0.7, 1);
    });

    [Fact]
    public void AMapThatCannotWorkIsRefused()
    {
        static string Fault(Register u)
        {
            var link = new ModbusLink("127.0.0.1", Map(("x", new Register(0)), ("u", u)));
            return Assert.Throws<InputException>(() => RegisterMap.Bind(link, Unit("x: u"))).Message;
        }

        Assert.Contains("overlaps", Fault(new Register(1)));
        Assert.Contains("cannot hold", Fault(new Register(2, RegisterType.Uint16)));
        Assert.Contains("cannot be written", Fault(new Register(2) { IsInputRegister = true }));
    }

    private static void Expect(Socket socket, string hex)
    {
        using var stream = new NetworkStream(socket) { ReadTimeout = 60_000 };
        byte[] bytes = new byte[hex.Length / 2];
        stream.ReadExactly(bytes);
        Assert.Equal(hex, Convert.ToHexString(bytes));
    }

    private static void Answer(Socket socket, string request, string reply)
    {
        Expect(socket, request);
        socket.Send(Convert.FromHexString(reply));
    }

    private Task Script(params Action<Socket>[] connections) => Task.Factory.StartNew(
        () => Array.ForEach(connections, play =>
        {
            using var socket = peer.AcceptSocket();
            socket.NoDelay = true;
            play(socket);
        }),
        TaskCreationOptions.LongRunning);

    private ushort Read()
    {
        ushort[] word = [0];
        client.Read(inputRegisters: false, address: 5, word);
        return word[0];
    }
}

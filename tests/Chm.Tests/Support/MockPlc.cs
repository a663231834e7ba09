using System.Buffers.Binary;
using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace Chm.Tests.Support;

/// <summary>
/// A Modbus server on loopback that misbehaves on request. It shares no code with Chm's. Every value is one register.
/// </summary>
internal sealed class MockPlc : IDisposable
{
    private const int HeaderLength = 7;
    private const byte Read = 3, WriteOne = 6, Refused = 0x80, IllegalAddress = 2;

    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly ConcurrentQueue<(int Address, int Value)> writes = new();
    private int scans;

    public MockPlc()
    {
        listener.Start();
        new Thread(Serve) { IsBackground = true }.Start();
    }

    public int Port => ((IPEndPoint)listener.LocalEndpoint).Port;

    public int[] Registers { get; } = new int[20];

    /// <summary>The number of reads of register 0, which a client makes once in a step.</summary>
    public int Scans => scans;

    /// <summary>Called before each scan is answered.</summary>
    public Action Scan { get; set; } = () => { };

    public Func<int, bool> RefusesRead { get; set; } = _ => false;

    public Func<int, bool> RefusesWrite { get; set; } = _ => false;

    public Func<int, bool> IgnoresWrite { get; set; } = _ => false;

    /// <summary>The values that were acknowledged for a register, in order.</summary>
    public int[] WritesTo(int address) =>
        [.. writes.Where(write => write.Address == address).Select(write => write.Value)];

    public void Dispose() => listener.Dispose();

    private static int WordAt(byte[] body, int at) => BinaryPrimitives.ReadUInt16BigEndian(body.AsSpan(at));

    private static byte[] Bytes(int word) => [(byte)(word >> 8), (byte)word];

    private void Serve()
    {
        try
        {
            while (true)
            {
                using var client = listener.AcceptTcpClient();
                client.NoDelay = true;
                Converse(client.GetStream());
            }
        }
        catch (Exception error) when (error is SocketException or InvalidOperationException)
        {
            // The test has ended.
        }
    }

    private void Converse(NetworkStream stream)
    {
        byte[] header = new byte[HeaderLength];
        try
        {
            while (true)
            {
                stream.ReadExactly(header);
                byte[] request = new byte[WordAt(header, 4) - 1];
                stream.ReadExactly(request);
                byte[] reply = request[0] == Read ? AnswerRead(request) : AnswerWrite(request);
                stream.Write([.. header[..4], .. Bytes(reply.Length + 1), header[6], .. reply]);
            }
        }
        catch (IOException)
        {
            // The client has hung up.
        }
    }

    private byte[] AnswerRead(byte[] request)
    {
        int address = WordAt(request, 1), count = WordAt(request, 3);
        if (address + count > Registers.Length || RefusesRead(address))
        {
            return [Read | Refused, IllegalAddress];
        }

        if (address == 0)
        {
            Scan();
            Interlocked.Increment(ref scans);
        }

        return [Read, (byte)(2 * count), .. Registers.Skip(address).Take(count).SelectMany(Bytes)];
    }

    private byte[] AnswerWrite(byte[] request)
    {
        int first = WordAt(request, 1);
        int count = request[0] == WriteOne ? 1 : WordAt(request, 3);
        if (Enumerable.Range(first, count).Any(RefusesWrite))
        {
            return [(byte)(request[0] | Refused), IllegalAddress];
        }

        for (int i = 0; i < count; i++)
        {
            int value = WordAt(request, request[0] == WriteOne ? 3 : 6 + (2 * i));
            writes.Enqueue((first + i, value));
            Registers[first + i] = IgnoresWrite(first + i) ? Registers[first + i] : value;
        }

        return request[..5];
    }
}

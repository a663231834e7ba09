using System.Diagnostics;
using System.Net.Sockets;

namespace Chm.Sim.Links;

/// <summary>A blocking Modbus TCP client. It connects when it has to, and every failure is an <see cref="IOException"/> within the timeout.</summary>
internal sealed class ModbusClient(ModbusLink link) : IDisposable
{
    // A slow reply may still come, and is then discarded by its transaction id. A peer that stays silent is dialled again.
    private const int MostTimeouts = 2;

    private readonly ModbusFrames frames = new();
    private readonly byte[] request = new byte[ModbusFrames.Longest];
    private Socket? socket;
    private ushort transaction;
    private int timeouts;

    public void Read(bool inputRegisters, int address, Span<ushort> words)
    {
        ModbusFrames.Put(request, ModbusFrames.Header + 1, (ushort)address, (ushort)words.Length);
        var reply = Exchange(inputRegisters ? ModbusFunction.ReadInput : ModbusFunction.ReadHolding, 5);
        ModbusFrames.Take(reply.Length == 2 + (2 * words.Length) && reply[1] == 2 * words.Length ? reply : throw Broken("the reply has the wrong length"), 2, words);
    }

    public void Write(int address, params ReadOnlySpan<ushort> words)
    {
        var body = request.AsSpan(ModbusFrames.Header);
        ModbusFrames.Put(body, 1, (ushort)address, words.Length == 1 ? words[0] : (ushort)words.Length);
        body[5] = (byte)(2 * words.Length);
        ModbusFrames.Put(body, 6, words);
        var reply = words.Length == 1 ? Exchange(ModbusFunction.WriteOne, 5) : Exchange(ModbusFunction.WriteMany, 6 + (2 * words.Length));
        if (!reply.SequenceEqual(body[..5]))
        {
            throw Broken("the reply does not confirm the write");
        }
    }

    public void Dispose()
    {
        socket?.Dispose();
        (socket, timeouts) = (null, 0);
        frames.Clear();
    }

    private ReadOnlySpan<byte> Exchange(ModbusFunction function, int length)
    {
        request[ModbusFrames.Header] = (byte)function;
        ReadOnlySpan<byte> reply;
        try
        {
            socket ??= Connect();
            socket.Send(ModbusFrames.Seal(request, ++transaction, (byte)link.Unit, length));
            reply = Await(socket);
        }
        catch (Exception error) when (error is SocketException or IOException or TimeoutException or ArgumentException)
        {
            throw Broken(error is SocketException { SocketErrorCode: var code } ? $"the connection failed ({code})" : error.Message);
        }

        if (reply.IsEmpty)
        {
            throw ++timeouts >= MostTimeouts ? Broken("no reply in time") : Fault("no reply in time");
        }

        timeouts = 0;
        return reply[0] == (byte)function ? reply
            : reply is [var refused, var reason] && refused == ((byte)function | 0x80) ? throw Fault($"function {(byte)function} at address {ModbusFrames.Word(request, ModbusFrames.Header + 1)} was refused with exception {reason} ({(ModbusFault)reason})")
            : throw Broken("the reply is to another function");
    }

    private ReadOnlySpan<byte> Await(Socket connected)
    {
        for (long start = Stopwatch.GetTimestamp(); ;)
        {
            var frame = frames.Next();
            if (!frame.IsEmpty && ModbusFrames.Word(frame, 0) == transaction)
            {
                return frame[ModbusFrames.Header..];
            }

            if (frame.IsEmpty)
            {
                var left = link.Timeout - Stopwatch.GetElapsedTime(start);
                if (left <= TimeSpan.Zero || !connected.Poll(left, SelectMode.SelectRead))
                {
                    return [];
                }

                frames.Received(connected.Receive(frames.Room) is > 0 and int count ? count : throw new IOException("the connection was closed"));
            }
        }
    }

    private Socket Connect()
    {
        var connecting = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true, SendTimeout = (int)Math.Ceiling(link.Timeout.TotalMilliseconds) };
        try
        {
            connecting.ConnectAsync(link.Host, link.Port).WaitAsync(link.Timeout).GetAwaiter().GetResult();
            return connecting;
        }
        catch
        {
            connecting.Dispose();
            throw;
        }
    }

    private IOException Fault(string cause) => new($"{Text.Printable(link.Host)}:{link.Port}: {cause}");

    private IOException Broken(string cause)
    {
        Dispose();
        return Fault(cause);
    }
}

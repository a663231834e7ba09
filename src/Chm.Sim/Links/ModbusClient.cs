using System.Diagnostics;
using System.Net.Sockets;

namespace Chm.Sim.Links;

/// <summary>
/// A blocking Modbus TCP client. It connects when it has to, and every failure is an <see cref="IOException"/> within
/// the timeout.
/// </summary>
internal sealed class ModbusClient(ModbusLink link) : IDisposable
{
    // A slow reply may still come, and is then discarded by its transaction id.
    // A peer that stays silent is dialled again.
    private const int MostTimeouts = 2;

    private readonly ModbusFrames replies = new();
    private readonly byte[] request = new byte[ModbusFrames.Longest];
    private Socket? socket;
    private ushort transaction;
    private int timeoutsInARow;

    private Span<byte> RequestBody => request.AsSpan(ModbusFrames.HeaderLength);

    /// <summary>Fills <paramref name="words"/> from consecutive input or holding registers.</summary>
    public void Read(bool inputRegisters, int address, Span<ushort> words)
    {
        var function = inputRegisters ? ModbusFunction.ReadInput : ModbusFunction.ReadHolding;
        ModbusWords.Write(RequestBody, ModbusBody.CountAt, (ushort)words.Length);
        var reply = Exchange(function, address, ModbusBody.ShortLength);
        if (reply.Length != ModbusBody.ReadReplyLength(words.Length)
            || reply[ModbusBody.ReadByteCountAt] != ModbusBody.ByteCount(words.Length))
        {
            throw HangUp("the reply has the wrong length");
        }

        ModbusWords.Read(reply, ModbusBody.ReadWordsAt, words);
    }

    /// <summary>Writes consecutive holding registers.</summary>
    public void Write(int address, params ReadOnlySpan<ushort> words)
    {
        if (link.WriteFunction == ModbusWriteFunction.MultipleRegisters
            || (link.WriteFunction == ModbusWriteFunction.Auto && words.Length > 1))
        {
            RequireConfirmation(WriteMany(address, words));
            return;
        }

        for (int i = 0; i < words.Length; i++)
        {
            RequireConfirmation(WriteOne(address + i, words[i]));
        }
    }

    /// <summary>Closes the connection. A later request opens another.</summary>
    public void Dispose()
    {
        socket?.Dispose();
        socket = null;
        timeoutsInARow = 0;
        replies.Clear();
    }

    private void RequireConfirmation(ReadOnlySpan<byte> reply)
    {
        if (!reply.SequenceEqual(RequestBody[..ModbusBody.ShortLength]))
        {
            throw HangUp("the reply does not confirm the write");
        }
    }

    private ReadOnlySpan<byte> WriteOne(int address, ushort word)
    {
        ModbusWords.Write(RequestBody, ModbusBody.WriteOneWordAt, word);
        return Exchange(ModbusFunction.WriteOne, address, ModbusBody.ShortLength);
    }

    private ReadOnlySpan<byte> WriteMany(int address, scoped ReadOnlySpan<ushort> words)
    {
        ModbusWords.Write(RequestBody, ModbusBody.CountAt, (ushort)words.Length);
        RequestBody[ModbusBody.WriteManyByteCountAt] = ModbusBody.ByteCount(words.Length);
        ModbusWords.Write(RequestBody, ModbusBody.WriteManyWordsAt, words);
        return Exchange(ModbusFunction.WriteMany, address, ModbusBody.WriteManyLength(words.Length));
    }

    /// <summary>Sends a request whose other fields are in place, and returns the body of its reply.</summary>
    private ReadOnlySpan<byte> Exchange(ModbusFunction function, int address, int bodyLength)
    {
        RequestBody[ModbusBody.FunctionAt] = (byte)function;
        ModbusWords.Write(RequestBody, ModbusBody.AddressAt, (ushort)address);
        var reply = SendAndAwait(bodyLength);
        if (reply.IsEmpty)
        {
            const string Cause = "no reply in time";
            timeoutsInARow++;
            throw timeoutsInARow >= MostTimeouts ? HangUp(Cause) : Fault(Cause);
        }

        timeoutsInARow = 0;
        if (ModbusBody.IsRefusal(reply, function))
        {
            throw Refusal(function, address, (ModbusFault)reply[ModbusBody.FaultAt]);
        }

        if (reply[ModbusBody.FunctionAt] != (byte)function)
        {
            throw HangUp("the reply is to another function");
        }

        return reply;
    }

    private ReadOnlySpan<byte> SendAndAwait(int bodyLength)
    {
        try
        {
            socket ??= Connect();
            transaction++;
            socket.Send(ModbusFrames.Seal(request, transaction, (byte)link.Unit, bodyLength));
            return AwaitReply(socket);
        }
        catch (SocketException error)
        {
            throw HangUp($"the connection failed ({error.SocketErrorCode})");
        }
        catch (Exception error) when (error is IOException or TimeoutException or ArgumentException)
        {
            throw HangUp(error.Message);
        }
    }

    /// <summary>The body of the reply to the latest request, or an empty span if the time runs out.</summary>
    private ReadOnlySpan<byte> AwaitReply(Socket connected)
    {
        long start = Stopwatch.GetTimestamp();
        while (true)
        {
            var frame = replies.Next();
            if (frame.IsEmpty)
            {
                var timeLeft = link.Timeout - Stopwatch.GetElapsedTime(start);
                if (!TryReceive(connected, timeLeft))
                {
                    return [];
                }
            }
            else if (ModbusFrames.TransactionOf(frame) == transaction)
            {
                return frame[ModbusFrames.HeaderLength..];
            }
        }
    }

    private bool TryReceive(Socket connected, TimeSpan timeLeft)
    {
        if (timeLeft <= TimeSpan.Zero || !connected.Poll(timeLeft, SelectMode.SelectRead))
        {
            return false;
        }

        int count = connected.Receive(replies.MakeRoom());
        if (count == 0)
        {
            throw new IOException("the connection was closed");
        }

        replies.Received(count);
        return true;
    }

    private Socket Connect()
    {
        var connecting = new Socket(SocketType.Stream, ProtocolType.Tcp)
        {
            NoDelay = true,
            SendTimeout = (int)Math.Ceiling(link.Timeout.TotalMilliseconds),
        };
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

    private ModbusRefusalException Refusal(ModbusFunction function, int address, ModbusFault fault)
    {
        string cause =
            $"function {(byte)function} at address {address} was refused with exception {(byte)fault} ({fault})";
        string explained = (fault, function) switch
        {
            (ModbusFault.IllegalFunction, ModbusFunction.WriteOne) => $"{cause}. Try 'write_function: 16'",
            (ModbusFault.IllegalFunction, ModbusFunction.WriteMany) => $"{cause}. Try 'write_function: 6'",
            (ModbusFault.IllegalAddress, _) => RegisterNumbers.WithHint(cause, address),
            _ => cause,
        };
        return new ModbusRefusalException(AtDevice(explained));
    }

    private string AtDevice(string cause) => $"{Text.Printable(link.Host)}:{link.Port}: {cause}";

    /// <summary>The error for a failure that the connection survives.</summary>
    private IOException Fault(string cause) => new(AtDevice(cause));

    /// <summary>Closes a connection that can no longer be trusted, and returns the error.</summary>
    private IOException HangUp(string cause)
    {
        Dispose();
        return Fault(cause);
    }
}

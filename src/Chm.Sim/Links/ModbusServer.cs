using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using Chm.Control;

namespace Chm.Sim.Links;

/// <summary>Serves a simulated plant to outside Modbus TCP clients. Run the plant under <see cref="Controller"/> to give them control of it.</summary>
public sealed class ModbusServer : IDisposable
{
    private const int MostClients = 64;

    private readonly TcpListener listener;
    private readonly RegisterBank bank;
    private readonly ConcurrentDictionary<Socket, bool> clients = new();
    private readonly int unit;
    private volatile bool stopped;

    /// <summary>Starts listening on the link's port; 0 picks a free one.</summary>
    /// <param name="plant">The plant.</param>
    /// <param name="link">The registers, port and unit. Its host is not used.</param>
    /// <param name="address">Where to listen. The default is loopback: Modbus has no authentication.</param>
    /// <exception cref="IOException">The port cannot be opened.</exception>
    public ModbusServer(Dynamics plant, ModbusLink link, IPAddress? address = null)
    {
        (bank, unit) = (new RegisterBank(plant, link), link.Unit);
        listener = new TcpListener(address ?? IPAddress.Loopback, link.Port);
        try
        {
            listener.Start();
        }
        catch (SocketException error)
        {
            throw new IOException($"Cannot listen on {listener.LocalEndpoint} ({error.SocketErrorCode}). Choose another port.", error);
        }

        Endpoint = (IPEndPoint)listener.LocalEndpoint;
        new Thread(Accept) { IsBackground = true, Name = "chm modbus" }.Start();
    }

    /// <summary>Where the server listens.</summary>
    public IPEndPoint Endpoint { get; }

    /// <summary>Shows each step's readings to the clients, and applies the inputs that they have written.</summary>
    public IController Controller => bank;

    /// <summary>Stops listening and drops every client.</summary>
    public void Dispose()
    {
        stopped = true;
        listener.Dispose();
        foreach (var client in clients.Keys)
        {
            client.Dispose();
        }
    }

    private void Accept()
    {
        while (!stopped)
        {
            Quietly(() =>
            {
                var client = listener.AcceptSocket();
                if (clients.Count >= MostClients || !clients.TryAdd(client, true) || stopped)
                {
                    client.Dispose();
                    return;
                }

                new Thread(() =>
                {
                    Quietly(() => Serve(client));
                    clients.TryRemove(client, out _);
                    client.Dispose();
                })
                { IsBackground = true, Name = "chm modbus client" }.Start();
            });
        }
    }

    // A connection that breaks, or that speaks another protocol, ends without disturbing the others.
    private static void Quietly(Action action)
    {
        try
        {
            action();
        }
        catch (Exception error) when (error is SocketException or IOException or InvalidOperationException)
        {
        }
    }

    private void Serve(Socket client)
    {
        var frames = new ModbusFrames();
        Span<byte> reply = new byte[ModbusFrames.Longest], body = reply[ModbusFrames.Header..];
        client.NoDelay = true;
        while (client.Receive(frames.Room) is > 0 and int count)
        {
            frames.Received(count);
            while (frames.Next() is { IsEmpty: false } frame)
            {
                // Clients that address a device directly send unit 0 or 255.
                int length = 2;
                (body[0], body[1]) = ((byte)(frame[ModbusFrames.Header] | 0x80), (byte)ModbusFault.GatewayTargetSilent);
                if (frame[6] == unit || frame[6] is 0 or 255)
                {
                    length = bank.Answer(frame[ModbusFrames.Header..], body);
                }

                client.Send(ModbusFrames.Seal(reply, ModbusFrames.Word(frame, 0), frame[6], length));
            }
        }
    }
}

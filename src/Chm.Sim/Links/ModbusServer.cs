using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using Chm.Control;

namespace Chm.Sim.Links;

/// <summary>
/// Serves a simulated plant to outside Modbus TCP clients. Run the plant under <see cref="Controller"/> to give them
/// control of it.
/// </summary>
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
        bank = new RegisterBank(plant, link);
        unit = link.Unit;
        listener = new TcpListener(address ?? IPAddress.Loopback, link.Port);
        try
        {
            listener.Start();
        }
        catch (SocketException error)
        {
            throw new IOException(
                $"Cannot listen on {listener.LocalEndpoint} ({error.SocketErrorCode}). Choose another port.",
                error);
        }

        Endpoint = (IPEndPoint)listener.LocalEndpoint;
        StartThread("chm modbus", AcceptClients);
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

    private static void StartThread(string name, ThreadStart work) =>
        new Thread(work) { IsBackground = true, Name = name }.Start();

    // A disposed socket or listener throws an InvalidOperationException.
    private static bool IsConnectionFault(Exception error) =>
        error is SocketException or IOException or InvalidOperationException;

    private void AcceptClients()
    {
        while (!stopped)
        {
            try
            {
                Admit(listener.AcceptSocket());
            }
            catch (Exception error) when (IsConnectionFault(error))
            {
                // Either the server has stopped, or one client broke off and the next is still welcome.
            }
        }
    }

    private void Admit(Socket client)
    {
        // The client is listed before the flag is read, so that either Dispose finds it or it is dropped here.
        bool isListed = clients.Count < MostClients && clients.TryAdd(client, true);
        if (!isListed || stopped)
        {
            client.Dispose();
            return;
        }

        StartThread("chm modbus client", () => Serve(client));
    }

    private void Serve(Socket client)
    {
        try
        {
            AnswerUntilClosed(client);
        }
        catch (Exception error) when (IsConnectionFault(error))
        {
            // A connection that breaks, or that speaks another protocol, ends without disturbing the others.
        }

        clients.TryRemove(client, out _);
        client.Dispose();
    }

    private void AnswerUntilClosed(Socket client)
    {
        var requests = new ModbusFrames();
        byte[] reply = new byte[ModbusFrames.Longest];
        client.NoDelay = true;
        while (true)
        {
            int count = client.Receive(requests.MakeRoom());
            if (count == 0)
            {
                return;
            }

            requests.Received(count);
            for (var request = requests.Next(); !request.IsEmpty; request = requests.Next())
            {
                client.Send(Answer(request, reply));
            }
        }
    }

    /// <summary>Writes the frame that answers a request's frame into the buffer, and returns it.</summary>
    private Span<byte> Answer(ReadOnlySpan<byte> request, Span<byte> buffer)
    {
        // Clients that address a device directly send unit 0 or 255.
        byte addressee = ModbusFrames.UnitOf(request);
        bool isForThisUnit = addressee == unit || addressee is 0 or 255;

        var requestBody = request[ModbusFrames.HeaderLength..];
        var replyBody = buffer[ModbusFrames.HeaderLength..];
        int length = isForThisUnit
            ? bank.Answer(requestBody, replyBody)
            : ModbusBody.Refuse(requestBody, ModbusFault.GatewayTargetSilent, replyBody);
        return ModbusFrames.Seal(buffer, ModbusFrames.TransactionOf(request), addressee, length);
    }
}

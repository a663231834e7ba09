namespace Chm.Sim.Links;

/// <summary>A device has answered a request with an exception code, so the connection itself is sound.</summary>
internal sealed class ModbusRefusalException(string message) : IOException(message);

namespace Chm.Sim.Links;

/// <summary>The Modbus functions that Chm speaks, by their codes.</summary>
internal enum ModbusFunction : byte
{
    ReadHolding = 3,
    ReadInput = 4,
    WriteOne = 6,
    WriteMany = 16,
}

namespace Chm.Sim.Links;

/// <summary>How registers are written. Some devices have only one of the two functions.</summary>
public enum ModbusWriteFunction
{
    /// <summary>Function 6 for one register, and 16 for several.</summary>
    Auto,

    /// <summary>Function 6 only. The halves of a 32-bit value then arrive one after the other.</summary>
    SingleRegister,

    /// <summary>Function 16 only.</summary>
    MultipleRegisters,
}

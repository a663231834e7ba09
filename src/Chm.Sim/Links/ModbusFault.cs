namespace Chm.Sim.Links;

/// <summary>Why a device refuses a request: the exception codes of Modbus.</summary>
internal enum ModbusFault : byte
{
    None = 0,
    IllegalFunction = 1,
    IllegalAddress = 2,
    IllegalValue = 3,
    DeviceFailure = 4,
    Busy = 6,
    GatewayPathUnavailable = 10,
    GatewayTargetSilent = 11,
}

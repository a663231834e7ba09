namespace Chm.Control;

/// <summary>One loop u = nominal + kp·e + ki·∫e dt − kd·dy/dt, with e = setpoint − y, in the user's units.</summary>
/// <param name="State">The measured state or output y.</param>
/// <param name="Input">The manipulated input u.</param>
/// <param name="Kp">The proportional gain: positive if raising the input raises the state.</param>
/// <param name="Ki">The integral gain.</param>
/// <param name="Kd">The derivative gain. It acts on the measurement, filtered over a tenth of kd/kp.</param>
public sealed record PidLoop(string State, string Input, double Kp, double Ki = 0, double Kd = 0)
{
    /// <summary>Ti = kp/ki, of the standard form Kc·(e + ∫e dt/Ti − Td·dy/dt), whose Kc is kp.</summary>
    public double IntegralTime => Ki == 0 ? double.PositiveInfinity : Kp / Ki;

    /// <summary>Td = kd/kp, of the standard form.</summary>
    public double DerivativeTime => Kd == 0 ? 0 : Kd / Kp;
}

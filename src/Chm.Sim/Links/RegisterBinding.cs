namespace Chm.Sim.Links;

/// <summary>A variable and the register that holds it.</summary>
/// <param name="Variable">A state, an output or an input.</param>
/// <param name="Index">Its place among the signals if it is one, and else among the inputs.</param>
/// <param name="Register">Its register.</param>
internal sealed record RegisterBinding(Variable Variable, int Index, Register Register)
{
    public bool IsSignal { get; } = Variable is not Input;

    public bool IsManipulated { get; } = Variable is Input { Manipulated: true };

    public bool IsReadable { get; } = RegisterMap.IsRead(Variable) && !Register.IsWriteOnly;
}

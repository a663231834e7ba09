namespace Chm.Sim.Links;

/// <summary>What one variable's register held when it was read on its own.</summary>
public sealed class RegisterReading
{
    private readonly Register register;
    private readonly ushort[] words;
    private readonly PlausibleRange plausible;

    internal RegisterReading(Register register, ushort[] words, PlausibleRange plausible)
    {
        this.register = register;
        this.words = words;
        this.plausible = plausible;
    }

    /// <summary>The words as they came, in the order of their addresses.</summary>
    public IReadOnlyList<ushort> Words => words;

    /// <summary>The value, with the register's scale and offset.</summary>
    public double Value => register.Decode(words);

    /// <summary>
    /// Whether the value is in its plausible range, and no subnormal float. A round number in the wrong byte order is
    /// one of those, and would pass for zero.
    /// </summary>
    public bool IsPlausible => plausible.FaultOf(Value) is null && !float.IsSubnormal((float)register.RawOf(words));

    /// <summary>The same words, taken in another order.</summary>
    /// <param name="lowWordFirst">As <see cref="Register.LowWordFirst"/>.</param>
    /// <param name="lowByteFirst">As <see cref="Register.LowByteFirst"/>.</param>
    public RegisterReading InOrder(bool lowWordFirst, bool lowByteFirst) =>
        new(register with { LowWordFirst = lowWordFirst, LowByteFirst = lowByteFirst }, words, plausible);
}

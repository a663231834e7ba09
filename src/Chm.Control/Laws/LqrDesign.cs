namespace Chm.Control;

/// <summary>LQR has no design of its own beyond each operating point's <see cref="Regulator"/>.</summary>
internal sealed class LqrDesign(ControlSetup setup) : LawDesign(setup)
{
    public override Law CreateLaw(Sampling sampling, InputHistory history) => new LqrLaw(Setup, sampling);
}

namespace Chm.Tests.Control;

/// <summary>The controllers that a theory can ask <see cref="Controllers"/> for.</summary>
public enum ControllerKind
{
    LinSontag,
    Mpc,
    Lqr,
    Pid,
}

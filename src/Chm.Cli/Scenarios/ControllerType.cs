namespace Chm.Cli.Scenarios;

/// <summary>The values of a controller's <c>type</c>.</summary>
internal enum ControllerType
{
    LinSontag,
    Mpc,
    Lqr,
    Pid,
    Constant,
}

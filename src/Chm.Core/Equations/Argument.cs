namespace Chm.Core.Equations;

/// <summary>The three vectors that a tape reads. For a system they are x, u and p.</summary>
internal enum Argument
{
    First,
    Second,
    Third,
}

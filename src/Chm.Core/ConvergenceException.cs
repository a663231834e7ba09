namespace Chm.Core;

/// <summary>A solver stopped without an answer that can be trusted.</summary>
public sealed class ConvergenceException : Exception
{
    internal ConvergenceException(string message)
        : base(message)
    {
    }
}

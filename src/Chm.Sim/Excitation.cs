namespace Chm.Sim;

/// <summary>How an experiment moves the inputs.</summary>
public enum Excitation
{
    /// <summary>To a new random level after each hold.</summary>
    Steps,

    /// <summary>A pseudo-random binary sequence between two levels.</summary>
    Prbs,
}

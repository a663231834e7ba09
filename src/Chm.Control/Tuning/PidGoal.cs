namespace Chm.Control;

/// <summary>A PID loop whose gains are to be found, and how robust it must be.</summary>
/// <param name="State">The measured state or output y.</param>
/// <param name="Input">The manipulated input u.</param>
public sealed record PidGoal(string State, string Input)
{
    /// <summary>The most that |1/(1 + L)| may reach, for the loop gain L. Near 1.3 is gentle, and 2 is bold.</summary>
    public double MaxSensitivity { get; init; } = 1.6;

    /// <summary>
    /// The most that the controller may amplify noise, from half-ranges of y to half-ranges of u. Null leaves it to
    /// the tuning.
    /// </summary>
    public double? MaxNoiseGain { get; init; }
}

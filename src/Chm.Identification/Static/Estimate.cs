namespace Chm.Identification.Static;

/// <summary>A static model's value at one point.</summary>
/// <param name="Value">The prediction: the physics plus the residual.</param>
/// <param name="Physics">The physics' share of it.</param>
/// <param name="StandardError">
/// The standard error of the prediction itself, without the noise of a new measurement.
/// </param>
/// <param name="IsExtrapolation">Whether an input is outside its range in the training data.</param>
public readonly record struct Estimate(double Value, double Physics, double StandardError, bool IsExtrapolation)
{
    /// <summary>No prediction: an empty cell in a table, and a gap in a curve.</summary>
    internal static Estimate Missing => new(double.NaN, double.NaN, double.NaN, IsExtrapolation: false);

    internal bool IsMissing => double.IsNaN(Value);

    /// <summary>The residual's share of the prediction.</summary>
    internal double Residual => Value - Physics;
}

namespace Chm.Core;

/// <summary>What a logged input does between two rows.</summary>
public enum Between
{
    /// <summary>It keeps its value until the next row, as a controller's output does.</summary>
    Hold,

    /// <summary>It moves in a straight line.</summary>
    Linear,

    /// <summary>It follows a cubic spline, which suits a band-limited signal.</summary>
    Smooth,
}

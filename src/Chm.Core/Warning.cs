namespace Chm.Core;

/// <summary>A reason to doubt a result.</summary>
/// <param name="Code">A stable name for the kind of warning, such as <c>parameter-at-bound</c>.</param>
/// <param name="Message">What was found and what to do about it.</param>
public sealed record Warning(string Code, string Message);

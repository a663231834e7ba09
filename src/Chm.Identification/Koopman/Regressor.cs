namespace Chm.Identification.Koopman;

/// <summary>One entry of Z: an input's scaled deviation times a basis term. With neither, it is 1.</summary>
/// <param name="Input">The index of the input, if it has one.</param>
/// <param name="Term">The index of the term, if it has one.</param>
internal sealed record Regressor(int? Input, int? Term)
{
    public bool IsConstant => Input is null && Term is null;
}

namespace Chm.Identification.Static;

/// <summary>The text that a relation was parsed from, kept for the model's file and the report.</summary>
internal sealed record RelationSource(
    string Equation, IReadOnlyDictionary<string, double> Constants, IReadOnlyDictionary<string, string> Let);

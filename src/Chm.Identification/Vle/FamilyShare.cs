namespace Chm.Identification.Vle;

/// <summary>One family's part of a model: its total weight, and its members with their weights within it.</summary>
internal sealed record FamilyShare(ActivityFamily Family, double Weight, Mixture Mixture);

namespace Chm.Identification.Mixtures;

/// <summary>One physical model: a family, and values for its parameters.</summary>
internal sealed record Member(int Family, double[] Theta);

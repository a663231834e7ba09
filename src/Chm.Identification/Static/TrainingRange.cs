namespace Chm.Identification.Static;

/// <summary>The least and greatest value of one column in the training data.</summary>
internal readonly record struct TrainingRange(double Low, double High)
{
    public static TrainingRange Of(double[] values) => new(values.Min(), values.Max());

    public bool Excludes(double value) => value < Low || value > High;

    public override string ToString() => $"{Text.Number(Low, 8)} to {Text.Number(High, 8)}";
}

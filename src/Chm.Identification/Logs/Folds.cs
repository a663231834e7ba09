namespace Chm.Identification.Logs;

/// <summary>A run of consecutive folds: the parts of the data that cross-validation holds out in turn.</summary>
/// <param name="First">The first fold of the run.</param>
/// <param name="Last">The last, which may be the same.</param>
internal readonly record struct Folds(int First, int Last) : IComparable<Folds>
{
    /// <summary>The number of folds that all data is divided into.</summary>
    public const int Count = 5;

    public bool Contains(int fold) => First <= fold && fold <= Last;

    public int CompareTo(Folds other) => First == other.First ? Last - other.Last : First - other.First;
}

namespace Chm.Core.Equations;

/// <summary>
/// Evaluates a family of equations on one block of rows for many members. Fill the columns and load them, then evaluate
/// and read the outputs for each member in turn. An instance serves one thread.
/// </summary>
internal interface IBatchEvaluator
{
    /// <summary>The buffer for one column of the block: the states, then the inputs.</summary>
    Span<double> Column(int index);

    /// <summary>Announces that the columns hold <paramref name="rows"/> new rows.</summary>
    void Load(int rows);

    /// <summary>Computes every equation at every row, for the member with these coefficients.</summary>
    void Evaluate(ReadOnlySpan<double> coefficients);

    /// <summary>One equation's value at each row, valid until the next evaluation.</summary>
    ReadOnlySpan<double> Output(int index);
}

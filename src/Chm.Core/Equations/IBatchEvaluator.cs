namespace Chm.Core.Equations;

/// <summary>Evaluates a family of equations on one block of rows for many members. An instance serves one thread.</summary>
internal interface IBatchEvaluator
{
    /// <summary>The buffer for one column of the block: the states, then the inputs.</summary>
    Span<double> Column(int index);

    /// <summary>Announces that the columns hold <paramref name="rows"/> new rows.</summary>
    void Load(int rows);

    void Evaluate(ReadOnlySpan<double> coefficients);

    ReadOnlySpan<double> Output(int index);
}

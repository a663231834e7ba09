namespace Chm.Core.Equations;

/// <summary>The batch interface over a system that can only be called one row at a time.</summary>
internal sealed class RowByRowEvaluator(Dynamics dynamics, int capacity) : IBatchEvaluator
{
    private readonly double[] columns = new double[(dynamics.StateCount + dynamics.InputCount) * capacity];
    private readonly double[] outputs = new double[dynamics.StateCount * capacity];
    private int rows;

    public Span<double> Column(int index) => columns.AsSpan(index * capacity, capacity);

    public void Load(int rows) => this.rows = rows;

    public void Evaluate(ReadOnlySpan<double> coefficients)
    {
        int n = dynamics.StateCount;
        Span<double> point = stackalloc double[n + dynamics.InputCount];
        Span<double> rate = stackalloc double[n];
        for (int row = 0; row < rows; row++)
        {
            for (int j = 0; j < point.Length; j++)
            {
                point[j] = columns[(j * capacity) + row];
            }

            dynamics.Rate(point[..n], point[n..], coefficients, rate);
            for (int i = 0; i < n; i++)
            {
                outputs[(i * capacity) + row] = rate[i];
            }
        }
    }

    public ReadOnlySpan<double> Output(int index) => outputs.AsSpan(index * capacity, rows);
}

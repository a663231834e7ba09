using System.Numerics;
using Chm.Core.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Column = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace Chm.Control;

/// <summary>Hautus rank tests of whether the readings can reveal the states and the disturbances.</summary>
internal sealed class Detectability
{
    // With A and each row of C scaled to a norm of 1, a singular value or a rate of decay below this counts as zero.
    private const double Tolerance = 1e-7;

    // Keeps the scaling finite when A or a row is zero.
    private const double LeastNorm = 1e-300;

    // A state is named as part of a mode if its entry in the mode's unit vector is above this.
    private const double NotableShare = 0.1;

    // A likelier place for a disturbance is passed over if it shows less than this share as well as the best one.
    private const double VisibleShare = 0.2;

    private readonly Linearization linear;
    private readonly int[] sensed;
    private readonly int n;

    // [A; C].
    private readonly Matrix<double> stacked;

    public Detectability(Linearization linear, SensorSlopes sensors)
    {
        this.linear = linear;
        sensed = sensors.Sensed;
        n = linear.A.Rows;
        if (sensed.Length == 0)
        {
            throw new InputException(
                "no state is measured, so the setup is undetectable. Remove 'measured: false' from at least one.");
        }

        var a = linear.A.ToMathNet() / Math.Max(SmallMatrices.Norm(linear.A), LeastNorm);
        var c = Matrix<double>.Build.Dense(
            sensed.Length, n, (i, s) => sensors.Rows[sensed[i], s] / Math.Max(sensors.Steepness[sensed[i]], LeastNorm));
        stacked = a.Stack(c);
    }

    /// <param name="names">Every state's name.</param>
    /// <exception cref="InputException">A mode that does not decay is invisible in the readings.</exception>
    public void Require(string[] names)
    {
        var lastingPoles = stacked.SubMatrix(0, n, 0, n).Evd().EigenValues.Where(pole => pole.Real > -Tolerance);
        foreach (var pole in lastingPoles)
        {
            var pencil = stacked.ToComplex() - Matrix<Complex>.Build.DenseDiagonal(stacked.RowCount, n, pole);
            var svd = pencil.Svd();
            if (svd.S[n - 1].Magnitude < Tolerance)
            {
                var hidden = names.Where((_, s) => svd.VT[n - 1, s].Magnitude > NotableShare);
                throw new InputException(
                    $"the setup is undetectable: a mode of {Text.List(hidden)} does not decay and does not show in " +
                    "any measured state or output. Measure one of them.");
            }
        }
    }

    /// <summary>
    /// Chooses one signal's equation to carry a disturbance for each sensor, such that the enlarged system stays
    /// detectable. Constant disturbances are modes at λ = 0, so each must add a new direction to [A, B_d; C, C_d].
    /// </summary>
    public int[] PlaceDisturbances()
    {
        var span = new List<Column>();
        foreach (var column in stacked.EnumerateColumns())
        {
            span.Add(Outside(span, column).Normalize(2));
        }

        int[] candidates = InOrderOfLikelihood();
        var placed = new List<int>();
        while (placed.Count < sensed.Length)
        {
            Column[] novelties = [.. candidates.Select(signal => Outside(span, ColumnOf(signal)))];
            double best = novelties.Max(novelty => novelty.L2Norm());
            int chosen = Array.FindIndex(novelties, novelty => novelty.L2Norm() >= VisibleShare * best);
            placed.Add(candidates[chosen]);
            span.Add(novelties[chosen].Normalize(2));
        }

        return [.. placed];
    }

    // The part of a column that an orthonormal set does not span. A second pass removes what rounding left.
    private static Column Outside(List<Column> span, Column column) =>
        span.Concat(span).Aggregate(column, (rest, unit) => rest - (unit.DotProduct(rest) * unit));

    // A load mostly enters where an input does. A bias is for an output that repeats what earlier sensors tell.
    private int[] InOrderOfLikelihood()
    {
        var states = Enumerable.Range(0, n)
            .OrderByDescending(s => linear.B[s].ContainsAnyExcept(0.0))
            .ThenByDescending(sensed.Contains);
        return [.. states, .. sensed.Where(signal => signal >= n).Reverse()];
    }

    private Column ColumnOf(int signal)
    {
        int row = signal < n ? signal : n + Array.IndexOf(sensed, signal);
        return Column.Build.Dense(stacked.RowCount, i => i == row ? 1 : 0);
    }
}

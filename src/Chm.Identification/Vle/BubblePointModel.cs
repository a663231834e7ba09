using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Identification.LeastSquares;
using Chm.Identification.Mixtures;

namespace Chm.Identification.Vle;

/// <summary>Predicts y and ln P from x and T by one family, as its classical fit does.</summary>
/// <param name="binary">The components, with that family alone.</param>
internal sealed class BubblePointModel(Binary binary) : IRowModel
{
    private const int XColumn = 0, TColumn = 1, FirstSignal = 2;
    private const int VaporSignal = 0, PressureSignal = 1, SignalCount = 2;

    /// <summary>The estimates and errors at a classical fit.</summary>
    /// <param name="classical">The fit, which has one family with one member.</param>
    /// <param name="measurements">The data that it was fitted to.</param>
    public static SingleFit Examine(VleModel classical, Measurement[] measurements)
    {
        var (family, _, mixture) = classical.Shares[0];
        var binary = new Binary(classical.First, classical.Second, [family], [[.. mixture.Parameters]]);
        var rows = Array.FindAll(measurements, row => row.IsMixture);
        double[][] columns = [Of(row => row.X), Of(row => row.T), Of(row => row.Y), Of(row => Math.Log(row.P))];
        var problem = new RowProblem(mixture.Parameters, () => new BubblePointModel(binary), FirstSignal, SignalCount);
        var fitter = new SingleFitter(problem, new Chunk(columns, new long[rows.Length]));
        return fitter.FitNear([.. mixture.Members[0]]);

        double[] Of(Converter<Measurement, double> value) => Array.ConvertAll(rows, value);
    }

    public void Predict(Chunk rows, int first, int count, double[][] thetas, Matrix[] values)
    {
        for (int j = 0; j < thetas.Length; j++)
        {
            var member = new Member(Family: 0, thetas[j]);
            for (int r = 0; r < count; r++)
            {
                var at = new Measurement { X = rows.Columns[XColumn][first + r], T = rows.Columns[TColumn][first + r] };
                var predicted = Equilibrium.Of(binary.First, binary.Second, at.X, at.T, binary.Excess(member, at));
                values[VaporSignal][j, r] = predicted.Y;
                values[PressureSignal][j, r] = Math.Log(predicted.P);
            }
        }
    }
}

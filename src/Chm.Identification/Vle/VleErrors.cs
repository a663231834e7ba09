using Chm.Core.Numerics;

namespace Chm.Identification.Vle;

/// <summary>RMS errors of bubble points at the measured x and T.</summary>
/// <param name="Y">The error in y.</param>
/// <param name="Pressure">The error in ln P, which is the relative error in P.</param>
public readonly record struct VleErrors(double Y, double Pressure)
{
    internal static VleErrors Of(Measurement[] rows, VleModel model) =>
        Of(rows, Array.ConvertAll(rows, row => model.At(row.X, row.T)));

    internal static VleErrors Of(Measurement[] rows, Equilibrium[] predicted)
    {
        double[] inVapor = [.. rows.IndicesWhere(row => row.HasVapor).Select(r => predicted[r].Y - rows[r].Y)];
        double[] inPressure = [.. rows.Select((row, r) => Math.Log(predicted[r].P / row.P))];
        return new VleErrors(VectorMath.Rms(inVapor), VectorMath.Rms(inPressure));
    }
}

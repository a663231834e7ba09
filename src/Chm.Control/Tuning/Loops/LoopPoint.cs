using System.Numerics;

namespace Chm.Control;

/// <summary>A sampled plant's response at one frequency.</summary>
/// <param name="Frequency">ω.</param>
/// <param name="Difference">(1 − z⁻¹)/h, which is what a backward difference has in place of s.</param>
/// <param name="Plant">P(z), by rows: from each loop's input to each loop's signal, in half-ranges.</param>
internal sealed record LoopPoint(double Frequency, Complex Difference, Complex[] Plant)
{
    private readonly Complex sum = 1 / Difference;

    /// <summary>C(z) of the law that <see cref="PidLaw"/> runs.</summary>
    public Complex Controller(in PidGains gains)
    {
        var withoutDerivative = gains.Kp + (gains.Ki * sum);
        return gains.Kd == 0 ? withoutDerivative : withoutDerivative + (gains.Kd / (sum + gains.FilterTime));
    }

    /// <summary>Writes the sensitivity S = (I + P·C)⁻¹, by rows. S_ii is 1/(1 + L) for loop i among the rest.</summary>
    /// <returns>det(I + P·C), whose zeros are the closed loop's poles.</returns>
    public Complex Close(ReadOnlySpan<PidGains> gains, Span<Complex> sensitivity)
    {
        int loops = gains.Length;
        for (int j = 0; j < loops; j++)
        {
            var controller = Controller(gains[j]);
            for (int i = 0; i < loops; i++)
            {
                sensitivity[(i * loops) + j] = Plant[(i * loops) + j] * controller;
            }

            sensitivity[(j * loops) + j] += 1;
        }

        return ComplexMatrices.Invert(sensitivity, loops);
    }

    /// <summary>1 + L for one loop while the others are open.</summary>
    public Complex CloseAlone(ReadOnlySpan<PidGains> gains, int loop) =>
        1 + (Plant[(loop * gains.Length) + loop] * Controller(gains[loop]));
}

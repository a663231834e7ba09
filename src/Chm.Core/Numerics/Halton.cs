namespace Chm.Core.Numerics;

/// <summary>Low-discrepancy points in the unit cube.</summary>
internal static class Halton
{
    public static double[][] Points(int count, int dimensions)
    {
        // Neighbouring large bases move in step, so each base's digits are scrambled by a multiplier of its own.
        int[] bases = [.. Enumerable.Range(2, int.MaxValue - 2).Where(IsPrime).Take(dimensions)];
        int[] multipliers = [.. bases.Select(b => b < 5 ? 1 : 1 + (int)((b - 1) * (Math.Sqrt(b) % 1)))];
        var points = new double[count][];
        for (int i = 0; i < count; i++)
        {
            points[i] = new double[dimensions];
            for (int d = 0; d < dimensions; d++)
            {
                double place = 1;
                for (int rest = i + 1; rest > 0; rest /= bases[d])
                {
                    place /= bases[d];
                    points[i][d] += place * (rest % bases[d] * multipliers[d] % bases[d]);
                }
            }
        }

        return points;
    }

    private static bool IsPrime(int n) => Enumerable.Range(2, (int)Math.Sqrt(n) - 1).All(k => n % k != 0);
}

namespace Chm.Core.Numerics;

/// <summary>
/// Low-discrepancy points in the unit cube. Each dimension has a prime base, and the coordinate of point n is the
/// digits of n in that base, mirrored about the point: 6 is 110 in base 2, and gives 0.011.
/// </summary>
internal static class Halton
{
    private const int SmallestScrambledBase = 5;

    public static double[][] Points(int count, int dimensions)
    {
        int[] primes = FirstPrimes(dimensions);
        var points = new double[count][];
        for (int i = 0; i < count; i++)
        {
            points[i] = new double[dimensions];
            for (int d = 0; d < dimensions; d++)
            {
                points[i][d] = MirroredDigits(i + 1, primes[d]);
            }
        }

        return points;
    }

    private static double MirroredDigits(int number, int radix)
    {
        int multiplier = Scrambler(radix);
        double result = 0;
        double placeValue = 1;
        for (int rest = number; rest > 0; rest /= radix)
        {
            int digit = rest % radix;
            placeValue /= radix;
            result += placeValue * (digit * multiplier % radix);
        }

        return result;
    }

    // Neighbouring large bases move in step, so each base's digits are scrambled by a multiplier of its own.
    // The fractional part of √base spreads those multipliers over 1 … base − 1.
    private static int Scrambler(int radix) =>
        radix < SmallestScrambledBase ? 1 : 1 + (int)((radix - 1) * (Math.Sqrt(radix) % 1));

    private static int[] FirstPrimes(int count)
    {
        var primes = new List<int>();
        for (int candidate = 2; primes.Count < count; candidate++)
        {
            if (primes.TrueForAll(prime => candidate % prime != 0))
            {
                primes.Add(candidate);
            }
        }

        return [.. primes];
    }
}

using System.Numerics;
using System.Text.Json.Nodes;
using BenchmarkDotNet.Attributes;
using Chm.Core.Numerics;

namespace Chm.Bench;

/// <summary>
/// The Gram matrix of 100 members over one block of 256 rows and two states, beside bare multiply-adds.
/// </summary>
public class BigProduct
{
    private const int Members = 100;
    private const int Length = 512;
    private const int Rounds = 100_000;

    // Enough independent sums to hide the instruction's latency.
    private const int Chains = 10;

    // A multiply-add counts as two operations, and only one triangle of the Gram matrix is computed.
    private const double ProductGigaflop = 1e-9 * Members * (Members + 1) * Length;
    private const double PeakGigaflopPerLane = 1e-9 * 2 * Chains * Rounds;

    private readonly Matrix errors = Matrix.Build(Members, Length, (i, j) => Math.Sin(i + (7 * j)));
    private readonly Matrix gram = new(Members, Members);

    /// <summary>Both rates, in GFLOP/s.</summary>
    public static JsonObject Report()
    {
        if (Setup.Measure<BigProduct>() is not [var product, var peak])
        {
            return [];
        }

        return new JsonObject
        {
            ["product"] = ProductGigaflop / product.Seconds(),
            ["peak"] = PeakGigaflopPerLane * Vector<double>.Count / peak.Seconds(),
        };
    }

    [Benchmark]
    public void Product() => Dense.AddProducts(errors, errors, Length, gram);

    /// <summary>Each of the <see cref="Chains"/> is a local of its own, so that it stays in a register.</summary>
    [Benchmark]
    public double Peak()
    {
        var x = new Vector<double>(errors[1, 1]);
        var a = x;
        var b = a + x;
        var c = b + x;
        var d = c + x;
        var e = d + x;
        var f = e + x;
        var g = f + x;
        var h = g + x;
        var i = h + x;
        var j = i + x;
        for (int round = 0; round < Rounds; round++)
        {
            a = Vector.MultiplyAddEstimate(x, x, a);
            b = Vector.MultiplyAddEstimate(x, x, b);
            c = Vector.MultiplyAddEstimate(x, x, c);
            d = Vector.MultiplyAddEstimate(x, x, d);
            e = Vector.MultiplyAddEstimate(x, x, e);
            f = Vector.MultiplyAddEstimate(x, x, f);
            g = Vector.MultiplyAddEstimate(x, x, g);
            h = Vector.MultiplyAddEstimate(x, x, h);
            i = Vector.MultiplyAddEstimate(x, x, i);
            j = Vector.MultiplyAddEstimate(x, x, j);
        }

        return Vector.Sum(a + b + c + d + e + f + g + h + i + j);
    }
}

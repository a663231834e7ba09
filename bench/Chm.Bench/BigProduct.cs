using System.Numerics;
using System.Text.Json.Nodes;
using BenchmarkDotNet.Attributes;
using Chm.Core.Numerics;

namespace Chm.Bench;

/// <summary>The Gram matrix of 100 members over one block of 256 rows and two states, beside bare multiply-adds.</summary>
public class BigProduct
{
    private const int Members = 100, Length = 512, Rounds = 100_000;

    private readonly Matrix errors = Matrix.Build(Members, Length, (i, j) => Math.Sin(i + (7 * j))), gram = new(Members, Members);

    public static JsonObject Report() => Setup.Measure<BigProduct>() is [var product, var peak]
        ? new() { ["product"] = 1e-9 * Members * (Members + 1) * Length / product.Seconds(), ["peak"] = 1e-9 * 2 * 10 * Vector<double>.Count * Rounds / peak.Seconds() }
        : [];

    [Benchmark]
    public void Product() => Dense.AddProducts(errors, errors, Length, gram);

    /// <summary>Ten independent chains, which is enough to hide the instruction's latency.</summary>
    [Benchmark]
    public double Peak()
    {
        Vector<double> x = new(errors[1, 1]), a = x, b = a + x, c = b + x, d = c + x, e = d + x, f = e + x, g = f + x, h = g + x, i = h + x, j = i + x;
        for (int round = 0; round < Rounds; round++)
        {
            (a, b, c, d, e) = (Vector.MultiplyAddEstimate(x, x, a), Vector.MultiplyAddEstimate(x, x, b), Vector.MultiplyAddEstimate(x, x, c), Vector.MultiplyAddEstimate(x, x, d), Vector.MultiplyAddEstimate(x, x, e));
            (f, g, h, i, j) = (Vector.MultiplyAddEstimate(x, x, f), Vector.MultiplyAddEstimate(x, x, g), Vector.MultiplyAddEstimate(x, x, h), Vector.MultiplyAddEstimate(x, x, i), Vector.MultiplyAddEstimate(x, x, j));
        }

        return Vector.Sum(a + b + c + d + e + f + g + h + i + j);
    }
}

using Chm.Core.Numerics;

namespace Chm.Core.Equations;

/// <summary>A system given as code.</summary>
internal sealed class DelegateDynamics(IEnumerable<State> states, IEnumerable<Input> inputs, RateFunction function, IEnumerable<Parameter>? parameters, IReadOnlyDictionary<string, double>? constants)
    : Dynamics(states, inputs, parameters, constants)
{
    internal override void Rate(ReadOnlySpan<double> x, ReadOnlySpan<double> u, ReadOnlySpan<double> p, Span<double> rate) => function(x[..StateCount], u, p, rate[..StateCount]);

    /// <summary>Code cannot be inspected, so the split is compared with the function at sampled points.</summary>
    internal override void RequireInputAffine()
    {
        int n = StateCount;
        double[] fields = new double[n * (InputCount + 1)], rate = new double[n];
        foreach (double[] point in Halton.Points(32, n + InputCount))
        {
            double[] x = States.At(point), u = Inputs.At(point[n..]);
            Fields(x, Coefficients, fields);
            Evaluate(x, u, rate);
            for (int i = 0; i < n; i++)
            {
                double[] terms = [fields[i], .. u.Select((value, k) => (value - NominalInput[k]) * fields[((k + 1) * n) + i])];
                if (Math.Abs(terms.Sum() - rate[i]) > 1e-7 * terms.Sum(Math.Abs))
                {
                    throw new InputException($"the rate of {States[i].Name} is not affine in the inputs. Write it as f0(x) + Σ u·f(x).");
                }
            }
        }
    }
}

using Chm.Core.Numerics;

namespace Chm.Core.Equations;

/// <summary>A system given as code.</summary>
internal sealed class DelegateDynamics : Dynamics
{
    private const int SampledPoints = 32;

    // Relative to the sizes of the terms, and well above their rounding.
    private const double AffineTolerance = 1e-7;

    private readonly RateFunction function;

    public DelegateDynamics(
        IEnumerable<State> states,
        IEnumerable<Input> inputs,
        RateFunction function,
        IEnumerable<Parameter>? parameters,
        IReadOnlyDictionary<string, double>? constants,
        OutputText outputs)
        : base(states, inputs, parameters, constants)
    {
        this.function = function;
        if (outputs.Equations.Count > 0)
        {
            SetOutputs(outputs, outputs.Parse(new Scope([.. States.Names(), .. Inputs.Names(), .. CoefficientNames])));
        }
    }

    internal override void Rate(
        ReadOnlySpan<double> x, ReadOnlySpan<double> u, ReadOnlySpan<double> p, Span<double> rate) =>
        function(x[..StateCount], u, p, rate[..StateCount]);

    /// <summary>Code cannot be inspected, so the split is compared with the function at sampled points.</summary>
    internal override NonAffineTerm? FindNonAffineTerm()
    {
        double[] fields = new double[StateCount * (InputCount + 1)];
        double[] rate = new double[StateCount];
        foreach (double[] fractions in Halton.Points(SampledPoints, StateCount + InputCount))
        {
            double[] x = States.At(fractions);
            double[] u = Inputs.At(fractions[StateCount..]);
            Fields(x, Coefficients, fields);
            Evaluate(x, u, rate);

            for (int i = 0; i < StateCount; i++)
            {
                double[] terms = TermsOfSplit(i, fields, u);
                if (Math.Abs(terms.Sum() - rate[i]) > AffineTolerance * terms.Sum(Math.Abs))
                {
                    return new(States[i].Name, $"the rate of {States[i].Name}, which is not affine in the inputs");
                }
            }
        }

        return null;
    }

    private protected override Dynamics With(OutputText outputs) =>
        new DelegateDynamics(States, Inputs, function, Parameters, Constants, outputs);

    /// <summary>The terms of f₀ + Σ (u_k − nominal_k)·f_k, for one state.</summary>
    private double[] TermsOfSplit(int state, double[] fields, double[] u)
    {
        double[] terms = new double[InputCount + 1];
        terms[0] = fields[state];
        for (int k = 0; k < InputCount; k++)
        {
            terms[k + 1] = (u[k] - NominalInput[k]) * fields[((k + 1) * StateCount) + state];
        }

        return terms;
    }
}

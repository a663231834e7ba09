using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>A model's rate and Jacobians at a point, with every state and manipulated input measured in half-ranges.</summary>
internal sealed class Linearization(Dynamics model, Dynamics frame)
{
    private readonly Matrix jacobian = new(model.StateCount, model.StateCount + model.InputCount);
    private readonly ZeroOrderHold hold = new(model.StateCount);

    public double[] Rate { get; } = new double[model.StateCount];

    public Matrix A { get; } = new(model.StateCount, model.StateCount);

    public Matrix B { get; } = new(model.StateCount, frame.Manipulated.Length);

    /// <summary>False if the model has no finite value or slope there.</summary>
    public bool At(ReadOnlySpan<double> x, ReadOnlySpan<double> u, ReadOnlySpan<double> coefficients)
    {
        model.Rate(x, u, coefficients, Rate);
        model.Jacobian(x, u, coefficients, jacobian.Data);
        double[] scale = frame.StateScale;
        int[] manipulated = frame.Manipulated;
        double poison = 0;
        for (int i = 0; i < scale.Length; i++)
        {
            double inverse = 1 / scale[i];
            poison += Rate[i] *= inverse;
            for (int j = 0; j < scale.Length; j++)
            {
                poison += A[i, j] = jacobian[i, j] * scale[j] * inverse;
            }

            for (int k = 0; k < manipulated.Length; k++)
            {
                poison += B[i, k] = jacobian[i, scale.Length + manipulated[k]] * frame.InputScale[manipulated[k]] * inverse;
            }
        }

        return double.IsFinite(poison);
    }

    /// <summary>Writes the matrices of x⁺ = A·x + B·u for a held input, and returns Φ, which carries a held rate over the step.</summary>
    public Matrix Discretize(double step, Matrix a, Matrix b)
    {
        hold.Compute(A, step, a);
        SmallMatrices.Multiply(hold.Integral, B, b);
        return hold.Integral;
    }
}

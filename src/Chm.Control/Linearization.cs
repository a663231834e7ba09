using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>
/// A model's rate and Jacobians at a point, with every state and manipulated input measured in half-ranges.
/// </summary>
internal sealed class Linearization(Dynamics model, Dynamics frame)
{
    private readonly Matrix jacobian = new(model.StateCount, model.StateCount + model.InputCount);
    private readonly ZeroOrderHold hold = new(model.StateCount);

    /// <summary>f.</summary>
    public double[] Rate { get; } = new double[model.StateCount];

    /// <summary>∂f/∂x.</summary>
    public Matrix A { get; } = new(model.StateCount, model.StateCount);

    /// <summary>∂f/∂u, for the manipulated inputs.</summary>
    public Matrix B { get; } = new(model.StateCount, frame.Manipulated.Length);

    /// <summary>Linearises at a point. False if the model has no finite value or slope there.</summary>
    public bool At(ReadOnlySpan<double> x, ReadOnlySpan<double> u, ReadOnlySpan<double> coefficients)
    {
        model.Rate(x, u, coefficients, Rate);
        model.Jacobian(x, u, coefficients, jacobian.Data);
        double[] stateScale = frame.StateScale;
        int[] manipulated = frame.Manipulated;
        int n = stateScale.Length;

        // The sum is finite only if every entry is, which spares a test of each.
        double sum = 0;
        for (int i = 0; i < n; i++)
        {
            double inverse = 1 / stateScale[i];
            Rate[i] *= inverse;
            sum += Rate[i];
            for (int j = 0; j < n; j++)
            {
                double slope = jacobian[i, j] * stateScale[j] * inverse;
                A[i, j] = slope;
                sum += slope;
            }

            for (int j = 0; j < manipulated.Length; j++)
            {
                int k = manipulated[j];
                double slope = jacobian[i, n + k] * frame.InputScale[k] * inverse;
                B[i, j] = slope;
                sum += slope;
            }
        }

        return double.IsFinite(sum);
    }

    /// <summary>Writes the matrices of x⁺ = a·x + b·u for an input that is held over the step.</summary>
    /// <returns>Φ, which carries a held rate over the step. The next call overwrites it.</returns>
    public Matrix Discretize(double step, Matrix a, Matrix b)
    {
        hold.Compute(A, step, a);
        SmallMatrices.Multiply(hold.Integral, B, b);
        return hold.Integral;
    }
}

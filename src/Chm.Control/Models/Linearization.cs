using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>
/// A model's rate and Jacobians at a point, with every state and manipulated input measured in half-ranges.
/// </summary>
internal sealed class Linearization
{
    // A lever is flat if its slopes are this small beside the others.
    private const double FlatShare = 1e-7;

    private readonly Dynamics model, frame;
    private readonly int[] levers;
    private readonly double[] leverScale;
    private readonly bool takesDrives;
    private readonly Matrix jacobian;
    private readonly ZeroOrderHold hold;
    private readonly double[] moved, atLow, atHigh;

    /// <summary>The model at rest, where a delayed input equals the input. B is for the manipulated inputs.</summary>
    public Linearization(Dynamics model, Dynamics frame)
        : this(model, frame, frame.Manipulated, takesDrives: false)
    {
    }

    private Linearization(Dynamics model, Dynamics frame, int[] levers, bool takesDrives)
    {
        this.model = model;
        this.frame = frame;
        this.levers = levers;
        this.takesDrives = takesDrives;
        leverScale = [.. levers.Select(drive => frame.InputScale[model.InputOf(drive)])];

        int n = model.StateCount;
        jacobian = new Matrix(n, takesDrives ? model.SlopeWidth : n + model.InputCount);
        hold = new ZeroOrderHold(n);
        moved = new double[model.DriveCount];
        atLow = new double[n];
        atHigh = new double[n];
        Rate = new double[n];
        A = new Matrix(n, n);
        B = new Matrix(n, levers.Length);
    }

    /// <summary>f.</summary>
    public double[] Rate { get; }

    /// <summary>∂f/∂x.</summary>
    public Matrix A { get; }

    /// <summary>∂f/∂u, with a column for each lever.</summary>
    public Matrix B { get; }

    /// <summary>The model with a value of its own for each drive. B is for the drives that are listed.</summary>
    public static Linearization OfDrives(Dynamics model, Dynamics frame, int[] levers) =>
        new(model, frame, levers, takesDrives: model.Delays.Count > 0);

    /// <summary>Linearises at a point. False if the model has no finite value or slope there.</summary>
    public bool At(ReadOnlySpan<double> x, ReadOnlySpan<double> u, ReadOnlySpan<double> coefficients)
    {
        bool hasRate = RateAt(x, u, coefficients);
        return SlopesAt(x, u, coefficients) && hasRate;
    }

    /// <summary>Writes <see cref="Rate"/> alone. False if it is not finite.</summary>
    public bool RateAt(ReadOnlySpan<double> x, ReadOnlySpan<double> u, ReadOnlySpan<double> coefficients)
    {
        Evaluate(x, u, coefficients, Rate);

        // The sum is finite only if every entry is, which spares a test of each.
        double sum = 0;
        for (int i = 0; i < Rate.Length; i++)
        {
            Rate[i] /= frame.StateScale[i];
            sum += Rate[i];
        }

        return double.IsFinite(sum);
    }

    /// <summary>Writes <see cref="A"/> and <see cref="B"/> alone. False if they are not finite.</summary>
    public bool SlopesAt(ReadOnlySpan<double> x, ReadOnlySpan<double> u, ReadOnlySpan<double> coefficients)
    {
        if (takesDrives)
        {
            model.RateSlopes(x, u, coefficients, jacobian.Data);
        }
        else
        {
            model.Jacobian(x, u[..model.InputCount], coefficients, jacobian.Data);
        }

        double size = ScaleSlopes();
        for (int j = 0; j < levers.Length; j++)
        {
            if (Strength(j) <= FlatShare * size)
            {
                TakeSecant(j, x, u, coefficients);
            }
        }

        return double.IsFinite(size);
    }

    /// <summary>Writes the matrices of x⁺ = a·x + b·u for an input that is held over the step.</summary>
    /// <returns>Φ, which carries a held rate over the step. The next call overwrites it.</returns>
    public Matrix Discretize(double step, Matrix a, Matrix b)
    {
        hold.Compute(A, step, a);
        SmallMatrices.Multiply(hold.Integral, B, b);
        return hold.Integral;
    }

    private void Evaluate(
        ReadOnlySpan<double> x, ReadOnlySpan<double> u, ReadOnlySpan<double> coefficients, Span<double> rate)
    {
        if (takesDrives)
        {
            model.DrivenRate(x, u, coefficients, rate);
        }
        else
        {
            model.Rate(x, u[..model.InputCount], coefficients, rate);
        }
    }

    // Returns the sum of the slopes' magnitudes.
    private double ScaleSlopes()
    {
        double[] stateScale = frame.StateScale;
        int n = stateScale.Length;
        double size = 0;
        for (int i = 0; i < n; i++)
        {
            double inverse = 1 / stateScale[i];
            for (int j = 0; j < n; j++)
            {
                double slope = jacobian[i, j] * stateScale[j] * inverse;
                A[i, j] = slope;
                size += Math.Abs(slope);
            }

            for (int j = 0; j < levers.Length; j++)
            {
                double slope = jacobian[i, n + levers[j]] * leverScale[j] * inverse;
                B[i, j] = slope;
                size += Math.Abs(slope);
            }
        }

        return size;
    }

    private double Strength(int lever)
    {
        double sum = 0;
        for (int i = 0; i < B.Rows; i++)
        {
            sum += Math.Abs(B[i, lever]);
        }

        return sum;
    }

    // In a dead zone, or at the zero of u³, the tangent says that an input does nothing. The secant across its range
    // says which way to move it.
    private void TakeSecant(
        int lever, ReadOnlySpan<double> x, ReadOnlySpan<double> u, ReadOnlySpan<double> coefficients)
    {
        int drive = levers[lever];
        var input = frame.Inputs[model.InputOf(drive)];
        u.CopyTo(moved);
        moved[drive] = input.Low;
        Evaluate(x, moved, coefficients, atLow);
        moved[drive] = input.High;
        Evaluate(x, moved, coefficients, atHigh);
        if (!VectorMath.AllFinite(atLow) || !VectorMath.AllFinite(atHigh))
        {
            return;
        }

        for (int i = 0; i < B.Rows; i++)
        {
            B[i, lever] = (atHigh[i] - atLow[i]) / (2 * frame.StateScale[i]);
        }
    }
}

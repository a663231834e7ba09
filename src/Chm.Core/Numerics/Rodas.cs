namespace Chm.Core.Numerics;

/// <summary>
/// One step of the Rosenbrock method RODAS, with its interpolant. The coefficients are Hairer and Wanner's.
/// </summary>
/// <remarks>
/// With J = ∂F/∂y at the start, stage i solves (I/(γh) − J)·uᵢ = F(y + Σ Aᵢⱼuⱼ) + Σ Cᵢⱼuⱼ/h, so one factorisation
/// serves all six. The last stage is taken at the solution of order 3 and corrects it to order 4, which makes that
/// stage the estimate of the error too.
/// </remarks>
/// <param name="system">The equations.</param>
/// <param name="size">The length of y.</param>
/// <param name="scale">The states' typical excursions. Later entries are quadratures, on which no rate depends.</param>
internal sealed class Rodas(IOdeSystem system, int size, double[] scale)
{
    private const int StageCount = 6;
    private const double Gamma = 0.25;

    // A difference step is relative to its state, counted as no more than its scale and no less than a small share
    // of it. A little is added so that a state far from zero does not lose the step to rounding.
    private const double RelativeDifferenceStep = 1e-6;
    private const double SmallestShareOfScale = 1e-3;
    private const double AboveRounding = 1e-10;

    private static readonly double[][] A =
    [
        [],
        [1.544],
        [0.9466785280815826, 0.2557011698983284],
        [3.314825187068521, 2.896124015972201, 0.9986419139977817],
        [1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950],
        [1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950, 1],
    ];

    private static readonly double[][] C =
    [
        [],
        [-5.6688],
        [-2.430093356833875, -0.2063599157091915],
        [-0.1073529058151375, -9.594562251023355, -20.47028614809616],
        [7.496443313967647, -10.24680431464352, -33.99990352819905, 11.70890893206160],
        [8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136, -6.058818238834054],
    ];

    // The weights of the first five stages in the interpolant.
    private static readonly double[] Quadratic =
        [10.12623508344586, -7.487995877610167, -34.80091861555747, -7.992771707568823, 1.025137723295662];

    private static readonly double[] Cubic =
        [-0.6762803392801253, 6.087714651680015, 16.43084320892478, 24.76722511418386, -6.594389125716872];

    private readonly Matrix stageSystem = new(size, size);
    private readonly int[] pivots = new int[size];
    private readonly Matrix stages = new(StageCount, size);
    private readonly double[] point = new double[size];
    private readonly double[] rateAbove = new double[size];
    private readonly double[] rateBelow = new double[size];
    private readonly double[] error = new double[size];

    /// <summary>A bound on the eigenvalues of the last Jacobian: its largest column sum, in scaled states.</summary>
    public double JacobianNorm { get; private set; }

    /// <summary>
    /// Writes the new point and its rate, and returns the estimate of the local error. That is NaN if the stages
    /// cannot be solved for at this step size.
    /// </summary>
    public double[] Attempt(double[] from, double[] rate, double h, double[] to, double[] endRate)
    {
        if (!TryFactorStageSystem(from, h))
        {
            Array.Fill(error, double.NaN);
            return error;
        }

        rate.CopyTo(stages[0]);
        SmallMatrices.Solve(stageSystem, pivots, stages[0]);
        for (int i = 1; i < StageCount; i++)
        {
            SolveStage(i, from, h);
        }

        stages[StageCount - 1].CopyTo(error);
        VectorMath.Add(point, error, to);
        system.Rate(to, endRate);
        return error;
    }

    /// <summary>The solution at the fraction <paramref name="s"/> of the last step: the chord, plus a bend.</summary>
    public void Interpolate(double[] from, double[] to, double s, Span<double> result)
    {
        for (int i = 0; i < size; i++)
        {
            double bend = 0;
            for (int j = 0; j < Quadratic.Length; j++)
            {
                bend += (Quadratic[j] + (s * Cubic[j])) * stages[j, i];
            }

            result[i] = ((1 - s) * from[i]) + (s * (to[i] + ((1 - s) * bend)));
        }
    }

    /// <summary>Finds uᵢ, and leaves the point at which it was taken in <see cref="point"/>.</summary>
    private void SolveStage(int i, double[] from, double h)
    {
        from.CopyTo(point, 0);
        for (int j = 0; j < i; j++)
        {
            VectorMath.AddScaled(A[i][j], stages[j], point);
        }

        var stage = stages[i];
        system.Rate(point, stage);
        for (int j = 0; j < i; j++)
        {
            VectorMath.AddScaled(C[i][j] / h, stages[j], stage);
        }

        SmallMatrices.Solve(stageSystem, pivots, stage);
    }

    /// <summary>Factors I/(γh) − J.</summary>
    private bool TryFactorStageSystem(double[] y, double h)
    {
        WriteNegatedJacobian(y, stageSystem);
        JacobianNorm = ScaledNorm(stageSystem);
        for (int i = 0; i < size; i++)
        {
            stageSystem[i, i] += 1 / (Gamma * h);
        }

        return SmallMatrices.Factor(stageSystem, pivots);
    }

    // The method's order needs an accurate J, so the differences are central.
    private void WriteNegatedJacobian(double[] y, Matrix matrix)
    {
        Array.Clear(matrix.Data);
        y.CopyTo(point, 0);
        for (int j = 0; j < scale.Length; j++)
        {
            double magnitude = Math.Min(scale[j], Math.Abs(y[j]) + (SmallestShareOfScale * scale[j]));
            double delta = (RelativeDifferenceStep * magnitude) + (AboveRounding * Math.Abs(y[j]));

            point[j] = y[j] + delta;
            system.Rate(point, rateAbove);
            point[j] = y[j] - delta;
            system.Rate(point, rateBelow);
            point[j] = y[j];

            for (int i = 0; i < size; i++)
            {
                matrix[i, j] = (rateBelow[i] - rateAbove[i]) / (2 * delta);
            }
        }
    }

    private double ScaledNorm(Matrix jacobian)
    {
        double norm = 0;
        for (int j = 0; j < scale.Length; j++)
        {
            double columnSum = 0;
            for (int i = 0; i < scale.Length; i++)
            {
                columnSum += Math.Abs(jacobian[i, j]) * scale[j] / scale[i];
            }

            norm = Math.Max(norm, columnSum);
        }

        return norm;
    }
}

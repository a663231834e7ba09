namespace Chm.Core.Numerics;

/// <summary>One step of the Rosenbrock method RODAS, with its interpolant. The coefficients are Hairer and Wanner's.</summary>
internal sealed class Rodas(IOdeSystem system, int size, double[] scale)
{
    private const double Gamma = 0.25;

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

    private static readonly double[] Quadratic = [10.12623508344586, -7.487995877610167, -34.80091861555747, -7.992771707568823, 1.025137723295662];
    private static readonly double[] Cubic = [-0.6762803392801253, 6.087714651680015, 16.43084320892478, 24.76722511418386, -6.594389125716872];

    private readonly Matrix iteration = new(size, size), stages = new(6, size);
    private readonly int[] pivots = new int[size];
    private readonly double[] error = new double[size];

    /// <summary>A bound on the eigenvalues of the last Jacobian.</summary>
    public double JacobianNorm { get; private set; }

    /// <summary>Writes the new point and its rate, and returns the estimate of the local error.</summary>
    public double[] Attempt(double[] from, double[] rate, double h, double[] to, double[] endRate)
    {
        if (!Factor(from, h, to, endRate))
        {
            Array.Fill(error, double.NaN);
            return error;
        }

        for (int s = 0; s < 6; s++)
        {
            var stage = stages[s];
            from.CopyTo(to, 0);
            for (int j = 0; j < s; j++)
            {
                VectorMath.AddScaled(A[s][j], stages[j], to);
            }

            if (s == 0)
            {
                rate.CopyTo(stage);
            }
            else
            {
                system.Rate(to, stage);
            }

            for (int j = 0; j < s; j++)
            {
                VectorMath.AddScaled(C[s][j] / h, stages[j], stage);
            }

            SmallMatrices.Solve(iteration, pivots, stage);
        }

        stages[5].CopyTo(error);
        VectorMath.Add(to, error, to);
        system.Rate(to, endRate);
        return error;
    }

    /// <summary>The solution at the fraction <paramref name="s"/> of the last step.</summary>
    public void Interpolate(double[] from, double[] to, double s, Span<double> result)
    {
        for (int i = 0; i < size; i++)
        {
            double bend = 0;
            for (int j = 0; j < 5; j++)
            {
                bend += (Quadratic[j] + (s * Cubic[j])) * stages[j, i];
            }

            result[i] = ((1 - s) * from[i]) + (s * (to[i] + ((1 - s) * bend)));
        }
    }

    // Factors I/(γh) − J. The method's order needs an accurate J, so the differences are central.
    private bool Factor(double[] y, double h, double[] point, double[] above)
    {
        Array.Clear(iteration.Data);
        y.CopyTo(point, 0);
        JacobianNorm = 0;
        for (int j = 0; j < scale.Length; j++)
        {
            double delta = (1e-6 * Math.Min(scale[j], Math.Abs(y[j]) + (1e-3 * scale[j]))) + (1e-10 * Math.Abs(y[j])), column = 0;
            point[j] = y[j] + delta;
            system.Rate(point, above);
            point[j] = y[j] - delta;
            system.Rate(point, error);
            point[j] = y[j];
            for (int i = 0; i < size; i++)
            {
                iteration[i, j] = (error[i] - above[i]) / (2 * delta);
                column += i < scale.Length ? Math.Abs(iteration[i, j]) * scale[j] / scale[i] : 0;
            }

            JacobianNorm = Math.Max(JacobianNorm, column);
        }

        for (int i = 0; i < size; i++)
        {
            iteration[i, i] += 1 / (Gamma * h);
        }

        return SmallMatrices.Factor(iteration, pivots);
    }
}

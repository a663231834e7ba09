using Chm.Core.Numerics;

namespace Chm.Identification.Trajectories.Simulation;

/// <summary>Brings some states to rest, ẋ = 0, while the other states and the drives stand still.</summary>
internal static class RestState
{
    private const int MostSteps = 200;

    // A step that succeeds makes the next this much longer. One that fails takes back two such factors.
    private const double Lengthening = 4;

    // In steps of the log. An implicit Euler step this long is Newton's.
    private const double NewtonStep = 1e12;

    // In half-ranges.
    private const double Converged = 1e-11;

    /// <summary>
    /// Takes implicit Euler steps of growing length from the nominal values, which follows the dynamics at first and
    /// ends as Newton's method. False if the states have no single point of rest.
    /// </summary>
    public static bool TrySettle(HybridEquations equations, int[] steady, double[] drives, double step, double[] x)
    {
        var physics = equations.Physics;
        var linearisation = new RateLinearisation(equations);
        double[] rate = new double[x.Length];
        Array.ForEach(steady, s => x[s] = physics.States[s].Nominal);
        double length = step;
        for (int attempt = 0; attempt < MostSteps; attempt++)
        {
            bool isNewton = length > NewtonStep * step;
            equations.Rate(x, drives, rate);
            linearisation.Evaluate(x, drives);
            double[] move = [.. steady.Select(s => rate[s])];
            var system = new RestSystem(linearisation.Slopes, steady, isNewton ? 0 : 1 / length);
            if (!system.TrySolve(move) || !TryMove(equations, steady, drives, move, x))
            {
                length = Math.Min(length, NewtonStep * step) / (Lengthening * Lengthening);
                continue;
            }

            if (isNewton && steady.Select((s, i) => Math.Abs(move[i]) / physics.StateScale[s]).Max() < Converged)
            {
                return true;
            }

            length *= Lengthening;
        }

        return false;
    }

    /// <summary>Fills in the steady states' rows of S, which come as zeros, so that A·S + B = 0 on them.</summary>
    public static void AddSensitivity(
        HybridEquations equations,
        int[] steady,
        ReadOnlySpan<double> x,
        double[] drives,
        Matrix sensitivity)
    {
        var linearisation = new RateLinearisation(equations);
        linearisation.Evaluate(x, drives);
        var forcing = new Matrix(steady.Length, sensitivity.Columns);
        foreach (var (row, state) in steady.Index())
        {
            double[] unit = new double[x.Length];
            unit[state] = 1;
            sensitivity.Combine(linearisation.Slopes[state]).CopyTo(forcing[row]);
            linearisation.AddForcing(unit, forcing[row]);
        }

        var system = new RestSystem(linearisation.Slopes, steady, 0);
        foreach (var (column, values) in forcing.Transpose().ToRows().Index())
        {
            system.TrySolve(values);
            foreach (var (row, state) in steady.Index())
            {
                sensitivity[state, column] = values[row];
            }
        }
    }

    /// <summary>Moves the steady states, unless the equations have no value where that leads.</summary>
    private static bool TryMove(HybridEquations equations, int[] steady, double[] drives, double[] move, double[] x)
    {
        double[] moved = [.. x];
        double[] rate = new double[x.Length];
        foreach (var (i, state) in steady.Index())
        {
            moved[state] += move[i];
        }

        equations.Rate(moved, drives, rate);
        if (!VectorMath.AllFinite(rate))
        {
            return false;
        }

        moved.CopyTo(x, 0);
        return true;
    }

    /// <summary>The factors of shift·I − A on the steady states.</summary>
    private sealed class RestSystem
    {
        private readonly Matrix factors;
        private readonly int[] pivots;
        private readonly bool isRegular;

        public RestSystem(Matrix slopes, int[] steady, double shift)
        {
            int count = steady.Length;
            factors = Matrix.Build(count, count, (i, j) => (i == j ? shift : 0) - slopes[steady[i], steady[j]]);
            pivots = new int[count];
            isRegular = SmallMatrices.Factor(factors, pivots);
        }

        public bool TrySolve(double[] values)
        {
            SmallMatrices.Solve(factors, pivots, values);
            return isRegular && VectorMath.AllFinite(values);
        }
    }
}

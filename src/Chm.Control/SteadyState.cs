using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>
/// Finds the steady state f(x, u) + d = 0 nearest a setpoint, with the inputs in bounds. Freedom that is left goes first to
/// keeping the other states near nominal, then the inputs. It takes damped Gauss–Newton steps and allocates nothing.
/// </summary>
internal sealed class SteadyState
{
    private const double FreeStateWeight = 1e-6, InputWeight = 1e-8, LongestStep = 0.5;

    private readonly Dynamics frame;
    private readonly Linearization linear;
    private readonly LeastDistanceQp qp;
    private readonly Variable[] variables;
    private readonly double[] low, high, roots, centres, step, lastStep;
    private readonly string[] lowNames, highNames;
    private readonly int n;

    public SteadyState(Dynamics model, Dynamics frame, IReadOnlyDictionary<string, (double Low, double High)>? limits = null)
    {
        (this.frame, n, linear) = (frame, frame.StateCount, new Linearization(model, frame));
        variables = [.. frame.States, .. frame.Manipulated.Select(k => frame.Inputs[k])];
        var bounds = variables.Select(v => v is Input ? (v.Low, v.High) : limits?.TryGetValue(v.Name, out var limit) == true ? limit : (Low: double.NegativeInfinity, High: double.PositiveInfinity)).ToList();
        (low, high) = ([.. bounds.Select(b => b.Low)], [.. bounds.Select(b => b.High)]);
        (lowNames, highNames) = ([.. variables.Select((v, i) => Describe(v, low[i], false))], [.. variables.Select((v, i) => Describe(v, high[i], true))]);
        int size = variables.Length;
        (roots, centres, step, lastStep, qp) = (new double[size], new double[size], new double[size], new double[size], new LeastDistanceQp(size, n + size, n));
        (State, Input) = (frame.States.Nominals(), frame.Inputs.Nominals());
    }

    public double[] State { get; }

    /// <summary>All the inputs. The caller sets the disturbances among them.</summary>
    public double[] Input { get; }

    /// <summary>Whether the last search ended on a steady state.</summary>
    public bool IsSteady { get; private set; }

    /// <summary>What keeps the steady state from the setpoint, or null if nothing does.</summary>
    public string? BlockedBy { get; private set; }

    public static string Describe(Variable variable, double bound, bool upper) => $"{variable.Name} {(upper ? '≤' : '≥')} {Text.Number(bound, 6)}";

    public static bool NamesNoState(ReadOnlySpan<double> setpoint) => !setpoint.ContainsAnyExcept(double.NaN);

    /// <summary>Starts the next search from the setpoint, and from nominal values elsewhere.</summary>
    public void Guess(ReadOnlySpan<double> setpoint)
    {
        for (int i = 0; i < variables.Length; i++)
        {
            Value(i) = i < n && !double.IsNaN(setpoint[i]) ? setpoint[i] : variables[i].Nominal;
        }
    }

    /// <summary>Searches boldly, and then with care if the setpoint seems out of reach.</summary>
    /// <param name="setpoint">Each state's target, or NaN.</param>
    /// <param name="coefficients">The model's coefficients.</param>
    public void Solve(ReadOnlySpan<double> setpoint, ReadOnlySpan<double> coefficients)
    {
        Follow(setpoint, [], coefficients, 200, caution: 0);
        Follow(setpoint, [], coefficients, BlockedBy is null ? 1 : 200);
    }

    /// <summary>Moves the last answer to suit a changed disturbance.</summary>
    /// <param name="setpoint">Each state's target, or NaN.</param>
    /// <param name="disturbance">d, in half-ranges per unit of time; empty for none.</param>
    /// <param name="coefficients">The model's coefficients.</param>
    /// <param name="iterations">The most steps to take.</param>
    /// <param name="caution">The damping per half-range by which the setpoint is missed.</param>
    public void Follow(ReadOnlySpan<double> setpoint, ReadOnlySpan<double> disturbance, ReadOnlySpan<double> coefficients, int iterations, double caution = 3)
    {
        bool nominal = NamesNoState(setpoint);
        double damping = 0, imbalance = double.PositiveInfinity, length = 0;
        Array.Clear(lastStep);
        Array.Clear(qp.Sides);
        for (int iteration = 0; iteration < iterations; iteration++)
        {
            if (!linear.At(State, Input, coefficients))
            {
                // The last step left the equations' domain: take half of it back.
                VectorMath.Scale(0.5, lastStep, lastStep);
                Move(-1, lastStep);
                continue;
            }

            // Where the setpoint is out of reach, the curvature that Gauss–Newton ignores is as large as the miss.
            imbalance = Pose(setpoint, nominal, disturbance, damping + (Miss(setpoint) is > 1e-4 and double miss ? caution * miss : 0));
            qp.Solve(10 * variables.Length);
            for (int i = 0; i < step.Length; i++)
            {
                step[i] = centres[i] + (qp.Solution[i] / roots[i]);
            }

            (double before, length) = (length, Math.Sqrt(VectorMath.Dot(step, step)));
            if (!(length > 1e-11))
            {
                break;
            }

            // Steps that swing back and forth mean curvature that the linearisation misses, as at a fold.
            damping = VectorMath.Dot(step, lastStep) < 0 && length > 0.5 * before ? Math.Max(4 * damping, FreeStateWeight) : 0.9 * damping;
            VectorMath.Scale(Math.Min(1, LongestStep / length), step, lastStep);
            Move(1, lastStep);
        }

        IsSteady = imbalance < 1e-4;
        BlockedBy = nominal ? null : FindObstacle(setpoint);
    }

    private ref double Value(int i) => ref i < n ? ref State[i] : ref Input[frame.Manipulated[i - n]];

    private void Move(double sign, double[] by)
    {
        for (int i = 0; i < by.Length; i++)
        {
            Value(i) = Math.Clamp(Value(i) + (sign * by[i] * variables[i].HalfRange), low[i], high[i]);
        }
    }

    // Writes the linearised problem in the form ½‖w‖², with step = centre + w/root. Returns the largest imbalance.
    private double Pose(ReadOnlySpan<double> setpoint, bool nominal, ReadOnlySpan<double> disturbance, double damping)
    {
        for (int i = 0; i < variables.Length; i++)
        {
            bool named = i < n && !double.IsNaN(setpoint[i]);
            double half = variables[i].HalfRange, weight = i >= n ? InputWeight : named || nominal ? 1 : FreeStateWeight;
            (roots[i], centres[i]) = (Math.Sqrt(weight + damping), weight / (weight + damping) * ((named ? setpoint[i] : variables[i].Nominal) - Value(i)) / half);
            qp.Rows[n + i, i] = 1 / roots[i];
            (qp.Lower[n + i], qp.Upper[n + i]) = (((low[i] - Value(i)) / half) - centres[i], ((high[i] - Value(i)) / half) - centres[i]);
        }

        double imbalance = 0;
        for (int s = 0; s < n; s++)
        {
            var row = qp.Rows[s];
            linear.A[s].CopyTo(row);
            linear.B[s].CopyTo(row[n..]);
            double rate = linear.Rate[s] + (disturbance.IsEmpty ? 0 : disturbance[s]), norm = Math.Sqrt(VectorMath.Dot(row, row) + (1e-6 * rate * rate)) + 1e-300;
            VectorMath.Scale(1 / norm, row, row);
            qp.Lower[s] = qp.Upper[s] = (-rate / norm) - VectorMath.Dot(row, centres);
            VectorMath.Divide(row, roots, row);

            // Slightly soft, so that a plant with no steady state in bounds still has an answer.
            qp.Softness[s] = 1e-9 + (1e-13 * VectorMath.Dot(row, row));
            imbalance = Math.Max(imbalance, Math.Abs(rate) / norm);
        }

        return imbalance;
    }

    // The largest distance from a named target, in half-ranges.
    private double Miss(ReadOnlySpan<double> setpoint)
    {
        double miss = 0;
        for (int s = 0; s < n; s++)
        {
            miss = double.IsNaN(setpoint[s]) ? miss : Math.Max(miss, Math.Abs(State[s] - setpoint[s]) / frame.StateScale[s]);
        }

        return miss;
    }

    private string? FindObstacle(ReadOnlySpan<double> setpoint)
    {
        bool reached = IsSteady && Miss(setpoint) <= 2e-3;
        for (int i = variables.Length - 1; i >= 0 && !reached; i--)
        {
            if (Math.Min(Value(i) - low[i], high[i] - Value(i)) < 1e-6 * variables[i].HalfRange)
            {
                return Value(i) - low[i] < high[i] - Value(i) ? lowNames[i] : highNames[i];
            }
        }

        return reached ? null : "the balances themselves";
    }
}

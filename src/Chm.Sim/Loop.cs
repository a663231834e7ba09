using System.Runtime.CompilerServices;
using Chm.Control;
using Chm.Core.Equations;
using Chm.Core.Numerics;

namespace Chm.Sim;

/// <summary>
/// A simulated plant under a controller. A step does, in this order: integrate to the sample time, stopping at each event
/// on the way; apply the events that are due; measure; ask the controller; clip its answer to the bounds. It allocates nothing.
/// </summary>
internal sealed class Loop : ILoop, IOdeSystem
{
    /// <summary>A state this many half-ranges from nominal has diverged.</summary>
    private const double Escape = 1000;

    private readonly Dynamics plant;
    private readonly IController controller;
    private readonly Schedule schedule;
    private readonly Integrator integrator;
    private readonly int n;
    private readonly int[] manipulated, hidden;
    private readonly double[] y, scratch, input, commanded, measurement, setpoint, coefficients, noise, nominal, low, high, stateWeights, inputWeights;
    private readonly bool continuous;
    private readonly FusedLoop? fused;
    private RandomStream random;
    private double time, inputCost;

    public Loop(Dynamics plant, IController controller, Schedule schedule)
    {
        schedule.Validate(plant);
        (this.plant, this.controller, this.schedule, n, manipulated) = (plant, controller, schedule, plant.StateCount, plant.Manipulated);
        (Current, Timeline, Reference, noise, nominal) = (new Sample(plant), new Timeline(schedule, plant), new Reference(plant), schedule.NoiseLevels(plant), plant.States.Nominals());
        (y, scratch, measurement, setpoint) = (new double[n + 1], new double[n + 1], new double[n], new double[n]);
        (input, commanded, coefficients) = (new double[plant.InputCount], new double[plant.InputCount], new double[plant.Coefficients.Length]);
        (low, high, hidden) = ([.. plant.Inputs.Select(u => u.Low)], [.. plant.Inputs.Select(u => u.High)], plant.States.IndicesWhere(x => !x.Measured));
        (stateWeights, inputWeights) = ([.. plant.StateScale.Select(s => 1 / (s * s))], [.. plant.InputScale.Select(s => 1 / (s * s))]);
        continuous = schedule.Feedback == Feedback.Continuous && controller.IsMemoryless && hidden.Length == 0;
        fused = continuous && plant is SymbolicDynamics equations && controller is ModelBasedController { Symbolic: { } law } ? new FusedLoop(equations, law) : null;
        integrator = new Integrator(fused ?? (IOdeSystem)this, n + 1, nominal, plant.StateScale, schedule.Tolerance, schedule.Integrator);
    }

    public Sample Current { get; }

    public Timeline Timeline { get; }

    public Reference Reference { get; }

    /// <summary>The last readings given to the controller.</summary>
    public double[] Measurement => measurement;

    /// <param name="state">The initial state.</param>
    /// <param name="run">Picks the stream of noise.</param>
    /// <param name="constants">The plant's coefficients for this run, if not its own.</param>
    public Loop Start(ReadOnlySpan<double> state, long run = 0, double[]? constants = null)
    {
        if (state.Length != n || !VectorMath.AllFinite(state))
        {
            throw InputException.At("starts", $"a start needs a finite value for each of the {n} states.");
        }

        state.CopyTo(y);
        (y[n], time, random, Current.HasDiverged) = (0, 0, new RandomStream(schedule.Seed, Draw.Noise, run), false);
        (constants ?? plant.Coefficients).CopyTo(coefficients, 0);
        plant.NominalInput.CopyTo(input, 0);
        Array.Fill(setpoint, double.NaN);
        Timeline.Rewind();
        Timeline.ApplyUntil(0, setpoint, coefficients, input);
        controller.Start(continuous ? 0 : schedule.Step);
        integrator.Reset();
        Refer();
        return this;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Step(long index)
    {
        if (Current.HasDiverged || index > Timeline.Steps)
        {
            return false;
        }

        Current.Time = Timeline.TimeOf(index);
        if (!Advance(Current.Time))
        {
            // The rest of the run is charged at the last known rate, so that diverging early is not rewarded.
            Current.Cost += (schedule.Duration - Timeline.TimeOf(index - 1)) * (inputCost + StateCost(Current.StateValues));
            return Current.HasDiverged = true;
        }

        for (int s = 0; s < n; s++)
        {
            measurement[s] = noise[s] > 0 ? y[s] + (noise[s] * random.Normal()) : y[s];
            Current.StateValues[s] = y[s];
        }

        foreach (int s in hidden)
        {
            measurement[s] = double.NaN;
        }

        (Current.Status, Current.Cost) = (Decide(measurement), y[n]);
        for (int k = 0; k < input.Length; k++)
        {
            Current.InputValues[k] = input[k];
        }

        if (!continuous || index == 0)
        {
            integrator.Restart(time, y);
        }

        return true;
    }

    /// <summary>The plant's rate, then the rate of the cost.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Rate(ReadOnlySpan<double> y, Span<double> rate)
    {
        var x = y[..n];
        if (continuous)
        {
            Decide(x);
        }

        plant.Rate(x, input, coefficients, rate);
        rate[n] = inputCost + StateCost(x);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double StateCost(ReadOnlySpan<double> x)
    {
        double sum = 0;
        double[] reference = Reference.State;
        for (int s = 0; s < x.Length; s++)
        {
            sum += stateWeights[s] * (x[s] - reference[s]) * (x[s] - reference[s]);
        }

        return sum;
    }

    // An actuator stops at its bounds and ignores NaN, whatever a user's controller asks, and disturbances are not the controller's to set.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ControlStatus Decide(ReadOnlySpan<double> readings)
    {
        for (int k = 0; k < input.Length; k++)
        {
            commanded[k] = input[k];
        }

        var status = controller.Step(readings, setpoint, commanded);
        foreach (int k in manipulated)
        {
            double u = commanded[k];
            input[k] = u > high[k] ? high[k] : u >= low[k] ? u : u < low[k] ? low[k] : input[k];
        }

        PriceInputs();
        return status;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void PriceInputs()
    {
        double cost = 0;
        double[] reference = Reference.Input;
        foreach (int k in manipulated)
        {
            cost += inputWeights[k] * (input[k] - reference[k]) * (input[k] - reference[k]);
        }

        inputCost = cost;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Advance(double end)
    {
        while (time < end)
        {
            double change = Timeline.NextChange, until = change < end - Timeline.Slack ? change : end;
            if (!integrator.Advance(until, continuous && change > end + Timeline.Slack ? change : until, scratch))
            {
                return false;
            }

            for (int s = 0; s <= n; s++)
            {
                if (s < n && !(Math.Abs(scratch[s] - nominal[s]) < Escape * plant.StateScale[s]))
                {
                    return false;
                }

                y[s] = scratch[s];
            }

            time = until;
            if (Timeline.ApplyUntil(time, setpoint, coefficients, input))
            {
                Refer();
                integrator.Restart(time, y);
            }
        }

        return true;
    }

    private void Refer()
    {
        Reference.Update(setpoint, coefficients, input);
        Current.ShowSetpoint(setpoint);
        PriceInputs();
        if (continuous)
        {
            Decide(y.AsSpan(0, n));
            fused?.Update(coefficients, input, Reference);
        }
    }
}

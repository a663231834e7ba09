using Chm.Sim.Links;

namespace Chm.Sim.Watching;

/// <summary>Judges an outside plant's readings against its model, and the model against the readings.</summary>
internal sealed class PlantWatch
{
    /// <summary>
    /// An input this near to a bound, in half-ranges, is at it: a register may not hold the bound itself.
    /// </summary>
    private const double BoundMargin = 0.01;

    private readonly Dynamics system;
    private readonly ShadowModel model;
    private readonly SensorWatch[] sensors;
    private bool hasStarted;

    /// <param name="system">A model of the plant, or only its variables.</param>
    /// <param name="schedule">The course of the run.</param>
    /// <param name="responseTime">The user's own wait for a reading to answer.</param>
    /// <param name="guards">The signals on whose limits an experiment relies.</param>
    /// <param name="journal">Is told each verdict.</param>
    public PlantWatch(Dynamics system, Schedule schedule, double? responseTime, int[] guards, DeviceJournal journal)
    {
        this.system = system;
        model = new ShadowModel(system, schedule);
        int[] measured = system.Signals.IndicesWhere(signal => signal is not State { Measured: false });
        sensors = Array.ConvertAll(measured, WatchOf);

        SensorWatch WatchOf(int signal) =>
            new(system, signal, model, schedule.Step, responseTime, journal) { IsGuard = guards.Contains(signal) };
    }

    /// <summary>Moves the model on, under the inputs that the plant has had since the last step.</summary>
    public void AdvanceTo(double time, double[] inputs)
    {
        if (hasStarted)
        {
            model.AdvanceTo(time, inputs);
        }
    }

    /// <summary>Puts NaN in place of each reading that is not believed, and returns the first such cause.</summary>
    /// <param name="sample">Has the time, the targets, and readings that are all plausible.</param>
    /// <param name="inputs">The inputs as they have stood until now.</param>
    public string? Judge(Sample sample, double[] inputs)
    {
        if (!hasStarted)
        {
            hasStarted = true;
            model.Start(sample.Time, inputs);
        }

        double[] readings = sample.SignalValues;
        model.Correct(readings);
        bool isSaturated = IsAnyAtBound(inputs);
        string? first = null;
        foreach (var sensor in sensors)
        {
            int s = sensor.Signal;
            sensor.Judge(new Evidence(sample.Time, readings[s], sample.Targets[s], inputs, isSaturated));
            readings[s] = sensor.Suspicion is null ? readings[s] : double.NaN;
            first ??= sensor.Suspicion;
        }

        return first;
    }

    /// <summary>Believes every sensor again, until it gives new cause for doubt.</summary>
    public void Acquit()
    {
        foreach (var sensor in sensors)
        {
            sensor.Acquit();
        }
    }

    private bool IsAnyAtBound(double[] inputs)
    {
        foreach (int k in system.Manipulated)
        {
            var input = system.Inputs[k];
            if (Math.Min(inputs[k] - input.Low, input.High - inputs[k]) <= BoundMargin * input.HalfRange)
            {
                return true;
            }
        }

        return false;
    }
}

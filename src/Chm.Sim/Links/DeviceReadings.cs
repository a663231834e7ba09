namespace Chm.Sim.Links;

/// <summary>Reads an outside plant, and leaves NaN in place of each reading that is missing or implausible.</summary>
internal sealed class DeviceReadings(Dynamics system, IDevice device, DeviceOptions options)
{
    /// <summary>For each signal, then each input.</summary>
    private readonly PlausibleRange[] plausible = options.PlausibleRanges(system);

    /// <summary>The disturbances, and the manipulated inputs as they were read back.</summary>
    public double[] Inputs { get; } = new double[system.InputCount];

    /// <summary>The signals at the last step whose readings were all plausible; before any, nominal.</summary>
    public double[] LastGood { get; } = system.Signals.Nominals();

    /// <summary>Fills the signals and <see cref="Inputs"/>. Returns the first fault, or null.</summary>
    public string? Take(double[] signals)
    {
        string? linkFault = Read(signals);
        string? signalFault = CheckSignals(signals);
        string? disturbanceFault = CheckDisturbances(isComplete: linkFault is null);
        string? fault = linkFault ?? signalFault ?? disturbanceFault;
        if (fault is null)
        {
            signals.CopyTo(LastGood, 0);
        }

        return fault;
    }

    private string? Read(double[] signals)
    {
        Array.Fill(signals, double.NaN);
        for (int k = 0; k < Inputs.Length; k++)
        {
            // A disturbance that the device does not have stays nominal.
            Inputs[k] = system.Inputs[k].Manipulated ? double.NaN : system.NominalInput[k];
        }

        try
        {
            device.Read(signals, Inputs);
            return null;
        }
        catch (IOException error)
        {
            return error.Message;
        }
    }

    /// <summary>Whatever the device says of a hidden state is dropped.</summary>
    private string? CheckSignals(double[] signals)
    {
        string? first = null;
        for (int s = 0; s < signals.Length; s++)
        {
            bool isHidden = system.Signals[s] is State { Measured: false };
            string? fault = isHidden ? null : plausible[s].FaultOf(signals[s]);
            signals[s] = isHidden || fault is not null ? double.NaN : signals[s];
            first ??= fault;
        }

        return first;
    }

    private string? CheckDisturbances(bool isComplete)
    {
        string? first = null;
        for (int k = 0; k < Inputs.Length; k++)
        {
            if (!system.Inputs[k].Manipulated)
            {
                string? fault = plausible[system.Signals.Count + k].FaultOf(Inputs[k]);
                Inputs[k] = isComplete && fault is null ? Inputs[k] : double.NaN;
                first ??= fault;
            }
        }

        return first;
    }
}

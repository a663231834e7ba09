using Chm.Core.Delays;

namespace Chm.Control;

/// <summary>
/// The inputs of past steps, on delay lines whose time counts steps. Beyond the present an input keeps its last value,
/// unless the <see cref="Outlook"/> foresees another.
/// </summary>
internal sealed class InputHistory
{
    // A line also keeps the knot from before its memory, the newest one, and room to tell that the oldest can go.
    private const int SpareKnots = 4;

    private readonly Dynamics model, frame;
    private readonly Sampling sampling;
    private readonly DelayLine[] lines;
    private long now;
    private bool isEmpty = true;

    /// <param name="deadTimes">The model's dead times.</param>
    /// <param name="sampling">How they fall on the steps.</param>
    /// <param name="outlook">What is foreseen; null if the law does not look ahead.</param>
    public InputHistory(ModelDelays deadTimes, Sampling sampling, Outlook? outlook = null)
    {
        model = deadTimes.Model;
        frame = deadTimes.Frame;
        this.sampling = sampling;
        Outlook = outlook;
        int memory = sampling.LongestDelay + 1;
        lines = [.. frame.Inputs.Select(_ => new DelayLine(memory, memory + SpareKnots))];
    }

    public Outlook? Outlook { get; }

    public void Forget() => isEmpty = true;

    /// <summary>Begins a step. An input that is not finite keeps its last value.</summary>
    /// <param name="input">The manipulated inputs of the last step, and the other inputs' present values.</param>
    public void Record(ReadOnlySpan<double> input)
    {
        now = isEmpty ? 0 : now + 1;
        for (int k = 0; k < lines.Length; k++)
        {
            if (isEmpty)
            {
                lines[k].Start(double.IsFinite(input[k]) ? input[k] : frame.NominalInput[k]);
            }
            else if (double.IsFinite(input[k]))
            {
                lines[k].Hold(frame.Inputs[k].Manipulated ? now - 1 : now, input[k]);
            }
        }

        isEmpty = false;
    }

    /// <summary>The value that an input was given some steps ago, or will be given if that is negative.</summary>
    public double ValueAt(int input, int age)
    {
        if (age < 0 && Outlook is { IsKnown: true } && double.IsFinite(Outlook.Inputs[-age, input]))
        {
            return Outlook.Inputs[-age, input];
        }

        var line = lines[input];
        return line[line.KnotAt(now - age)].Value;
    }

    /// <summary>Writes the drives over one piece of a step, which is this many steps after the present one.</summary>
    public void WriteDrives(StepPiece piece, int steps, Span<double> drives)
    {
        for (int drive = 0; drive < drives.Length; drive++)
        {
            drives[drive] = ValueAt(model.InputOf(drive), piece.Ages[drive] - steps);
        }
    }

    /// <summary>Writes the inputs as they act on the law's step, or on one that is this many steps later.</summary>
    public void WriteActing(int steps, Span<double> input)
    {
        for (int k = 0; k < input.Length; k++)
        {
            input[k] = ValueAt(k, sampling.ActingAges[k] - steps);
        }
    }
}

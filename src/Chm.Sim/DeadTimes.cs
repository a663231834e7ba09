using Chm.Core.Delays;

namespace Chm.Sim;

/// <summary>
/// A simulated plant's delayed inputs. Inputs are held between the loop's stops, so each delayed copy is constant until
/// its <see cref="NextJump"/>, and a loop that stops there too integrates it exactly.
/// </summary>
internal sealed class DeadTimes
{
    /// <summary>A dead time that is a constant may be raised during a live run, so this many steps are kept.</summary>
    private const int StepsKeptForConstants = 4096;

    /// <summary>A longer history grows as it is needed.</summary>
    private const int MostReservedKnots = 1 << 20;

    /// <summary>Room for the first value, for the two ends of the history, and for some events.</summary>
    private const int SpareKnots = 16;

    private readonly Dynamics plant;
    private readonly Schedule schedule;
    private readonly double slack;
    private readonly Delay[] delays;
    private readonly DelayLine[] lines;
    private readonly DelayTap[] taps;

    /// <param name="plant">A plant with a dead time.</param>
    /// <param name="schedule">The course of its runs.</param>
    /// <param name="slack">Times this close count as the same.</param>
    public DeadTimes(Dynamics plant, Schedule schedule, double slack)
    {
        this.plant = plant;
        this.schedule = schedule;
        this.slack = slack;
        delays = [.. plant.Delays];
        lines = new DelayLine[delays.Length];
        taps = new DelayTap[delays.Length];
        Drives = new double[plant.DriveCount];
        KeepHistory(LongestScheduled());
    }

    /// <summary>The inputs, then the delayed inputs, as of the last <see cref="MoveTo"/>.</summary>
    public double[] Drives { get; }

    /// <summary>When a delayed input next changes; infinite if none is on its way.</summary>
    public double NextJump { get; private set; }

    /// <summary>How far back the inputs are remembered.</summary>
    public double Memory { get; private set; }

    /// <summary>Whether a constant of a plant is one of its dead times.</summary>
    public static bool IsDeadTime(Dynamics plant, string constant)
    {
        int index = plant.FindConstant(constant);
        return plant.Delays.Any(delay => delay.Coefficient == index);
    }

    /// <summary>Refuses a value of a constant that would make a dead time negative.</summary>
    public static void RequireCausal(Dynamics plant, string constant, double value)
    {
        if (IsDeadTime(plant, constant) && value < 0)
        {
            throw InputException.At(
                constant,
                $"{constant} is a dead time, and would be {Text.Number(value)}. "
                + "An input cannot act before it moves: make it 0 or more.");
        }
    }

    /// <summary>Goes to time zero, before which the inputs always had their present values.</summary>
    public void Start(Setting setting)
    {
        foreach (var delay in delays)
        {
            // A run may have drawn a longer dead time than any before it.
            if (delay.DurationUnder(setting.Coefficients) > Memory)
            {
                KeepHistory(delay.DurationUnder(setting.Coefficients));
            }
        }

        for (int d = 0; d < delays.Length; d++)
        {
            lines[d].Start(setting.Input[delays[d].Input]);
        }

        MoveTo(0, setting);
    }

    /// <summary>Notes that the setting holds from this time on, and reads each input a dead time earlier.</summary>
    public void MoveTo(double time, Setting setting)
    {
        setting.Input.CopyTo(Drives, 0);
        NextJump = double.PositiveInfinity;
        for (int d = 0; d < delays.Length; d++)
        {
            lines[d].Hold(time, setting.Input[delays[d].Input]);

            var tap = taps[d];
            tap.Delay = delays[d].DurationUnder(setting.Coefficients);
            tap.Seek(time);
            while (tap.NextBreak <= time + slack)
            {
                tap.PassBreak();
            }

            Drives[plant.InputCount + d] = tap.ValueAt(time);
            NextJump = Math.Min(NextJump, tap.NextBreak);
        }
    }

    private double LongestScheduled()
    {
        var own = delays.Select(delay => delay.DurationUnder(plant.Coefficients));
        var scheduled = schedule.Events
            .SelectMany(change => change.Constants)
            .Where(constant => IsDeadTime(plant, constant.Key))
            .Select(constant => constant.Value);
        bool mayBeRaised = delays.Any(delay => delay.Coefficient is not null);
        return own.Concat(scheduled).Append(mayBeRaised ? StepsKeptForConstants * schedule.Step : 0).Max();
    }

    private void KeepHistory(double longest)
    {
        Memory = longest;
        double steps = Math.Min(longest, schedule.Duration) / schedule.Step;
        int capacity = (int)Math.Min(steps, MostReservedKnots) + SpareKnots;
        for (int d = 0; d < delays.Length; d++)
        {
            lines[d] = new DelayLine(longest + slack, capacity);
            taps[d] = new DelayTap(lines[d], delay: 0);
        }
    }
}

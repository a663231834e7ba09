namespace Chm.Control;

/// <summary>How a model's dead times fall on the steps of one sample time, as a law sees them.</summary>
/// <remarks>
/// No new input can act within the shortest dead time, so the law is given the state predicted that far ahead. What is
/// left of the longer dead times is carried as past moves. The law's state z is the states, then those moves.
/// </remarks>
internal sealed class Sampling
{
    private readonly ModelDelays deadTimes;
    private readonly Dynamics model, frame;

    /// <param name="deadTimes">The model's dead times.</param>
    /// <param name="period">The sample time. At 0, for continuous feedback, the dead times are left out.</param>
    /// <param name="lead">How far ahead the law is given the state.</param>
    public Sampling(ModelDelays deadTimes, double period, Lead lead)
    {
        this.deadTimes = deadTimes;
        model = deadTimes.Model;
        frame = deadTimes.Frame;
        Period = period;

        double[] delays = [.. deadTimes.Durations.Select(time => period > 0 ? StepPiece.InSteps(time, period) : 0)];
        RequireFew(delays.Max(), SizeLimits.DeadTimeSteps, "the longest dead time spans");
        LongestDelay = (int)Math.Ceiling(delays.Max());
        PresentPieces = StepPiece.Cut(delays, deadTimes.OfRates);

        LeverDrives = [.. deadTimes.OfRates.Where(deadTimes.IsManipulated)];
        int[] readDrives = period > 0 ? [.. deadTimes.OfOutputs.Where(deadTimes.IsManipulated)] : [];
        double shortest = ShortestDelay(delays, readDrives);
        StepsAhead = lead == Lead.Exact ? shortest : StepPiece.WholeSteps(shortest);
        double[] remaining = [.. delays.Select(delay => delay - StepsAhead)];
        Pieces = StepPiece.Cut(remaining, deadTimes.OfRates);
        DelaySpread = (int)LeverDrives.Union(readDrives).Select(drive => remaining[drive]).DefaultIfEmpty().Max();
        ActingAges = [.. Enumerable.Range(0, frame.InputCount).Select(k => ActingAge(k, remaining))];

        Past = ListPastMoves(readDrives);
        RequireFew(Past.Length, SizeLimits.PastMoves, "the dead times differ by a total of");
        Size = frame.StateCount + Past.Length;
        Levers = [.. Pieces.Select(piece => LeverDrives.Select(drive => LeverOf(drive, piece.Ages[drive])).ToArray())];
        ReadLevers = [.. readDrives.Select(drive => LeverOf(drive, ReadingAge(drive)))];
    }

    public double Period { get; }

    /// <summary>The longest dead time in steps, rounded up.</summary>
    public int LongestDelay { get; }

    /// <summary>The pieces of a step that begins at a sample.</summary>
    public StepPiece[] PresentPieces { get; }

    /// <summary>How far ahead the law is given the state.</summary>
    public double StepsAhead { get; }

    /// <summary>The whole steps that the slowest manipulated input takes to act, beyond those.</summary>
    public int DelaySpread { get; }

    /// <summary>The pieces of the law's step, which begins <see cref="StepsAhead"/> ahead.</summary>
    public StepPiece[] Pieces { get; }

    /// <summary>For each input, the age of the newest value that acts on the law's step.</summary>
    public int[] ActingAges { get; }

    public PastMove[] Past { get; }

    /// <summary>The length of z.</summary>
    public int Size { get; }

    /// <summary>The manipulated drives that move the states.</summary>
    public int[] LeverDrives { get; }

    /// <summary>For each piece, where those drives get their values.</summary>
    public Lever[][] Levers { get; }

    /// <summary>Where the manipulated drives that outputs read get their values. Each is a past move.</summary>
    public Lever[] ReadLevers { get; }

    public double DurationOf(StepPiece piece) => (piece.End - piece.Start) * Period;

    /// <summary>Takes the law's state from the user's units to half-ranges from a target.</summary>
    public void WriteErrors(SteadyPoint target, ReadOnlySpan<double> state, Span<double> errors)
    {
        for (int s = 0; s < frame.StateCount; s++)
        {
            errors[s] = target.StateError(s, state[s]);
        }

        foreach (var past in Past)
        {
            errors[past.Index] = target.InputError(past.Input, state[past.Index]);
        }
    }

    /// <summary>Writes the past moves of the next step's z, from this step's z and move.</summary>
    public void Age(ReadOnlySpan<double> errors, ReadOnlySpan<double> move, Span<double> next)
    {
        foreach (var past in Past)
        {
            next[past.Index] = past.Age == 1 ? move[past.Move] : errors[past.Index - 1];
        }
    }

    private static void RequireFew(double steps, int limit, string subject)
    {
        if (!(steps <= limit))
        {
            throw new InputException(
                $"{subject} {Text.Number(steps)} steps, past a controller's limit of {limit}. Lengthen the step.");
        }
    }

    // A reading comes before the input of its sample, so an output must see its inputs at least one step old.
    private double ShortestDelay(double[] delays, int[] readDrives)
    {
        var untilRead = readDrives.Select(drive => Math.Max(0, delays[drive] - 1));
        return LeverDrives.Select(drive => delays[drive]).Concat(untilRead).DefaultIfEmpty().Min();
    }

    private int ReadingAge(int drive) => Math.Max(1, Pieces[0].Ages[drive]);

    private int ActingAge(int input, double[] remaining)
    {
        var copies = deadTimes.OfRates.Union(deadTimes.OfOutputs).Where(drive => model.InputOf(drive) == input);
        return (int)Math.Round(copies.Select(drive => remaining[drive]).DefaultIfEmpty().Min());
    }

    private PastMove[] ListPastMoves(int[] readDrives)
    {
        var past = new List<PastMove>();
        foreach (var (move, input) in frame.Manipulated.Index())
        {
            var acting = LeverDrives.Where(drive => model.InputOf(drive) == input).Select(d => Pieces[0].Ages[d]);
            var read = readDrives.Where(drive => model.InputOf(drive) == input).Select(ReadingAge);
            int oldest = acting.Concat(read).DefaultIfEmpty().Max();
            for (int age = 1; age <= oldest; age++)
            {
                past.Add(new PastMove(frame.StateCount + past.Count, move, input, age));
            }
        }

        return [.. past];
    }

    private Lever LeverOf(int drive, int age)
    {
        int input = model.InputOf(drive);
        int source = age > 0
            ? Past.First(past => past.Input == input && past.Age == age).Index
            : Size + Array.IndexOf(frame.Manipulated, input);
        return new Lever(drive, input, source);
    }
}

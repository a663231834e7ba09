namespace Chm.Sim.Watching;

/// <summary>A stretch in which a reading has stood still, and what the model says that it should have done.</summary>
/// <remarks>
/// The model alone is no witness, since under a load it drifts from a plant that is at rest. So it is run twice, under
/// the real inputs and under those of the stretch's start, and only what the inputs' moves add is held against the
/// reading.
/// </remarks>
internal sealed class Standstill(Dynamics system, int signal, ShadowModel model)
{
    /// <summary>An input has moved once it has gone this share of its range.</summary>
    private const double MovedShare = 0.02;

    private readonly ModelRun driven = model.NewRun();
    private readonly ModelRun held = model.NewRun();
    private readonly double[] firstInputs = new double[system.InputCount];
    private readonly double[] inputsBeforeKick = new double[system.InputCount];
    private double firstPrediction;

    /// <summary>
    /// How far the inputs are from where the reading changed, for as long as that shrinks; then zero.
    /// </summary>
    private double kick;

    /// <summary>The furthest that an input has been from its first value, in whole <see cref="MovedShare"/>s.</summary>
    private double travel;

    // The change that ended the stretch before, by how much the model missed it, and how long that stretch was.
    private double lastChange;
    private double lastMiss = double.NaN;
    private double lastLength;

    /// <summary>The reading at the start; NaN before any.</summary>
    public double Reading { get; private set; } = double.NaN;

    public double Since { get; private set; }

    /// <summary>Whether the model has run away, as an unstable one does in time.</summary>
    public bool HasLostTheModel => !driven.IsRunning || !held.IsRunning;

    public bool HaveInputsMoved => travel > 0;

    /// <summary>When an input last went further than before.</summary>
    public double LastMove { get; private set; }

    /// <summary>How far the inputs' moves should have taken the reading. Zero if that is not known.</summary>
    public double Owed =>
        HaveInputsMoved ? Math.Abs(Agreed(Predicted, driven.ValueOf(signal) - held.ValueOf(signal))) : 0;

    private double Predicted => driven.ValueOf(signal) - firstPrediction;

    /// <summary>Begins a stretch, and measures the inputs' moves from what they have been until now.</summary>
    public void Begin(double time, double reading, double[] inputs)
    {
        BeginAfterChange(time, reading, inputs);
        lastMiss = double.NaN;
        kick = 0;
        TakeBaseline(inputs);
    }

    /// <summary>
    /// Begins a stretch at a change of the reading. The inputs that caused the change may have been what it took to
    /// get there, so their moves are measured only from the next step, under which the reading has stood still.
    /// A controller answers a new count with a kick, and that is waited out too.
    /// </summary>
    public void BeginAfterChange(double time, double reading, double[] inputs)
    {
        // A reading that turns may only be crossing the edge of a count again, which says nothing of the plant's pace.
        double change = reading - Reading;
        lastMiss = change * lastChange > 0 ? Predicted - change : double.NaN;
        lastChange = change;
        lastLength = time - Since;
        Reading = reading;
        Since = time;
        travel = 0;
        inputs.CopyTo(inputsBeforeKick, 0);
        kick = double.PositiveInfinity;
        held.Stop();
        driven.Start(model.State);
        firstPrediction = driven.ValueOf(signal);
    }

    public void Continue(double time, double[] inputs)
    {
        double fromBeforeKick = Distance(inputs, inputsBeforeKick);
        bool isKickFading = fromBeforeKick < kick;
        kick = isKickFading ? fromBeforeKick : 0;
        if (isKickFading)
        {
            TakeBaseline(inputs);
        }

        double reached = Math.Floor(Distance(inputs, firstInputs) / MovedShare);
        if (reached > travel)
        {
            travel = reached;
            LastMove = time;
        }
    }

    /// <summary>
    /// The change that was under way when the reading stopped, with its sign. The model's last miss is taken off, and
    /// off again for each time that its length has passed, which is no less than a steady load would have added.
    /// </summary>
    public double Unfinished(double time) =>
        Agreed(Predicted, Predicted - (lastMiss * Math.Max(1, (time - Since) / lastLength)));

    /// <summary>The lesser of two changes if they go the same way, and otherwise zero.</summary>
    private static double Agreed(double first, double second) =>
        first * second > 0 ? Math.MinMagnitude(first, second) : 0;

    /// <summary>The largest difference in a manipulated input, as a share of its range.</summary>
    private double Distance(double[] inputs, double[] others)
    {
        double largest = 0;
        foreach (int k in system.Manipulated)
        {
            largest = Math.Max(largest, Math.Abs(inputs[k] - others[k]) / (2 * system.InputScale[k]));
        }

        return largest;
    }

    private void TakeBaseline(double[] inputs)
    {
        inputs.CopyTo(firstInputs, 0);
        held.StartHeld(driven.State);
    }
}

namespace Chm.Control;

/// <summary>The horizon and the constraints of an MPC, checked against its model.</summary>
/// <remarks>
/// Every stage has the same rows of constraints: the manipulated inputs, then the rated inputs' changes, then the
/// limited signals.
/// </remarks>
internal sealed class MpcDesign : LawDesign
{
    private const int DefaultIterationsPerUnknown = 10;

    // The dense QP keeps its rows and their factor, and neither is larger than a square of the number of rows.
    private const int BytesPerPairOfRows = 2 * sizeof(double);

    private readonly Dynamics model;
    private readonly MpcOptions options;

    public MpcDesign(Dynamics model, MpcOptions options)
        : this(model, options, new ControlSetup(model, options, options.Limits))
    {
    }

    private MpcDesign(Dynamics model, MpcOptions options, ControlSetup setup)
        : base(setup)
    {
        this.model = model;
        this.options = options;
        var frame = Setup.Frame;
        Input[] manipulated = frame.ManipulatedInputs();
        MoveCount = manipulated.Length;
        Horizon = options.Horizon;
        RatedMoves = [.. options.RateLimits.Keys.Select(name => manipulated.Find(name, "manipulated input"))];
        RateLimits = [.. options.RateLimits.Values];
        LimitedSignals = [.. options.Limits.Keys.Select(name => Setup.Signals.Find(name, model.SignalKind()))];
        SignalLimits = [.. LimitedSignals.Select(s => Setup.Target.Bounds[s])];
        FirstRateRow = MoveCount;
        FirstLimitRow = FirstRateRow + RatedMoves.Length;
        RowsPerStage = FirstLimitRow + LimitedSignals.Length;

        RequireValid(options);
        RequireAffordable();
        MaxIterations = options.MaxIterations ?? (DefaultIterationsPerUnknown * Horizon * MoveCount);
    }

    /// <summary>The length of a move v, which holds each manipulated input's error from the target.</summary>
    public int MoveCount { get; }

    public override int Horizon { get; }

    /// <summary>The most changes to the QP's active set in one solve.</summary>
    public int MaxIterations { get; }

    /// <summary>The entries of a move that have a rate limit.</summary>
    public int[] RatedMoves { get; }

    /// <summary>The most that each of those may change per unit of time, in the input's own units.</summary>
    public double[] RateLimits { get; }

    /// <summary>The signals that have a soft limit.</summary>
    public int[] LimitedSignals { get; }

    /// <summary>The limit of each of those, in the signal's own units.</summary>
    public NamedBounds[] SignalLimits { get; }

    public int FirstRateRow { get; }

    public int FirstLimitRow { get; }

    public int RowsPerStage { get; }

    /// <summary>
    /// The terminal cost knows nothing of limits, so a plan that has any must go on until its slowest input has acted
    /// for a whole horizon.
    /// </summary>
    public override LawDesign For(Sampling sampling)
    {
        if (LimitedSignals.Length == 0 || sampling.DelaySpread == 0)
        {
            return this;
        }

        int horizon = Math.Min(Horizon + sampling.DelaySpread, SizeLimits.Horizon);
        return new MpcDesign(model, options with { Horizon = horizon }, Setup);
    }

    public override Law CreateLaw(Sampling sampling, InputHistory history) => new MpcLaw(this, sampling, history);

    private static void RequireValid(MpcOptions options)
    {
        if (options.Horizon < 1)
        {
            throw InputException.At("horizon", "the horizon must be 1 step or more.");
        }

        if (options.MaxIterations < 1)
        {
            throw InputException.At("max_iterations", "the iteration cap must be 1 or more.");
        }

        if (!options.RateLimits.Values.All(limit => limit > 0))
        {
            throw InputException.At("rate_limits", "a rate limit must be above zero.");
        }

        if (!options.Limits.Values.All(limit => limit.Low < limit.High))
        {
            throw InputException.At("limits", "a limit is reversed or empty. Write it as [low, high] with low < high.");
        }
    }

    private void RequireAffordable()
    {
        SizeLimits.Require(Horizon, SizeLimits.Horizon, "the horizon", "horizon");

        // A study builds one controller for each thread.
        double rows = (double)Horizon * RowsPerStage;
        double bytes = BytesPerPairOfRows * rows * rows * Environment.ProcessorCount;
        SizeLimits.RequireMemory(bytes, "This MPC", "Shorten its horizon.");
    }
}

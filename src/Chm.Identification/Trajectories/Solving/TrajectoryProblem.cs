using Chm.Core.Numerics;
using Chm.Identification.Logs;
using Chm.Identification.Trajectories.Residuals;
using Chm.Identification.Trajectories.Simulation;

namespace Chm.Identification.Trajectories.Solving;

/// <summary>
/// The cost Σ ρ((y − reading)/σ) + N·λ·‖R‖² over the N readings of some segments, plus a weak pull of each hidden
/// starting state towards its nominal value. A variant of a problem is made with <c>with</c>.
/// </summary>
internal sealed record TrajectoryProblem
{
    /// <summary>How many blocks of time a score holds out in turn.</summary>
    public const int ScoringBlocks = 6;

    /// <summary>A state with readings needs only enough pull to keep its equation regular where it has none.</summary>
    public const double MeasuredStartWeight = 1e-6;

    /// <param name="physics">The family of models.</param>
    /// <param name="segments">The data.</param>
    /// <param name="noise">σ for each signal.</param>
    public TrajectoryProblem(Dynamics physics, IReadOnlyList<Segment> segments, double[] noise)
    {
        Physics = physics;
        Rules = new StartingRules(physics);
        Slots = new ParameterSlots(physics.Parameters, segments.Max(segment => segment.Log.Episode) + 1);
        Segments = segments;
        Noise = noise;
        StartWeights = [.. physics.States.Select((_, state) => IsRead(state) ? MeasuredStartWeight : 1)];

        bool IsRead(int state) => segments.Any(segment => segment.Log.Reads(state));
    }

    public Dynamics Physics { get; }

    public StartingRules Rules { get; }

    public ParameterSlots Slots { get; }

    /// <summary>The weight of each starting state's squared deviation from nominal, in half-ranges.</summary>
    public double[] StartWeights { get; }

    public IReadOnlyList<Segment> Segments
    {
        get;
        init
        {
            field = value;
            Readings = value.Sum(segment => segment.CountReadings());
        }
    }

    /// <summary>N.</summary>
    public long Readings { get; private init; }

    /// <summary>σ for each signal.</summary>
    public double[] Noise { get; init; }

    /// <summary>
    /// σ on a log's first row, if it is smaller. No error of the model has built up there yet, so a start may differ
    /// from its reading by the sensor's noise only.
    /// </summary>
    public double[]? OpeningNoise { get; init; }

    public ResidualBasis Basis { get; init; } = ResidualBasis.None;

    /// <summary>λ, which is infinite where there is no residual.</summary>
    public double Lambda { get; init; } = double.PositiveInfinity;

    public Loss Loss { get; init; } = Loss.Squares;

    /// <summary>The integrator's. Its estimate of the error is cautious, so runs are much closer than this.</summary>
    public double Tolerance { get; init; } = 1e-5;

    public int BlockCount { get; init; } = ScoringBlocks;

    /// <summary>Blocks whose readings are masked. Runs still go through them.</summary>
    public BlockRange HeldOut { get; init; }

    /// <summary>Whether θ and R stay as they are.</summary>
    public bool FitsStartsOnly { get; init; }

    /// <summary>N·λ.</summary>
    public double Penalty => Basis.Count == 0 ? 0 : Readings * Lambda;

    /// <summary>The number of unknowns that all segments share: the parameters' slots, then R.</summary>
    public int SharedCount => Slots.Count + Basis.Count;

    public TimeBlocks Blocks() => new(Segments, BlockCount);

    /// <summary>σ for each signal on one row.</summary>
    public double[] NoiseOn(int row) => row == 0 ? OpeningNoise ?? Noise : Noise;

    /// <summary>The model of each episode.</summary>
    public HybridEquations[] Equations(Unknowns unknowns)
    {
        var residual = new LearnedResidual(Basis, unknowns.Residual);
        return [.. Enumerable.Range(0, Slots.Episodes).Select(InEpisode)];

        HybridEquations InEpisode(int episode) =>
            new(Physics, Physics.CoefficientsAt(Slots.Theta(unknowns.Fractions, episode)), residual);
    }

    /// <summary>The given θ and R, with a first guess of every starting state.</summary>
    public Unknowns WithGuessedStarts(double[] fractions, double[] residual)
    {
        var unknowns = new Unknowns(fractions, residual, []);
        var equations = Equations(unknowns);
        return unknowns with { Starts = [.. Segments.Select(s => StartGuess.Of(equations[s.Log.Episode], s))] };
    }

    public Trajectory[] Simulate(Unknowns unknowns)
    {
        var equations = Equations(unknowns);
        return [.. Segments.Select((segment, s) => Trajectory.Record(Begin(equations, unknowns, s), segment))];
    }

    /// <summary>The cost, which is infinite if a run diverges.</summary>
    public double Cost(Unknowns unknowns)
    {
        var equations = Equations(unknowns);
        var blocks = Blocks();
        double cost = Penalty * VectorMath.Dot(unknowns.Residual, unknowns.Residual);
        for (int s = 0; s < Segments.Count && double.IsFinite(cost); s++)
        {
            cost += StartCost(unknowns, s) + Misfit(Begin(equations, unknowns, s), blocks, s);
        }

        return double.IsNaN(cost) ? double.PositiveInfinity : cost;
    }

    /// <summary>How many half-ranges a free starting state is from nominal; zero for one that a rule fixes.</summary>
    public double StartDeviation(Unknowns unknowns, int segment, int state) => Rules.IsFree(state, Segments[segment])
        ? (unknowns.Starts[segment][state] - Physics.States[state].Nominal) / Physics.StateScale[state]
        : 0;

    private Simulator? Begin(HybridEquations[] equations, Unknowns unknowns, int s) =>
        Rules.Begin(equations[Segments[s].Log.Episode], Segments[s], unknowns.Starts[s], Tolerance);

    private double StartCost(Unknowns unknowns, int segment) =>
        StartWeights.Select((weight, state) => weight * Math.Pow(StartDeviation(unknowns, segment, state), 2)).Sum();

    private double Misfit(Simulator? run, TimeBlocks blocks, int s)
    {
        var segment = Segments[s];
        double[][] readings = segment.Log.Readings;
        double sum = 0;
        for (int row = segment.From; row < segment.To; row++)
        {
            if (run is null || !run.TryReach(row))
            {
                return double.PositiveInfinity;
            }

            if (!HeldOut.IsEmpty && HeldOut.Holds(blocks.Of(s, row)))
            {
                continue;
            }

            double[] noise = NoiseOn(row);
            for (int signal = 0; signal < readings.Length; signal++)
            {
                double error = (run.Signals[signal] - readings[signal][row]) / noise[signal];
                sum += double.IsNaN(error) ? 0 : Loss.Of(error);
            }
        }

        return sum;
    }
}

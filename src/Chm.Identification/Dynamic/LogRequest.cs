using Chm.Core.Tables;
using Chm.Identification.Evidence;
using Chm.Identification.Koopman;
using Chm.Identification.Logs;
using Chm.Identification.Logs.Spoilage;
using Chm.Identification.Trajectories.Simulation;

namespace Chm.Identification.Dynamic;

/// <summary>A request to fit logs that has been checked, with its logs read.</summary>
internal sealed class LogRequest
{
    // The training tables, then the validation tables that are logs.
    private readonly IReadOnlyList<Table> tables;

    public LogRequest(Dynamics family, Basis basis, IReadOnlyList<Table> data, KoopmanOptions options, Route route)
    {
        KoopmanProblem.RequireValid(family, basis, options);
        Family = family;
        Basis = basis;
        Options = options;
        Route = route;
        TableOptions = data[0].Options;
        Convex = route == Route.Convex ? new KoopmanProblem(family, basis, data, options) : null;
        Members = [.. options.InitialMembers(family.Parameters, options.Members).Select(member => member.Theta)];

        var validationLogs = options.Validation.Where(table => route != Route.Convex || IsLog(table)).ToList();
        tables = [.. data, .. validationLogs];
        RequireLogs();
        var reader = new LoggedRunReader(family, options.TimeUnit) { NotesGaps = Convex is null };
        Train = ScreenedLogs.WithoutRepeats(reader.ReadBrokenAtGaps(data, options.MaxGap));
        Validation = ScreenedLogs.WithoutRepeats(reader.ReadBrokenAtGaps(validationLogs, options.MaxGap));
        RequireEachSensorRead();
        RequireEnoughReadings();
    }

    public Dynamics Family { get; }

    public Basis Basis { get; }

    public KoopmanOptions Options { get; }

    public Route Route { get; }

    public TableOptions TableOptions { get; }

    /// <summary>The convex fit of the user's own tables, on <see cref="Route.Convex"/>.</summary>
    public KoopmanProblem? Convex { get; }

    /// <summary>The members that were given or sampled.</summary>
    public double[][] Members { get; }

    public ScreenedLogs Train { get; }

    /// <summary>It has no logs if none were given.</summary>
    public ScreenedLogs Validation { get; }

    public List<string> Describe()
    {
        if (Convex is not null)
        {
            return Convex.DescribeData();
        }

        List<string> lines = [$"training: {Describe(Train.Logs)}"];
        if (Validation.Logs.Count > 0)
        {
            lines.Add($"validation: {Describe(Validation.Logs)}");
        }

        return lines;
    }

    /// <summary>The faults that show before any fit.</summary>
    public List<Warning> Check()
    {
        var ofRows = Convex?.CheckData()
            ?? [.. RowWarnings(), .. CheckExperiment(Train.Logs, Validation.Logs, learnsResidual: true)];
        return
        [
            .. ofRows,
            .. SpoilageWarnings.Of([.. Train.Spoiled, .. Validation.Spoiled], Family.Signals, leftOut: Convex is null),
            .. FeedbackCheck.Of(Family, Train.Logs),
        ];
    }

    /// <summary>What reading the tables left out.</summary>
    public IEnumerable<Warning> RowWarnings() => tables.SelectMany(table => table.Warnings);

    /// <summary>What the experiment cannot teach.</summary>
    /// <param name="train">The training logs.</param>
    /// <param name="validation">The validation logs.</param>
    /// <param name="learnsResidual">False for the physics alone, which needs no data all over the ranges.</param>
    public IEnumerable<Warning> CheckExperiment(
        IReadOnlyList<LoggedRun> train,
        IReadOnlyList<LoggedRun> validation,
        bool learnsResidual)
    {
        Variable[] variables = [.. Family.Signals, .. Family.Inputs];
        var checks = new DataChecks(variables, Sample(train)) { MindsCoverage = learnsResidual };
        return checks.Warnings(validation.Count > 0 ? Sample(validation) : null);
    }

    private RowSample Sample(IReadOnlyList<LoggedRun> logs) => new LogSummary(Family, logs).Sample;

    private string Describe(IReadOnlyList<LoggedRun> logs) => new LogSummary(Family, logs).Describe(Options.TimeUnit);

    private bool IsLog(Table table) => !DerivativeSet.HasDerivatives(table, Family);

    private void RequireLogs()
    {
        if (tables.FirstOrDefault(table => !IsLog(table)) is { } derivatives)
        {
            throw derivatives.Error(
                0, "some tables have STATE_dot columns and some are logs. Use one kind for this fit.");
        }
    }

    private void RequireEachSensorRead()
    {
        foreach (var (index, signal) in Family.Signals.Index())
        {
            // Without any usable run, the fault is not this signal's.
            bool isUnread = Train.Logs.Count > 0 && !Train.Logs.Any(log => log.Reads(index));
            if (isUnread && signal is not State { Measured: false })
            {
                string remedy = signal is State ? "give it 'measured: false'" : "remove the output";
                throw tables[0].Error(
                    0, $"{signal.Name} has no readings. Check its column and the 'missing' values, or {remedy}.");
            }
        }
    }

    private void RequireEnoughReadings()
    {
        var rules = new StartingRules(Family);
        var runs = Segmentation.Unbroken.Cut(Train.Logs);
        long readings = runs.Sum(run => run.CountReadings());
        long unknowns = Family.Parameters.Count + runs.Sum(rules.CountFree);
        if (readings <= Math.Max(1, unknowns))
        {
            throw tables[0].Error(
                0,
                $"the logs have only {readings} usable readings, for {unknowns} unknown parameters and starting "
                + "states. Log for longer, or check for missing readings and gaps. A log needs a column for at least "
                + "one state or output.");
        }

        foreach (var log in Train.Logs.Concat(Validation.Logs))
        {
            rules.RequireReadings(log);
        }
    }
}

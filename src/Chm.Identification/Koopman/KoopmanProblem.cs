using Chm.Core.Tables;
using Chm.Identification.Evidence;
using Chm.Identification.Koopman.Sums;
using Chm.Identification.Logs;
using Chm.Identification.Mixtures;

namespace Chm.Identification.Koopman;

/// <summary>A request for a convex fit that has been checked, with its data open.</summary>
internal sealed class KoopmanProblem
{
    /// <summary>Shared by every model of the fit, and built only when one of them is closed.</summary>
    private readonly Lazy<Closure> closure;

    public KoopmanProblem(Dynamics family, Basis basis, IReadOnlyList<Table> data, KoopmanOptions options)
    {
        RequireValid(family, basis, options);
        Family = family;
        Options = options;
        InitialMembers = options.InitialMembers(family.Parameters, options.Members);
        Regressors = new Regressors(basis, family.Inputs, options.Affine, options.Residual == ResidualFields.All);
        FullRegressors = Regressors.Full(basis, family.Inputs);

        double bytes = MemoryEstimate.Bytes(InitialMembers.Count, Regressors, FullRegressors);
        SizeLimits.RequireMemory(bytes, "This fit", "Use fewer members or a smaller basis.");

        Train = Open(data);
        Validation = options.Validation.Count > 0 ? Open(options.Validation) : null;
        TableOptions = data[0].Options;
        closure = new(() => new Closure(FullRegressors, ClosureStates()));
    }

    public Dynamics Family { get; }

    public KoopmanOptions Options { get; }

    /// <summary>The members that were given or sampled, before any refinement.</summary>
    public List<Member> InitialMembers { get; }

    /// <summary>The regressors of the hybrid model's residual.</summary>
    public Regressors Regressors { get; }

    /// <summary>The regressors of the black box and of the closure.</summary>
    public Regressors FullRegressors { get; }

    public DataSet Train { get; }

    public DataSet? Validation { get; }

    /// <summary>How the user's tables were read, which the models remember.</summary>
    public TableOptions TableOptions { get; init; }

    public bool RefinesMembers => Options.Refines(Options.Members);

    /// <summary>Validation data chooses only among penalties that the user has listed.</summary>
    public bool ValidationChoosesLambda => Validation is not null && Options.Lambdas.Count > 1;

    /// <summary>Whether there are several penalties, and nothing but cross-validation to choose among them.</summary>
    public bool FoldsChooseLambda => Options.Lambdas.Count != 1 && !ValidationChoosesLambda;

    public List<string> DescribeData()
    {
        List<string> lines = [$"training: {Train.Describe()}"];
        if (Validation is not null)
        {
            lines.Add($"validation: {Validation.Describe()}");
        }

        return lines;
    }

    /// <summary>What reading the tables left out, and then what their rows cannot show.</summary>
    public List<Warning> CheckData()
    {
        // The samples come first, since a table knows its warnings only once it has been read.
        var checks = new DataChecks([.. Family.States, .. Family.Inputs], Train.ReadSample())
        {
            LearnsInputs = Regressors.WithInputs,
        };
        var experiment = checks.Warnings(Validation?.ReadSample());
        var tables = Train.Tables.Concat(Validation?.Tables ?? []);
        return [.. tables.SelectMany(table => table.Warnings), .. experiment];
    }

    /// <summary>The model that a solution of a regression stands for.</summary>
    public HybridModel ModelOf(Regression regression, Solution solution)
    {
        var family = regression.Family;
        double[][] thetas = [.. regression.MemberCoefficients.Select(member => member[..family.Parameters.Count])];
        var mixture = new Mixture(family.Parameters, thetas, solution.Weights);
        return new HybridModel(family, mixture, regression.Regressors.Basis, solution.Lambda, Close)
        {
            Lifted = new LiftedResidual(regression.Regressors, solution.Residual),
            TimeUnit = Options.TimeUnit,
            TableOptions = TableOptions,
        };
    }

    public static void RequireValid(Dynamics family, Basis basis, KoopmanOptions options)
    {
        if (!basis.States.SequenceEqual(family.States))
        {
            throw new InputException(
                "the basis lifts other states than the family's. Build it from the family's States.");
        }

        if (options is not { WeightPenalty: >= 0, Window: null or > 0, MaxGap: null or > 0 })
        {
            throw new InputException(
                "the window and the longest gap must be above zero, and the weight penalty not below.");
        }

        options.RequireLambdas(allowZero: true);
    }

    private DataSet Open(IReadOnlyList<Table> tables) => DataSet.Open(tables, Family, Options.TimeUnit, Options.MaxGap);

    private BilinearModel Close(HybridModel model) => closure.Value.Close(model);

    private IEnumerable<double[]> ClosureStates() => Options.Closure == ClosureSample.Region
        ? Closure.Region(Regressors.Basis)
        : Train.ReadSample().Rows.Select(row => row[..Family.StateCount]);
}

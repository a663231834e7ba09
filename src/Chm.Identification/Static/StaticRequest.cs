using Chm.Identification.Mixtures;

namespace Chm.Identification.Static;

/// <summary>What a static fit is asked to do, checked, and with its defaults settled.</summary>
internal sealed class StaticRequest
{
    public StaticRequest(Relation relation, string output, StaticOptions options)
    {
        Relation = relation;
        Output = output;
        Options = options;
        Setting = options.Setting ?? SimplestSetting();

        var kernelNames = options.KernelInputs ?? relation.Inputs;
        Inputs = [.. relation.Inputs.Union(kernelNames)];
        KernelInputs = [.. kernelNames.Distinct().Select(name => Array.IndexOf(Inputs, name))];

        options.RequireLambdas(allowZero: false);
        RequireUsableChoices();
        RequireSettingSuitsRelation();
        RequireOptionsSuitSetting();
        InitialMembers = Setting == Setting.Manifold
            ? options.InitialMembers(relation.Parameters, options.Members)
            : [new Member(0, relation.Parameters.Nominals())];
        if (options.WeightPenalty > 0)
        {
            RequirePlaceableMember();
        }
    }

    public Relation Relation { get; }

    public string Output { get; }

    public StaticOptions Options { get; }

    public Setting Setting { get; }

    /// <summary>The columns that the model reads: the equation's, then the kernel's others.</summary>
    public string[] Inputs { get; }

    /// <summary>The positions in <see cref="Inputs"/> of those that the residual depends on.</summary>
    public int[] KernelInputs { get; }

    public List<Member> InitialMembers { get; }

    /// <summary>Whether to search for members beyond the initial ones.</summary>
    public bool RefinesMembers => Setting == Setting.Manifold && Options.Refines(Options.Members);

    private bool HasParameters => Relation.Parameters.Count > 0;

    private bool AsksForMembers => Options.Members is not null || Options.MemberCount is not null;

    private Setting SimplestSetting()
    {
        if (!HasParameters)
        {
            return Setting.Reference;
        }

        bool isKnownToBeLinear = Relation.Source is not null && Relation.NonlinearTerm is null;
        return isKnownToBeLinear && !AsksForMembers ? Setting.Subspace : Setting.Manifold;
    }

    private void RequireUsableChoices()
    {
        if (Inputs.Contains(Output))
        {
            throw InputException.At(
                "output", $"the output {Text.Quote(Output)} is also an input. Name another column.");
        }

        if (KernelInputs.Length == 0)
        {
            throw InputException.At(
                "kernel",
                "the residual has no inputs, since the equation names no column. "
                + "List them under kernel: {inputs: […]}.");
        }

        RequireGamma(Options.Gamma ?? 1, "kernel");
        RequireGamma(Options.ParameterGamma, "theta_kernel");
        RequirePenalty(Options.ParameterPenalty, "lambda_theta");
        RequirePenalty(Options.WeightPenalty, "lambda_omega");
    }

    private static void RequireGamma(double gamma, string key)
    {
        if (!double.IsFinite(gamma) || gamma <= 0)
        {
            throw InputException.At(key, "gamma must be above zero. Give such a finite number, or leave it out.");
        }
    }

    private static void RequirePenalty(double penalty, string key)
    {
        if (!double.IsFinite(penalty) || penalty < 0)
        {
            throw InputException.At(key, "a penalty cannot be negative, infinite or NaN. Give zero or more.");
        }
    }

    private void RequireSettingSuitsRelation()
    {
        if (Setting == Setting.Reference && HasParameters)
        {
            throw InputException.At(
                "parameters",
                "the reference setting has no parameters. "
                + "Make them constants, or use the subspace or manifold setting.");
        }

        if (Setting != Setting.Reference && !HasParameters)
        {
            throw InputException.At(
                "setting", "this setting needs parameters. Declare them, or use the reference setting.");
        }

        if (Setting == Setting.Subspace && Relation.NonlinearTerm is { } term)
        {
            throw InputException.At(
                "equation",
                $"the term {Text.Quote(term)} is not linear in the parameters. "
                + "Use the manifold setting, and give each parameter a range.");
        }
    }

    private void RequireOptionsSuitSetting()
    {
        if (Setting != Setting.Manifold && (AsksForMembers || Options.WeightPenalty > 0))
        {
            throw InputException.At(
                "setting",
                "members and 'lambda_omega' belong to the manifold setting. Remove them, or change the setting.");
        }

        if (Setting != Setting.Subspace && Options.ParameterPenalty > 0)
        {
            throw InputException.At(
                "lambda_theta", "'lambda_theta' belongs to the subspace setting. Remove it, or change the setting.");
        }
    }

    /// <summary>
    /// The penalty on the weights places each member by its fraction of each range. A member with a fraction that is
    /// not finite gets no weight, so at least one must have none such.
    /// </summary>
    private void RequirePlaceableMember()
    {
        if (InitialMembers.Any(member => Unplaceable(member).Length == 0))
        {
            return;
        }

        var first = InitialMembers[0];
        int k = Unplaceable(first)[0];
        var parameter = Relation.Parameters[k];
        throw InputException.At(
            "parameters." + parameter.Name,
            $"the range of {parameter.Name} is {parameter.RangeText}, on whose scale 'lambda_omega' cannot place "
            + $"the member at {Text.Number(first.Theta[k])}. Correct the range or the members.");
    }

    /// <summary>The parameters in whose range a member has no finite fraction.</summary>
    private int[] Unplaceable(Member member)
    {
        double[] fractions = [.. Relation.Parameters.Select((parameter, k) => parameter.FractionOf(member.Theta[k]))];
        return fractions.IndicesWhere(fraction => !double.IsFinite(fraction));
    }
}

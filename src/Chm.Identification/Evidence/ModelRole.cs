namespace Chm.Identification.Evidence;

/// <summary>The three models that a dynamic fit compares, in the order in which they are reported.</summary>
internal enum ModelRole
{
    /// <summary>The physics with a learned residual.</summary>
    Hybrid,

    /// <summary>The baseline with no residual.</summary>
    Physics,

    /// <summary>The baseline with no physics.</summary>
    BlackBox,
}

/// <summary>The roles as users know them.</summary>
internal static class ModelRoles
{
    public static IReadOnlyList<ModelRole> All { get; } = [ModelRole.Hybrid, ModelRole.Physics, ModelRole.BlackBox];

    /// <summary>The model's name in messages, reports and files.</summary>
    public static string Name(this ModelRole role) => role switch
    {
        ModelRole.Hybrid => "hybrid",
        ModelRole.Physics => "physics",
        _ => "black-box",
    };
}

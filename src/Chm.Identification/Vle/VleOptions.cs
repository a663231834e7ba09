using Chm.Core.Tables;

namespace Chm.Identification.Vle;

/// <summary>The choices of a VLE fit. Of several λ, the one of greatest marginal likelihood is used.</summary>
public sealed record VleOptions : FitOptions
{
    /// <summary>The families to mix.</summary>
    public IReadOnlyList<ActivityFamily> Families { get; init; } =
        [ActivityFamily.Margules, ActivityFamily.Wilson, ActivityFamily.Nrtl];

    /// <summary>
    /// Ranges in place of the defaults, for parameters named like <c>wilson_A12</c> or <c>nrtl_alpha</c>.
    /// </summary>
    public IReadOnlyList<Parameter> Parameters { get; init; } = [];

    /// <summary>The residual kernel's gamma. By default it is chosen from 1, 3 and 10.</summary>
    public double? Gamma { get; init; }

    /// <summary>The weight of an error in ln P against one in y. By default it is chosen from 0.1 to 3.</summary>
    public double? PressureWeight { get; init; }

    /// <summary>The units of the tables.</summary>
    public VleUnits Units { get; init; } = new();

    /// <summary>Tables that the fit is judged on. They choose nothing.</summary>
    public IReadOnlyList<Table> Validation { get; init; } = [];
}

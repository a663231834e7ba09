namespace Chm.Identification.Evidence;

/// <summary>Warnings about a dynamic model that has been fitted.</summary>
internal static class ModelChecks
{
    /// <summary>The share of the state rates that the closed model may miss without a warning.</summary>
    private const double TolerableClosureError = 0.1;

    public static Warning EveryCandidateDiverges(ModelRole role) => new(
        "free-run-diverges",
        $"Every {role.Name()} model that was tried diverges in free run on the logs. "
        + "Do not rely on it for prediction: check the equations and ranges, or try a smaller basis.");

    /// <summary>Whether a closure is good enough for controllers to predict with by default.</summary>
    public static bool IsTolerable(double closureError) => closureError <= TolerableClosureError;

    public static IEnumerable<Warning> Closure(double closureError)
    {
        if (closureError > TolerableClosureError)
        {
            yield return new Warning(
                "closure-error",
                $"The bilinear model misses the hybrid equations' state rates by {Text.Percent(closureError)}, "
                + "so controllers use those equations unless 'bilinear' is true. "
                + "For a better closure, raise the degree of the basis, or narrow the states' ranges.");
        }
    }
}

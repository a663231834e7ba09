using Chm.Control;
using Chm.Sim;

namespace Chm.Reports.Sections;

/// <summary>A Lin–Sontag controller's sampled level set, with its outline in the first two states' plane.</summary>
internal sealed record Certificate(LevelSet Set, double[] OutlineX, double[] OutlineY)
{
    /// <summary>Samples the level set about the setpoint that a run ends on.</summary>
    /// <param name="controller">One that has not run, so that its estimator is still at rest.</param>
    /// <param name="system">The variables of the loop.</param>
    /// <param name="schedule">The course that the run took.</param>
    /// <param name="withOutline">Whether it will be drawn.</param>
    public static Certificate Of(LinSontagController controller, Dynamics system, Schedule schedule, bool withOutline)
    {
        var targets = system.Signals.Names().Zip(schedule.LastSetpoint(system)).ToDictionary();
        controller.AimAt([.. controller.Signals.Select(name => targets.GetValueOrDefault(name, double.NaN))]);
        var set = controller.FindLevelSet();
        if (!withOutline)
        {
            return new Certificate(set, [], []);
        }

        var outline = controller.Outline(set.Level);
        return new Certificate(set, [.. outline.Select(point => point.X)], [.. outline.Select(point => point.Y)]);
    }
}

using Chm.Control;
using Chm.Core.Tables;
using Chm.Identification.Koopman;
using Chm.Identification.Static;
using Chm.Identification.Vle;
using Chm.Reports.Sections;
using Chm.Sim.Studies;

namespace Chm.Reports;

/// <summary>One self-contained HTML report, with its figures, built up section by section.</summary>
/// <param name="title">The title.</param>
public sealed class Report(string title)
{
    internal Page Page { get; } = new();

    internal List<Warning> Warnings { get; } = [];

    /// <summary>Adds a dynamic fit with its baselines.</summary>
    /// <param name="fit">The fit.</param>
    public Report Add(KoopmanFit fit)
    {
        Warnings.AddRange(fit.Warnings);
        new KoopmanSection(fit, null).Write(Page);
        return this;
    }

    /// <summary>Adds a static fit.</summary>
    /// <param name="name">The model's name.</param>
    /// <param name="fit">The fit.</param>
    public Report Add(string name, StaticFit fit)
    {
        Warnings.AddRange(fit.Warnings);
        new StaticSection(name, fit).Write(Page);
        return this;
    }

    /// <summary>Adds a VLE fit.</summary>
    /// <param name="name">The model's name.</param>
    /// <param name="fit">The fit.</param>
    public Report Add(string name, VleFit fit)
    {
        Warnings.AddRange(fit.Warnings);
        new VleSection(name, fit, null).Write(Page);
        return this;
    }

    /// <summary>Adds a linearisation, with its step responses and Bode plots.</summary>
    /// <param name="name">The model's name.</param>
    /// <param name="model">The linearisation.</param>
    /// <param name="timeUnit">The unit of its times.</param>
    public Report AddLinearization(string name, LinearModel model, TimeUnit timeUnit)
    {
        new LinearSection([KeyValuePair.Create(name, model)], timeUnit).Write(Page);
        return this;
    }

    /// <summary>Adds a PID controller's gains and margins.</summary>
    /// <param name="name">The controller's name.</param>
    /// <param name="tuning">The gains and margins.</param>
    public Report AddTuning(string name, PidTuning tuning)
    {
        var judged = new JudgedPid(name, tuning.Loops, new("model", tuning));
        Warnings.AddRange(judged.Warnings());
        new PidTables([judged]).Write(Page);
        return this;
    }

    /// <summary>Adds a comparison of controllers.</summary>
    /// <param name="plant">The plant of the study.</param>
    /// <param name="results">What <see cref="Study.Run"/> returned.</param>
    /// <param name="timeUnit">The unit for the time axes.</param>
    public Report Add(Dynamics plant, IReadOnlyList<ControllerResult> results, TimeUnit timeUnit)
    {
        var comparison = new Comparison(plant, results, timeUnit);
        Warnings.AddRange(comparison.Warnings());
        new LoopSection(comparison).Write(Page);
        return this;
    }

    /// <summary>Writes <c>report.html</c>, and the same figures to <c>figures/</c>.</summary>
    /// <param name="directory">The folder, which is created if need be.</param>
    public void Save(string directory) => Page.Save(directory, title, Warnings);
}

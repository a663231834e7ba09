using Chm.Reports.Sections;
using Chm.Reports.Summaries;

namespace Chm.Cli.Output;

/// <summary>Adds the gains and margins of the PID controllers that ran.</summary>
internal static class PidResults
{
    public static void Add(JudgedPid[] controllers, Results results)
    {
        if (controllers.Length == 0)
        {
            return;
        }

        foreach (var pid in controllers)
        {
            results.Summary["controllers"]![pid.Name]!["loops"] = PidSummary.Of(pid);
            results.Warnings.AddRange(pid.Warnings());
        }

        var tables = new PidTables(controllers);
        results.Tables.AddRange(tables.Tables());
        results.Sections.Insert(0, tables.Write);
    }
}

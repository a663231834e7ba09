using System.Text.Json.Nodes;
using Chm.Control;
using Chm.Reports.Sections;

namespace Chm.Reports.Summaries;

/// <summary>A PID controller's <c>loops</c> in summary.json. docs/results.md describes the keys.</summary>
internal static class PidSummary
{
    public static JsonArray Of(JudgedPid pid) => Json.Array(pid.Loops, loop => Write(loop, pid));

    private static JsonObject Write(PidLoop loop, JudgedPid pid)
    {
        var entry = new JsonObject
        {
            ["state"] = loop.State,
            ["input"] = loop.Input,
            ["kp"] = loop.Kp,
            ["ki"] = loop.Ki,
            ["kd"] = loop.Kd,
            ["kc"] = loop.Kp,
            ["ti"] = Json.Number(loop.IntegralTime),
            ["td"] = Json.Number(loop.DerivativeTime),
            ["margins_on"] = pid.Own?.System,
        };
        AddMargins(entry, pid.Own?.MarginsOf(loop));
        if (pid.OnPlant is { } onPlant)
        {
            entry["on_plant"] = AddMargins([], onPlant.MarginsOf(loop));
        }

        return entry;
    }

    private static JsonObject AddMargins(JsonObject entry, PidMargins? margins)
    {
        // An unstable loop has no margin left, however far its curve passes from the critical point.
        var stable = margins is { IsStable: true } ? margins : null;
        entry["stable"] = margins?.IsStable;
        entry["max_sensitivity"] = Json.Number(margins?.MaxSensitivity);
        entry["gain_margin"] = Json.Number(stable?.GainMargin);
        entry["lower_gain_margin"] = Json.Number(margins?.LowerGainMargin);
        entry["phase_margin"] = Json.Number(stable?.PhaseMargin);
        entry["noise_gain"] = Json.Number(margins?.NoiseGain);
        entry["relative_gain"] = Json.Number(margins?.RelativeGain);
        entry["at"] = margins is null ? null : Json.Map(margins.Setpoint);
        return entry;
    }
}

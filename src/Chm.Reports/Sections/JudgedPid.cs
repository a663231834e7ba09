using Chm.Control;

namespace Chm.Reports.Sections;

/// <summary>A PID controller with its margins.</summary>
/// <param name="Name">The controller's name.</param>
/// <param name="Loops">Its loops, in the order to show them in.</param>
/// <param name="Own">The margins on the system that it answers to; null if there is none.</param>
/// <param name="OnPlant">The margins on the plant, if that is another system.</param>
internal sealed record JudgedPid(
    string Name, IReadOnlyList<PidLoop> Loops, JudgedPid.Judgement? Own, JudgedPid.Judgement? OnPlant = null)
{
    public IEnumerable<Judgement> Judgements => new[] { Own, OnPlant }.OfType<Judgement>();

    /// <summary>The first warnings of each code. The plant's would only repeat the model's.</summary>
    public IEnumerable<Warning> Warnings()
    {
        var said = new HashSet<string>();
        foreach (var (system, tuning) in Judgements)
        {
            Warning[] news = [.. tuning.Warnings.Where(warning => !said.Contains(warning.Code))];
            foreach (var warning in news)
            {
                said.Add(warning.Code);
                yield return warning with { Message = $"{Text.Quote(Name)} on '{system}': {warning.Message}" };
            }
        }
    }

    /// <summary>The margins on one system, with the name that it goes by.</summary>
    public sealed record Judgement(string System, PidTuning Tuning)
    {
        public PidMargins? MarginsOf(PidLoop loop) => Tuning.Margins.FirstOrDefault(margins => margins.Loop == loop);
    }
}

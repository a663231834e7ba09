using System.Numerics;
using Chm.Control;
using Chm.Core.Tables;
using static Chm.Reports.TextTable;

namespace Chm.Reports.Sections;

/// <summary>A model's linearisation, for the terminal and the report.</summary>
/// <param name="models">The model by its name, and then any that its figures compare it with.</param>
/// <param name="timeUnit">The unit of the times.</param>
internal sealed class LinearSection(IReadOnlyList<KeyValuePair<string, LinearModel>> models, TimeUnit timeUnit)
{
    // More rows than these bury the terminal's other tables. The report and the summary have all.
    private const int MostTerminalRows = 12;
    private const int MostListedModes = 4;
    private const int PointDigits = 4;

    private readonly LinearModel model = models[0].Value;
    private readonly string time = Log.Symbol(timeUnit);

    private LinearChannel[] Channels => [.. model.Channels.Where(channel => channel.HasEffect)];

    public TextTable[] Tables() => Channels.Length == 0 ? [] : [ChannelTable(Channels.Take(MostTerminalRows))];

    public void Write(Page page)
    {
        page.Heading("Near the operating point");
        page.Paragraph(Introduction());
        if (Channels.Length > 0)
        {
            page.Table(ChannelTable(Channels));
            page.Note(
                "The gain is the signal's lasting change for each unit of the input. Where the signal integrates, it "
                + "is the change of its rate. An unstable response has its gain only under feedback. A pair that is "
                + "not listed has no effect here.");
        }

        page.Table(new TextTable([$"Pole (1/{time})", "Mode"], Modes(model.Poles).Select(PoleRow)));
        var figures = new LinearFigures(models, Channels, time);
        page.Figure(figures.StepResponses());
        page.Figure(figures.Bode());
    }

    // A complex pair is one mode.
    private static IEnumerable<Complex> Modes(IEnumerable<Complex> poles) => poles.Where(pole => pole.Imaginary >= 0);

    private static string Lag(Complex pole)
    {
        string lag = pole.Imaginary == 0
            ? Cell(1 / Math.Abs(pole.Real))
            : $"period {Cell(2 * Math.PI / pole.Imaginary)} at damping {Cell((0 - pole.Real) / pole.Magnitude, 2)}";
        return pole.Real > 0 ? $"{lag} (unstable)" : lag;
    }

    private string Introduction()
    {
        var values = model.Point.Select(entry => $"{entry.Key} = {Cell(Rounded(entry), PointDigits)}");
        string kind = (model.IsSteady, model.IsAtSetpoint) switch
        {
            (false, _) => "It has no steady state nearby, so these responses add to a drift.",
            (true, false) => "That is the steady state nearest to the setpoint, which it cannot reach.",
            _ => "That is a steady state.",
        };
        return $"The model {Text.Quote(models[0].Key)} is linearised at {Text.List(values)}. {kind}";
    }

    // The search for a steady state leaves specks such as 3e-17 in place of zero.
    private double Rounded(KeyValuePair<string, double> entry)
    {
        const double Speck = 1e-8;
        var variable = model.System.Signals.Concat(model.System.Inputs).First(v => v.Name == entry.Key);
        return Math.Abs(entry.Value) < Speck * variable.HalfRange ? 0 : entry.Value;
    }

    private TextTable ChannelTable(IEnumerable<LinearChannel> channels) => new(
        ["Response of", "To", "Gain", $"Time constants ({time})", $"Dead time ({time})"],
        channels.Select(ChannelRow));

    private string[] ChannelRow(LinearChannel channel)
    {
        string per = channel.Integrators switch
        {
            0 => "",
            1 => $" per {time}",
            2 => $" per {time}²",
            _ => $" per {time}^{channel.Integrators}",
        };
        string[] lags = [.. Modes(channel.Poles).Where(pole => pole != 0).Select(Lag)];
        string listed = Text.List(lags.Take(MostListedModes)) + (lags.Length > MostListedModes ? ", …" : "");
        return
        [
            channel.To.Label,
            channel.From.Label,
            Cell(channel.Gain) + per,
            lags.Length == 0 ? Cell(null) : listed,
            Cell(channel.DeadTime),
        ];
    }

    private string[] PoleRow(Complex pole)
    {
        if (pole == 0)
        {
            return ["0", "integrator"];
        }

        return pole.Imaginary == 0
            ? [Cell(pole.Real), $"time constant {Lag(pole)}"]
            : [$"{Cell(pole.Real)} ± {Cell(pole.Imaginary)}j", $"oscillation of {Lag(pole)}"];
    }
}

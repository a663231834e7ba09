using System.Numerics;
using Chm.Control;
using Chm.Reports.Figures;

namespace Chm.Reports.Sections;

/// <summary>Step responses and Bode plots of a model's channels, beside those of other models.</summary>
/// <param name="models">The linearisations, by name.</param>
/// <param name="channels">The first model's channels that have an effect.</param>
/// <param name="time">The symbol of the unit of time.</param>
internal sealed class LinearFigures(
    IReadOnlyList<KeyValuePair<string, LinearModel>> models, LinearChannel[] channels, string time)
{
    private const int MostStepPanels = 12, MostBodeRows = 6;
    private const int Points = 400;
    private const int PanelHeight = 260;

    // A response is followed for so many time constants of decay or of growth, or periods of an oscillation.
    private const double Decays = 5, Growths = 2, Periods = 8;

    // The frequencies reach this far past the outermost poles, but not past this lag of a dead time, in radians.
    private const double PastPoles = 20, LongestLag = 2 * Math.PI;

    public Figure StepResponses() => new(
        "step-responses",
        "The linearised answer to a step of one unit in each input at time zero." + Remark(MostStepPanels),
        [.. channels.Take(MostStepPanels).Select(StepPanel)],
        PanelHeight: PanelHeight);

    public Figure Bode() => new(
        "bode",
        "The linearised frequency response, with its dead time." + Remark(MostBodeRows),
        [.. channels.Take(MostBodeRows).SelectMany(BodePanels)],
        PanelHeight: PanelHeight);

    private static string Title(LinearChannel channel) => $"{channel.Input} to {channel.Signal}";

    private static IEnumerable<double> Fractions() => Enumerable.Range(0, Points + 1).Select(i => (double)i / Points);

    private static double Duration(LinearChannel channel)
    {
        Complex[] moving = [.. channel.Poles.Where(pole => pole != 0)];
        if (moving.Length == 0)
        {
            return channel.LongestDeadTime > 0 ? Decays * channel.LongestDeadTime : 1;
        }

        // Lags in a row add up, so the faster ones lengthen the wait too.
        double growth = moving.Max(pole => pole.Real);
        double settling = moving.Max(TimeToSettle) + moving.Sum(pole => 1 / pole.Magnitude);
        return channel.LongestDeadTime + (growth > 0 ? Math.Min(Growths / growth, settling) : settling);
    }

    private static double TimeToSettle(Complex pole) =>
        Math.Min(Decays / Math.Abs(pole.Real), Periods * 2 * Math.PI / Math.Abs(pole.Imaginary));

    private static double[] Frequencies(LinearChannel channel)
    {
        double[] corners = [.. channel.Poles.Select(Complex.Abs).Append(1 / channel.LongestDeadTime)];
        corners = [.. corners.Where(corner => corner > 0 && double.IsFinite(corner)).DefaultIfEmpty(1)];
        double low = corners.Min() / PastPoles;
        double high = Math.Min(corners.Max() * PastPoles, LongestLag / channel.LongestDeadTime);
        return [.. Fractions().Select(fraction => low * Math.Pow(high / low, fraction))];
    }

    /// <summary>The phase in degrees, without jumps, from a start that lies between −270° and 90°.</summary>
    private static IEnumerable<double> Phases(Complex[] response)
    {
        double phase = -Math.PI / 2;
        foreach (var value in response)
        {
            phase += Math.IEEERemainder(value.Phase - phase, 2 * Math.PI);
            yield return double.RadiansToDegrees(phase);
        }
    }

    private string Remark(int most)
    {
        string each = models.Count > 1 ? " Each model is at its own steady state." : "";
        return channels.Length > most ? $"{each} These are the first {most} of {channels.Length} pairs." : each;
    }

    private Panel StepPanel(LinearChannel channel)
    {
        double duration = Duration(channel);
        double[] times = [.. Fractions().Select(fraction => fraction * duration)];
        var panel = new Panel($"t ({time})", $"change of {channel.To.Label}") { Title = Title(channel) };
        foreach (var (style, own) in CurvesOf(channel))
        {
            panel.Add(style, times, times.Select(own.StepResponse));
        }

        return panel;
    }

    private Panel[] BodePanels(LinearChannel channel)
    {
        string axis = $"ω (rad/{time})";
        double[] frequencies = Frequencies(channel);
        var gain = new Panel(axis, "gain") { Title = Title(channel), LogX = true, LogY = true };
        var phase = new Panel(axis, "phase (°)") { Title = Title(channel), LogX = true };
        foreach (var (style, own) in CurvesOf(channel))
        {
            Complex[] response = [.. frequencies.Select(own.FrequencyResponse)];
            gain.Add(style, frequencies, response.Select(Complex.Abs));
            phase.Add(style, frequencies, Phases(response));
        }

        return [gain, phase];
    }

    private IEnumerable<Curve> CurvesOf(LinearChannel channel) =>
        from model in models.Index()
        from own in model.Item.Value.Channels
        where own.Input == channel.Input && own.Signal == channel.Signal && own.HasEffect
        select new Curve(Style.Nth(model.Index, model.Item.Key), own);

    private sealed record Curve(Style Style, LinearChannel Channel);
}

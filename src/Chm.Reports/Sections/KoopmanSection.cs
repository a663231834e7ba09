using Chm.Core.Equations;
using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Identification.Evidence;
using Chm.Identification.Koopman;
using Chm.Identification.Logs;
using Chm.Reports.Figures;
using static Chm.Reports.TextTable;

namespace Chm.Reports.Sections;

/// <summary>The report on a dynamic fit and its baselines.</summary>
internal sealed class KoopmanSection(KoopmanFit fit, Dynamics? plant)
{
    private const int MostStates = 9, MostEpisodes = 3;

    private readonly HybridModel model = fit.Model;
    private readonly KoopmanEvidence evidence = fit.Evidence;

    public static TextTable Overview(KoopmanFit fit, Dynamics? plant)
    {
        bool validated = fit.Evidence.Validation is not null;
        return new(
            ["Model", "λ", "Train RMSE", .. Optional(validated, "Validation RMSE"), .. fit.FreeRunRmse.Keys.Select(name => $"Free run {name}"), "Closure error", .. Optional(plant is not null, "Field error")],
            fit.WithBaselines.Select(entry => entry.Fit.Chosen is var point ? (string[])
            [
                entry.Name, Cell(point.Lambda), Cell(point.TrainRmse), .. Optional(validated, Cell(point.ValidationRmse)), .. entry.Fit.FreeRunRmse.Values.Select(RunError),
                Text.Percent(Math.Round(entry.Fit.Model.Bilinear.ClosureError, 5)), .. plant is null ? [] : (string[])[Text.Percent(Math.Round(RateErrors.FieldError(entry.Fit.Model, plant), 5))],
            ] : []));

        static string[] Optional(bool present, string cell) => present ? [cell] : [];
    }

    public void Write(Page page)
    {
        page.Heading("The model");
        page.Paragraph($"Fitted to {evidence.Train.Sample.Total} rows, with {model.Basis.Count} basis terms and {evidence.Members.Length} members, of which {model.Mixture.Weights.Count} have weight."
            + (fit.Window is { } window ? $" The rows are a log, so rates are means over windows of {Text.Number(window)} {Log.Symbol(model.TimeUnit)}." : ""));
        page.Table(Overview(fit, plant));
        page.Note("The physics is the mixture with no residual, and the black box has no physics. RMSE is that of the lifted rates. The closure error is what the bilinear model, which controllers use, misses of the state rates."
            + (plant is null ? "" : " The field error is the RMS gap to the plant's rates over the ranges, relative to those rates."));
        if (model.Mixture.Parameters.Count > 0)
        {
            page.Table(FitFigures.Parameters(model.Mixture, fit.Physics.Model.Mixture));
            page.Note(FitFigures.MeanModel(evidence.MixtureRmse, evidence.MeanModelRmse));
        }

        WriteFreeRuns(page, evidence.Validation as LogData, "validation", double.PositiveInfinity);
        WriteFreeRuns(page, evidence.Train as LogData, "training", evidence.Horizon);
        page.Figure(Parity());
        page.Figure(FitFigures.Path("lambda-path", fit.Path, model.Lambda, "RMSE of the lifted rates", evidence.Train is LogData ? "multi-step error (half-ranges)" : "error of the state rates"));
        page.Figure(FitFigures.Weights("weights", model.Mixture, evidence.Members));
        page.Subheading("Identified equations");
        page.Code(Equations());
    }

    private static string RunError(double rmse) => double.IsFinite(rmse) ? Cell(rmse) : "diverges";

    private static string Polynomial(ReadOnlySpan<double> coefficients, string[] names)
    {
        double[] values = coefficients.ToArray();
        double floor = 1e-10 * values.Max(Math.Abs);
        string sum = string.Concat(values.Zip(names).Where(term => Math.Abs(term.First) > floor)
            .Select(term => $" {(term.First < 0 ? '-' : '+')} {Text.Number(Math.Abs(term.First))}{(term.Second == "1" ? "" : term.Second.AsSpan().IndexOfAny("+-") < 0 ? $"*{term.Second}" : $"*({term.Second})")}"));
        return sum.Length == 0 ? "0" : sum[1] == '-' ? "-" + sum[3..] : sum[3..];
    }

    private IEnumerable<string> Equations()
    {
        var (basis, bilinear) = (model.Basis, model.Bilinear);
        var residual = new Matrix(model.StateCount, model.Regressors.Count, model.Regressors.StateRows(model.Residual));
        var family = model.Family as SymbolicDynamics;
        return
        [
            "Physics, averaged over the members:",
            .. model.States.Select(x => $"  d{x.Name}/dt = {family?.Equations[x.Name] ?? "(given as code)"}  +  residual_{x.Name}"),
            .. family is null ? [] : FitFigures.Definitions(family.Let, family.Constants),
            "",
            "Members:",
            .. model.Mixture.Members.Zip(model.Mixture.Weights).OrderByDescending(member => member.Second).Take(12)
                .Select(member => $"  weight {Text.Number(member.Second)}  {Text.List(model.Mixture.Parameters.Select((p, k) => $"{p.Name} = {Text.Number(member.First[k], 5)}"))}"),
            "",
            "From here on each name stands for its scaled deviation:",
            .. model.States.Concat<Variable>(model.Inputs).Select(v => $"  {v.Name} ← ({v.Name} - {Text.Number(v.Nominal, 8)})/{Text.Number(basis.ScaleOf(v), 8)}"),
            "",
            "Residual, in the states' own units:",
            .. model.States.Select((x, s) => $"  residual_{x.Name} = {Polynomial(residual[s], model.Regressors.Names)}"),
            "",
            $"Bilinear closure (error {Text.Percent(bilinear.ClosureError)} on the states, {Text.Percent(bilinear.LiftedClosureError)} on all terms; the model file has every row):",
            .. basis.StateTerms.Union(Enumerable.Range(0, Math.Min(basis.Count, 12))).Select(a => $"  d({basis.Terms[a]})/dt = {Polynomial(bilinear.Generator[a], bilinear.Regressors.Names)}"),
        ];
    }

    private Figure Parity()
    {
        var data = evidence.Validation?.GetType() == evidence.Train.GetType() ? evidence.Validation! : evidence.Train;
        double[][] Errors(Dynamics system) => RateErrors.Errors(system, model.Regressors, data, fit.Candidates.Window);
        double[][] negated = Errors(RateErrors.Zero(model)), physics = Errors(fit.Physics.Model), hybrid = Errors(model);
        int[] shown = Statistics.Spread(negated[0].Length, 500);
        var panels = model.States.Take(MostStates).Select((x, s) => new Panel($"actual d{x.Name}/dt", $"predicted d{x.Name}/dt")
            .AddDiagonal([.. shown.Select(r => -negated[s][r])])
            .Add(Style.Points(1, "physics", Mark.Rings), shown, r => -negated[s][r], r => physics[s][r] - negated[s][r])
            .Add(Style.Points(4, "hybrid") with { Width = 1.3f }, shown, r => -negated[s][r], r => hybrid[s][r] - negated[s][r]));
        return new Figure("rates", $"Predicted against actual rates on the {(data == evidence.Train ? "training" : "validation")} data.", [.. panels], model.StateCount is 2 or 4 ? 2 : 3);
    }

    private void WriteFreeRuns(Page page, LogData? data, string role, double horizon)
    {
        if (data is null)
        {
            return;
        }

        var runs = fit.WithBaselines.Select(entry => (entry.Name, Runs: data.Episodes.Take(20).Select(episode => FreeRun.Whole(entry.Fit.Model, episode, horizon, 1e-6)).ToList())).ToList();
        page.Subheading($"Free runs on the {role} logs");
        page.Table(new(["RMS error", .. model.States.Select(x => x.Label)], runs.Select(entry => (string[])[entry.Name, .. Prediction.Rmse(entry.Runs).Select(RunError)])));
        foreach (var (e, episode) in data.Episodes.Take(MostEpisodes).Index())
        {
            int[] rows = Statistics.Spread(episode.Time.Length, 1200);
            string time = $"t ({Log.Symbol(model.TimeUnit)})";
            var states = model.States.Take(MostStates).Select((x, s) =>
            {
                double[] seen = [.. episode.States[s].Where(double.IsFinite)];
                var panel = new Panel(time, x.Label) { YLimits = (double.Lerp(seen.Min(), seen.Max(), -0.5), double.Lerp(seen.Min(), seen.Max(), 1.5)) };
                panel.Add(Style.Data with { Color = 0xAAAAAA, Mark = Mark.Dots, Width = 1.3f }, rows, r => episode.Time[r], r => episode.States[s][r]);
                return runs.Index().Aggregate(panel, (p, entry) => p.Add(Style.Nth(entry.Index + 1, entry.Item.Name) with { Width = 2 }, rows, r => episode.Time[r], r => entry.Item.Runs[e].States[s][r]));
            });
            var inputs = model.Inputs.Take(3).Select((u, k) => new Panel(time, u.Label).Add(new Style("", 0x333333, Width: 1.2f), rows, r => episode.Time[r], r => episode.Inputs[k][r]));
            string how = double.IsFinite(horizon) ? $"The plant is unstable, so each run starts again from the readings every {Text.Number(horizon, 2)} {Log.Symbol(model.TimeUnit)}." : "Each model gets the first row and the inputs, and no later reading.";
            page.Figure(new Figure($"free-run-{role}-{e + 1}", $"Free runs on {Path.GetFileName(episode.Source)}. {how}", [.. states, .. inputs], 1, 230));
        }
    }
}

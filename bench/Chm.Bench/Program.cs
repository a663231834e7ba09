using Chm.Bench;

// Measures one job inside the process for compare.py, and prints the figures as the last line, in JSON.
(Setup.Scenarios, Setup.Work) = (args[0], args[1]);
var figures = args[2] switch
{
    "path" => PaperPath.Report(),
    "sontag" => SontagStep.Report(),
    "product" => BigProduct.Report(),
    "loops" => ClosedLoops.Study(),
    "mpc" => ClosedLoops.Mpc(),
    _ => await Pacing.ReportAsync(),
};
Console.WriteLine(Json.Format(figures).Replace('\n', ' '));

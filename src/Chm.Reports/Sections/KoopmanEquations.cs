using System.Text;
using Chm.Core.Equations;
using Chm.Identification.Koopman;
using Chm.Identification.Trajectories.Residuals;

namespace Chm.Reports.Sections;

/// <summary>A hybrid model written out as text: its physics, members, residual and closure.</summary>
internal sealed class KoopmanEquations(HybridModel model)
{
    // The model file has all the members and rows.
    private const int MostMembers = 12;
    private const int MostClosureRows = 12;

    /// <summary>A coefficient below this share of the largest in its row is rounding, and is left out.</summary>
    private const double NegligibleCoefficient = 1e-10;

    private readonly Basis basis = model.Basis;

    public List<string> Lines()
    {
        List<string> lines = [.. Physics(), "", .. Members()];
        if (model.Learned.Basis.Count > 0)
        {
            lines.AddRange(["", .. LearnedResidual()]);
        }

        if (model.HasBilinear)
        {
            lines.AddRange(["", .. Deviations()]);
            if (model.Lifted is { } lifted)
            {
                lines.AddRange(["", .. Residual(lifted)]);
            }

            lines.AddRange(["", .. Closure()]);
        }

        return lines;
    }

    /// <summary>A sum such as <c>-2 + 0.5*x - 3*(x - y)</c>.</summary>
    private static string Polynomial(double[] coefficients, Regressors regressors) =>
        Polynomial(coefficients, regressors.Names, startsWithConstant: regressors.Entries[0].IsConstant);

    private static string Polynomial(double[] coefficients, string[] names, bool startsWithConstant)
    {
        double floor = NegligibleCoefficient * coefficients.Max(Math.Abs);
        var sum = new StringBuilder();
        foreach (int j in coefficients.IndicesWhere(coefficient => Math.Abs(coefficient) > floor))
        {
            bool isNegative = coefficients[j] < 0;
            if (sum.Length > 0)
            {
                sum.Append(isNegative ? " - " : " + ");
            }
            else if (isNegative)
            {
                sum.Append('-');
            }

            string size = Text.Number(Math.Abs(coefficients[j]));
            sum.Append(startsWithConstant && j == 0 ? size : Product(size, names[j]));
        }

        return sum.Length == 0 ? "0" : sum.ToString();
    }

    private static string Product(string number, string regressor)
    {
        bool needsBrackets = regressor.AsSpan().ContainsAny('+', '-');
        return needsBrackets ? $"{number}*({regressor})" : $"{number}*{regressor}";
    }

    private List<string> Physics()
    {
        var family = model.Family as SymbolicDynamics;
        List<string> lines = [model.Lifted is null ? "Physics:" : "Physics, averaged over the members:"];
        foreach (var (s, state) in model.States.Names().Index())
        {
            string equation = family?.Equations[state] ?? "(given as code)";
            bool hasResidual = model.Lifted is not null || model.Learned.Basis.Terms.Any(term => term.State == s);
            lines.Add($"  d{state}/dt = {equation}{(hasResidual ? $"  +  residual_{state}" : "")}");
        }

        lines.AddRange(model.OutputEquations.Select(output => $"  {output.Key} = {output.Value}"));
        if (family is not null)
        {
            lines.AddRange(FitFigures.Definitions(family.Let, family.Constants));
        }

        return lines;
    }

    private IEnumerable<string> Members()
    {
        var mixture = model.Mixture;
        var heaviestFirst = Enumerable.Range(0, mixture.Weights.Count).OrderByDescending(j => mixture.Weights[j]);
        yield return model.Lifted is null ? "Parameters, as fitted together with any residual:" : "Members:";
        foreach (int j in heaviestFirst.Take(MostMembers))
        {
            var theta = mixture.Members[j];
            var values = mixture.Parameters.Select((parameter, k) => $"{parameter.Name} = {Text.Number(theta[k], 5)}");
            string weight = model.Lifted is null ? "" : $"weight {Text.Number(mixture.Weights[j])}  ";
            yield return $"  {weight}{Text.List(values)}";
        }
    }

    private IEnumerable<string> LearnedResidual()
    {
        string[] names = [.. model.States.Names(), .. model.DriveNames];
        var terms = model.Learned.Basis.Terms;
        yield return "Residual, in the states' own units. Each name in it stands for a scaled value:";
        foreach (var (index, centre, halfSpan, lowest, highest) in terms.SelectMany(term => term.Arguments).Distinct())
        {
            yield return $"  {names[index]} ← ({names[index]} - {Text.Number(centre, 8)})/{Text.Number(halfSpan, 8)}, "
                + $"held within [{Text.Number(lowest)}, {Text.Number(highest)}]";
        }

        foreach (var (t, term) in terms.Index())
        {
            string[] arguments = [.. term.Arguments.Select(argument => names[argument.Index])];
            double[] coefficients = [.. model.Learned.CoefficientsOf(t).Select(coefficient => term.Size * coefficient)];
            string sum = term.Features is PolynomialFeatures polynomial
                ? Polynomial(coefficients, polynomial.Names(arguments), startsWithConstant: true)
                : $"a Matérn kernel in {Text.List(arguments)} on {coefficients.Length} centres, "
                    + "which the model file has";
            yield return $"  residual_{names[term.State]} = {sum}";
        }
    }

    private IEnumerable<string> Deviations()
    {
        yield return "From here on each name stands for its scaled deviation:";
        foreach (var variable in model.States.Concat<Variable>(model.Inputs))
        {
            string nominal = Text.Number(variable.Nominal, 8);
            string scale = Text.Number(basis.ScaleOf(variable), 8);
            yield return $"  {variable.Name} ← ({variable.Name} - {nominal})/{scale}";
        }
    }

    private IEnumerable<string> Residual(LiftedResidual lifted)
    {
        double[][] rows = lifted.StateRows.ToRows();
        yield return "Residual, in the states' own units:";
        foreach (var (state, row) in model.States.Zip(rows))
        {
            yield return $"  residual_{state.Name} = {Polynomial(row, lifted.Regressors)}";
        }
    }

    private IEnumerable<string> Closure()
    {
        var bilinear = model.Bilinear;
        yield return $"Bilinear closure (error {Text.Percent(bilinear.ClosureError)} on the worst state, "
            + $"{Text.Percent(bilinear.LiftedClosureError)} on all terms; the model file has every row):";

        var firstTerms = Enumerable.Range(0, Math.Min(basis.Count, MostClosureRows));
        foreach (int term in basis.StateTerms.Union(firstTerms))
        {
            string sum = Polynomial(bilinear.Generator[term].ToArray(), bilinear.Regressors);
            yield return $"  d({basis.Terms[term]})/dt = {sum}";
        }
    }
}

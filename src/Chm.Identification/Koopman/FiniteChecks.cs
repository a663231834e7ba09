using Chm.Core.Numerics;
using Chm.Identification.Koopman.Sums;
using Chm.Identification.Mixtures;

namespace Chm.Identification.Koopman;

/// <summary>Refuses training data on which the basis, or every member of the physics, has no finite value.</summary>
internal static class FiniteChecks
{
    /// <summary>The sums show a fault on any row, but cannot say on which.</summary>
    public static void RequireFiniteSums(Moments total, KoopmanProblem problem, List<Member> members)
    {
        if (VectorMath.AllFinite(total.Regressors.Data) && total.DroppedMembers < members.Count)
        {
            return;
        }

        RequireFiniteSample(problem, members);
        throw InputException.At(
            "equations",
            "on some row of the data, no member of the model has a finite value, or a basis term has none. "
            + "Look for a root or logarithm of a negative reading, and guard it with max(…).");
    }

    /// <summary>Names a row on which the fit cannot be evaluated, if the sample holds one.</summary>
    public static void RequireFiniteSample(KoopmanProblem problem, List<Member> members)
    {
        var family = problem.Family;
        var basis = problem.Regressors.Basis;
        double[] rate = new double[family.StateCount];
        double[] lifted = new double[basis.Count + basis.Slopes.Length];
        foreach (double[] row in problem.Train.ReadSample().Rows)
        {
            basis.ValuesAndSlopes.Evaluate(row, [], [], lifted);
            if (!VectorMath.AllFinite(lifted))
            {
                throw RowError("basis", "a basis term has no finite value", family, row);
            }

            if (!members.Any(member => HasFiniteRate(member, row)))
            {
                throw RowError("equations", "no member of the model has a finite value", family, row);
            }
        }

        bool HasFiniteRate(Member member, double[] row)
        {
            var input = row.AsSpan(family.StateCount, family.InputCount);
            family.Rate(row, input, family.CoefficientsAt(member.Theta), rate);
            return VectorMath.AllFinite(rate);
        }
    }

    private static InputException RowError(string key, string fault, Dynamics family, double[] row)
    {
        string[] names = [.. family.States.Names(), .. family.Inputs.Names()];
        string values = Text.List(names.Select((name, i) => $"{name} = {Text.Number(row[i], 8)}"));
        return InputException.At(
            key,
            $"{fault} on the row with {values}. "
            + "Guard roots and logarithms with max(…), or list the reading under 'missing'.");
    }
}

namespace Chm.Cli.Scenarios;

/// <summary>Reads the <c>states</c>, <c>inputs</c> and <c>outputs</c> of a dynamic scenario.</summary>
internal static class VariableSections
{
    private static readonly string[] ReservedNames = ["t", "run", "controller"];

    public static State[] States(Node section) => [.. section.Entries().Select(State)];

    /// <summary>The states under <c>plant</c>, which no model has.</summary>
    public static State[] PlantStates(Node? section) => [.. section?.Entries().Select(PlantState) ?? []];

    public static Input[] Inputs(Node? section) => [.. section?.Entries().Select(Input) ?? []];

    /// <summary>Each output's equation, which may be all that its entry says.</summary>
    public static OrderedDictionary<string, string> OutputEquations(Node? section) =>
        new(section?.Entries().Select(entry => KeyValuePair.Create(entry.Name, OutputEquation(entry))) ?? []);

    /// <summary>The outputs whose entries say more than an equation.</summary>
    public static Core.Output[] DeclaredOutputs(Node? section) =>
        [.. section?.Entries().Where(SaysMoreThanEquation).Select(Output) ?? []];

    private static bool SaysMoreThanEquation(Node.Entry entry) => entry.Node.IsMap && entry.Node.Entries().Count() > 1;

    private static State State(Node.Entry entry)
    {
        var declared = Declaration.Read(entry, Keys.State);
        return entry.Node.Guard(() => new State(entry.Name, declared.Low, declared.High)
        {
            Nominal = declared.Nominal,
            Unit = declared.Unit,
            Measured = entry.Node["measured"]?.Flag() ?? true,
            Initial = entry.Node["initial"] is { } rule ? InitialValue.Parse(rule.String()) : InitialValue.Estimate,
        });
    }

    private static State PlantState(Node.Entry entry)
    {
        var declared = Declaration.Read(entry, Keys.PlantState);
        return entry.Node.Guard(() => new State(entry.Name, declared.Low, declared.High)
        {
            Nominal = declared.Nominal,
            Unit = declared.Unit,
            PlantOnly = true,
        });
    }

    private static Input Input(Node.Entry entry)
    {
        var declared = Declaration.Read(entry, Keys.Input);
        return entry.Node.Guard(() => new Input(entry.Name, declared.Low, declared.High)
        {
            Nominal = declared.Nominal,
            Unit = declared.Unit,
            Manipulated = entry.Node["manipulated"]?.Flag() ?? true,
            Between = entry.Node["between"]?.Word<Between>() ?? Between.Hold,
        });
    }

    private static Core.Output Output(Node.Entry entry)
    {
        var declared = Declaration.Read(entry, Keys.Output);
        return entry.Node.Guard(() => new Core.Output(entry.Name, declared.Low, declared.High)
        {
            Nominal = declared.Nominal,
            Unit = declared.Unit,
        });
    }

    private static string OutputEquation(Node.Entry entry)
    {
        RequireFreeName(entry);
        var node = entry.Node;
        return (node.IsMap ? node.Allow(Keys.Output).Require("equation", "what the sensor reads") : node).String();
    }

    private static void RequireFreeName(Node.Entry entry)
    {
        if (ReservedNames.Contains(entry.Name))
        {
            throw entry.Node.Error(
                $"the name {Text.Quote(entry.Name)} is kept for a column of logs and trajectories. Choose another.");
        }
    }

    /// <summary>The keys that all variables share.</summary>
    private sealed record Declaration(double Low, double High, double Nominal, string Unit)
    {
        public static Declaration Read(Node.Entry entry, string[] keys)
        {
            var node = entry.Node.Allow(keys);
            var (low, high) = node.Require("range", "[low, high]").Range();
            RequireFreeName(entry);
            double middle = low + ((high - low) / 2);
            return new Declaration(low, high, node["nominal"]?.Number() ?? middle, node["unit"]?.String() ?? "");
        }
    }
}

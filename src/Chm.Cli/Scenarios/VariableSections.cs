namespace Chm.Cli.Scenarios;

/// <summary>Reads the <c>states</c> and <c>inputs</c> of a dynamic scenario.</summary>
internal static class VariableSections
{
    private static readonly string[] ReservedNames = ["t", "run", "controller"];

    public static State[] States(Node section) => [.. section.Entries().Select(State)];

    public static Input[] Inputs(Node? section) => [.. section?.Entries().Select(Input) ?? []];

    private static State State(Node.Entry entry)
    {
        var declared = Declaration.Read(entry, Keys.State);
        return entry.Node.Guard(() => new State(entry.Name, declared.Low, declared.High)
        {
            Nominal = declared.Nominal,
            Unit = declared.Unit,
            Measured = entry.Node["measured"]?.Flag() ?? true,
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
        });
    }

    /// <summary>The keys that states and inputs share.</summary>
    private sealed record Declaration(double Low, double High, double Nominal, string Unit)
    {
        public static Declaration Read(Node.Entry entry, string[] keys)
        {
            var node = entry.Node.Allow(keys);
            var (low, high) = node.Require("range", "[low, high]").Range();
            if (ReservedNames.Contains(entry.Name))
            {
                throw node.Error(
                    $"the name {Text.Quote(entry.Name)} is kept for a column of logs and trajectories. "
                    + "Choose another.");
            }

            double middle = low + ((high - low) / 2);
            return new Declaration(low, high, node["nominal"]?.Number() ?? middle, node["unit"]?.String() ?? "");
        }
    }
}

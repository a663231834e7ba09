using Chm.Cli.Commands;
using Chm.Cli.Output;

namespace Chm.Cli.Scenarios;

/// <summary>A scenario file whose keys have all been read and checked.</summary>
internal abstract class Scenario
{
    private const int NewestFormat = 2;

    /// <param name="root">The top of the file.</param>
    /// <param name="keys">The keys that this kind of scenario allows there.</param>
    protected Scenario(Node root, IReadOnlyList<string> keys)
    {
        Root = root.Allow(keys);
        Name = root["name"]?.String() ?? "Chm scenario";
        Seed = root["seed"]?.Integer(least: 0) ?? 0;
    }

    private enum Kind
    {
        Dynamic,
        Static,
        Vle,
    }

    public string Name { get; }

    public long Seed { get; }

    public Node Root { get; }

    public static Scenario Load(string path, Terminal terminal, bool isOnDevice = false)
    {
        var root = new Node(YamlReader.Read(path), path, key: "", line: 1);
        RequireKnownFormat(root);
        return root.Guard<Scenario>(() => KindOf(root) switch
        {
            Kind.Dynamic => new DynamicScenario(root, terminal, isOnDevice),
            Kind.Static => new StaticScenario(root, terminal),
            _ => new VleScenario(root, terminal),
        });
    }

    /// <summary>Reads all the data, and prints what was understood.</summary>
    public abstract void Check(Terminal terminal);

    /// <summary>Does what the request asks, and adds what it finds to the results.</summary>
    public abstract void Run(Request request, Results results, Terminal terminal);

    private static void RequireKnownFormat(Node root)
    {
        if (root["format"] is { } format && format.Integer() > NewestFormat)
        {
            throw format.Error(
                $"this scenario has format {format.Integer()}, and this version of Chm reads up to format "
                + $"{NewestFormat}. Upgrade Chm.");
        }
    }

    private static Kind KindOf(Node root)
    {
        if (root["kind"] is null)
        {
            // The key may only be misspelt, and then that is the better message.
            root.Allow([.. Keys.Dynamic.Union(Keys.Static).Union(Keys.Vle)]);
        }

        return root.Require("kind", "dynamic, static or vle").Word<Kind>();
    }
}

using Chm.Cli.Commands;
using Chm.Cli.Output;

namespace Chm.Cli.Scenarios;

/// <summary>A scenario file whose keys have all been read and checked.</summary>
internal abstract class Scenario
{
    public const int Format = 1;

    protected Scenario(Node root, string keys)
    {
        Root = root.Allow(keys);
        (Name, Seed) = (root["name"]?.String() ?? "Chm scenario", root["seed"]?.Integer(0) ?? 0);
    }

    public string Name { get; }

    public long Seed { get; }

    public Node Root { get; }

    public static Scenario Load(string path, Terminal terminal)
    {
        var root = new Node(YamlReader.Read(path), path, "", 1);
        if (root["format"] is { } format && format.Integer() > Format)
        {
            throw format.Error($"this scenario has format {format.Integer()}, and this version of Chm reads format {Format}. Upgrade Chm.");
        }

        return root.Guard<Scenario>(() => (root["kind"] ?? root.Allow($"{Keys.Dynamic} {Keys.Vle}").Require("kind", "dynamic, static or vle")).OneOf("dynamic static vle") switch
        {
            "dynamic" => new DynamicScenario(root, terminal),
            "static" => new StaticScenario(root, terminal),
            _ => new VleScenario(root, terminal),
        });
    }

    /// <summary>Reads all the data, and prints what was understood.</summary>
    public abstract void Check(Terminal terminal);

    public abstract void Run(Request request, Results results, Terminal terminal);
}

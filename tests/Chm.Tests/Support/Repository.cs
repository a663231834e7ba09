using System.Text.Json.Nodes;
using Chm.Core.Numerics;

namespace Chm.Tests.Support;

/// <summary>Files of the repository, and public data that is kept outside it.</summary>
internal static class Repository
{
    public static string Root { get; } = FindRoot(AppContext.BaseDirectory);

    /// <summary>Answers from SciPy, CVXOPT and scikit-learn, written by Reference/generate.py.</summary>
    public static JsonNode Independent => JsonNode.Parse(File.ReadAllText(Test("Reference/independent.json")))!;

    public static string Test(string name) => Path.Combine(Root, "tests", "Chm.Tests", name);

    public static string Scenario(string example, string file = "scenario.yaml") =>
        Path.Combine(Root, "scenarios", example, file);

    public static string PublicData(string name)
    {
        string? folder = Environment.GetEnvironmentVariable("CHM_PUBLIC_DATA");
        Skip.If(
            string.IsNullOrEmpty(folder),
            "CHM_PUBLIC_DATA does not name a folder of public measurements; see docs/contributing.md.");
        return Path.GetFullPath(Path.Combine(folder, name));
    }

    /// <summary>A program on the PATH.</summary>
    public static string Program(string name)
    {
        string[] folders = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
        string? found = folders.Select(folder => Path.Combine(folder, name)).FirstOrDefault(File.Exists);
        Require(found is not null, $"{name} is not on the PATH.");
        return found!;
    }

    /// <summary>Skips a test that lacks a tool. CI installs all that the tests need, so there it fails.</summary>
    public static void Require(bool present, string reason)
    {
        Assert.True(present || Environment.GetEnvironmentVariable("CHM_REQUIRE_TOOLS") is null, reason);
        Skip.IfNot(present, reason);
    }

    public static double Number(this JsonNode? node) => node!.GetValue<double>();

    public static double[] Numbers(this JsonNode? node) => [.. node!.AsArray().Select(Number)];

    public static Matrix Matrix(this JsonNode? node) =>
        Chm.Core.Numerics.Matrix.FromRows([.. node!.AsArray().Select(Numbers)], node[0]!.AsArray().Count);

    private static string FindRoot(string folder) =>
        File.Exists(Path.Combine(folder, "Chm.sln")) ? folder : FindRoot(Path.GetDirectoryName(folder)!);
}

namespace Chm.Tests.Support;

/// <summary>How a call of the command ended: its exit code, standard output and standard error.</summary>
internal sealed record Outcome(int Code, string Output, string Errors)
{
    public Outcome Succeeded()
    {
        Assert.True(Code == 0, Errors);
        return this;
    }

    /// <summary>An input error: exit code 2, and one line that has all the given parts.</summary>
    public void Refused(params string[] parts)
    {
        Assert.True(Code == 2, $"Exit code {Code}: {Errors}");
        string message = Assert.Single(Errors.TrimEnd().Split('\n'), line => !IsProgress(line));
        Assert.All(parts, part => Assert.Contains(part, message));
    }

    /// <summary>A warning of this code was printed, with all the given parts.</summary>
    public void Warned(string code, params string[] parts)
    {
        var warnings = Errors.Split('\n').Where(line => line.Contains($"warning ({code}): "));
        Assert.True(warnings.Any(warning => parts.All(warning.Contains)), $"No such '{code}' in: {Errors}");
    }

    private static bool IsProgress(string line) => line.TrimEnd().EndsWith('…');
}

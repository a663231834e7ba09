using System.Reflection;
using System.Runtime.CompilerServices;

namespace Chm.Tests.Cli;

/// <summary>A C# caller can do all that a scenario can, since the command has no more access.</summary>
public sealed class LayeringTests
{
    [Theory]
    [InlineData("Chm.Identification")]
    [InlineData("Chm.Control")]
    [InlineData("Chm.Sim")]
    public void TheCommandUsesOnlyThePublicApiOf(string library)
    {
        var friends = Assembly.Load(library).GetCustomAttributes<InternalsVisibleToAttribute>();

        Assert.DoesNotContain("Chm.Cli", friends.Select(friend => friend.AssemblyName));
    }
}

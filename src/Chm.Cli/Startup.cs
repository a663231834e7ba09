using System.Runtime;

namespace Chm.Cli;

/// <summary>Shortens start-up, which is most of a small job.</summary>
internal static class Startup
{
    /// <summary>
    /// Has the runtime note which methods a command compiles, and compile them on another core the next time. The note is a
    /// small file in the user's cache folder, and without that folder the command just starts more slowly.
    /// </summary>
    public static void CompileAhead(string[] args)
    {
        if (args is [("run" or "fit" or "check" or "predict") and var command, ..] && Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData, Environment.SpecialFolderOption.DoNotVerify) is { Length: > 0 } home)
        {
            try
            {
                ProfileOptimization.SetProfileRoot(Directory.CreateDirectory(Path.Combine(home, "chm")).FullName);
                ProfileOptimization.StartProfile(command + ".jit");
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
            }
        }
    }
}

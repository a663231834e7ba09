using System.Runtime;

namespace Chm.Cli;

/// <summary>Shortens start-up, which is most of a small job.</summary>
internal static class Startup
{
    /// <summary>
    /// Has the runtime note which methods a command compiles, and compile them on another core the next time. The note
    /// is a small file in the user's cache folder.
    /// </summary>
    public static void CompileAhead(string[] args)
    {
        if (args is not ["run" or "fit" or "check" or "predict", ..])
        {
            return;
        }

        string cache = Environment.GetFolderPath(
            Environment.SpecialFolder.LocalApplicationData,
            Environment.SpecialFolderOption.DoNotVerify);
        if (cache.Length == 0)
        {
            return;
        }

        try
        {
            var folder = Directory.CreateDirectory(Path.Combine(cache, "chm"));
            ProfileOptimization.SetProfileRoot(folder.FullName);
            ProfileOptimization.StartProfile(args[0] + ".jit");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // Without the folder, the command just starts more slowly.
        }
    }
}

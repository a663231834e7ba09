namespace Chm.Core.Numerics;

/// <summary>What a random stream is for, so that no two uses of one seed share numbers.</summary>
internal enum Draw
{
    Start = 1,
    Noise,
    Constants,
    Experiment,
    Parameters,
}

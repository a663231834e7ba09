using Chm.Identification.Evidence;
using Chm.Identification.Logs;
using Chm.Identification.Logs.Spoilage;

namespace Chm.Identification.Dynamic;

/// <summary>What lies behind a fit to logs, for reports.</summary>
/// <param name="Models">The models, with their runs.</param>
/// <param name="Segmentation">How the logs were cut into runs.</param>
/// <param name="Spoiled">The readings that were found to be spoiled, in all the logs.</param>
/// <param name="WarmUpRows">The most rows that set the start of a validation run.</param>
internal sealed record LogEvidence(
    IReadOnlyList<JudgedModel> Models,
    Segmentation Segmentation,
    IReadOnlyList<SpoiledReadings> Spoiled,
    int WarmUpRows)
{
    public JudgedModel Hybrid => this[ModelRole.Hybrid];

    public JudgedModel this[ModelRole role] => Models.First(model => model.Result.Role == role);
}

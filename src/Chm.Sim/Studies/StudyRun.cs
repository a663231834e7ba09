namespace Chm.Sim.Studies;

/// <summary>The conditions that every controller meets in one run of a study.</summary>
/// <param name="Number">Its place among the study's runs.</param>
/// <param name="Plant">The plant.</param>
/// <param name="Trial">Picks the start, the noise and the constants. It is the number, unless plants differ.</param>
internal readonly record struct StudyRun(int Number, Dynamics Plant, int Trial);

namespace Chm.Core;

/// <summary>An output y: what a sensor reads. Its range is the working region, and sets its scale.</summary>
/// <param name="name">The name that tables use.</param>
/// <param name="low">The lower end of the working region.</param>
/// <param name="high">The upper end of the working region.</param>
public sealed class Output(string name, double low, double high) : Variable(name, low, high);

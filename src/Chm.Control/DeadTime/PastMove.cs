namespace Chm.Control;

/// <summary>An input that was sent and has yet to act in full, which a law keeps beside the states.</summary>
/// <param name="Index">Its place in the law's state z.</param>
/// <param name="Move">Its place among the manipulated inputs.</param>
/// <param name="Input">Its place among all the inputs.</param>
/// <param name="Age">How many steps ago it was sent. Above 1, the entry before it in z is one step younger.</param>
internal readonly record struct PastMove(int Index, int Move, int Input, int Age);

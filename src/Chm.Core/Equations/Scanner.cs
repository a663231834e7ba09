namespace Chm.Core.Equations;

/// <summary>A position in an expression's text. It reads the tokens there, and makes errors that point to it.</summary>
/// <param name="source">The expression.</param>
/// <param name="key">The scenario's key that holds it.</param>
internal sealed class Scanner(string source, string key)
{
    // Text pasted from a paper or a word processor has typographic minus signs and multiplication dots.
    private readonly string text = source.Replace('−', '-').Replace('–', '-').Replace('·', '*').Replace('×', '*');

    /// <summary>The index of the next character.</summary>
    public int Position { get; private set; }

    public bool AtEnd => Position == text.Length;

    /// <summary>Moves past white space and returns the next character, or NUL at the end.</summary>
    public char Peek()
    {
        SkipWhile(char.IsWhiteSpace);
        return CharAt(Position);
    }

    /// <summary>Moves past the token if it comes next.</summary>
    public bool Accept(string token)
    {
        SkipWhile(char.IsWhiteSpace);
        if (!text.AsSpan(Position).StartsWith(token))
        {
            return false;
        }

        Position += token.Length;
        return true;
    }

    /// <summary>The name that starts here, which is empty if none does.</summary>
    public string ReadName()
    {
        int start = Position;
        SkipWhile(Identifier.MayContain);
        return text[start..Position];
    }

    public double ReadNumber()
    {
        int start = Position;
        SkipWhile(c => char.IsAsciiDigit(c) || c == '.');
        SkipExponent();

        var literal = text.AsSpan(start..Position);
        if (!double.TryParse(literal, NumberStyles.Float, CultureInfo.InvariantCulture, out double value))
        {
            throw Error($"{Text.Quote(literal)} is no number", "Write it like 1.5 or 2e-3.", start);
        }

        return value;
    }

    /// <summary>An error at the given index, or else at the current one.</summary>
    public InputException Error(string cause, string remedy, int? at = null) =>
        InputException.At(key, $"{cause}, at position {(at ?? Position) + 1} of {Text.Quote(text)}. {remedy}");

    // An 'e' without digits is left alone, since it may begin a name, as in 2exp(x).
    private void SkipExponent()
    {
        if (CharAt(Position) is not ('e' or 'E'))
        {
            return;
        }

        bool hasSign = CharAt(Position + 1) is '+' or '-';
        int firstDigit = Position + (hasSign ? 2 : 1);
        if (char.IsAsciiDigit(CharAt(firstDigit)))
        {
            Position = firstDigit;
            SkipWhile(char.IsAsciiDigit);
        }
    }

    private char CharAt(int index) => index < text.Length ? text[index] : '\0';

    private void SkipWhile(Func<char, bool> test)
    {
        while (!AtEnd && test(text[Position]))
        {
            Position++;
        }
    }
}

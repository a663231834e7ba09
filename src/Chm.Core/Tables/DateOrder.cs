namespace Chm.Core.Tables;

/// <summary>Which comes first in a date such as 01/02/2024.</summary>
public enum DateOrder
{
    /// <summary>Tell from the dates themselves, and refuse to guess.</summary>
    Auto,

    /// <summary>Day, month, year.</summary>
    Dmy,

    /// <summary>Month, day, year.</summary>
    Mdy,

    /// <summary>Year, month, day.</summary>
    Ymd,
}

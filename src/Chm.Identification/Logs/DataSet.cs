using Chm.Core.Tables;

namespace Chm.Identification.Logs;

/// <summary>Tables of one kind, opened for a dynamic fit: all with derivatives, or all logs.</summary>
internal abstract class DataSet(IReadOnlyList<Table> tables, Dynamics system)
{
    public IReadOnlyList<Table> Tables => tables;

    /// <summary>The system whose states and inputs the tables hold.</summary>
    protected Dynamics System => system;

    /// <summary>What the rows are, in words that follow "100 rows".</summary>
    protected abstract string Form { get; }

    /// <summary>Opens the tables as the kind that their columns show them to be.</summary>
    /// <param name="tables">The tables.</param>
    /// <param name="system">The system whose states and inputs they hold.</param>
    /// <param name="timeUnit">For logs, the unit of time.</param>
    /// <param name="maxGap">For logs, the longest time without a reading that is bridged.</param>
    public static DataSet Open(IReadOnlyList<Table> tables, Dynamics system, TimeUnit timeUnit, double? maxGap)
    {
        if (tables.Count == 0)
        {
            throw new InputException("there is no data. Give at least one table.");
        }

        bool[] hasDerivatives = [.. tables.Select(table => DerivativeSet.HasDerivatives(table, system))];
        for (int i = 1; i < tables.Count; i++)
        {
            if (hasDerivatives[i] != hasDerivatives[0])
            {
                throw tables[i].Error(
                    0,
                    "some tables of this list have STATE_dot columns and some are logs. Use one kind in a list.");
            }
        }

        return hasDerivatives[0] ? new DerivativeSet(tables, system) : new LogSet(tables, system, timeUnit, maxGap);
    }

    /// <summary>
    /// An even sample of the rows, whose columns start with the states and the inputs. It takes a pass over the tables
    /// if none has been made yet.
    /// </summary>
    public abstract RowSample ReadSample();

    /// <summary>The number and kind of the rows, and the span of each state and input, as one line.</summary>
    public string Describe()
    {
        var sample = ReadSample();
        string[] names = [.. system.States.Names(), .. system.Inputs.Names()];
        var spans = names.Select((name, c) =>
            $"{name} from {Text.Number(sample.Low[c], 8)} to {Text.Number(sample.High[c], 8)}");
        return $"{sample.Total} rows {Form}; {Text.List(spans)}";
    }
}

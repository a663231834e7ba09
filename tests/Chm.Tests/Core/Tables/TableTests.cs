using System.Text;
using Chm.Core.Tables;

namespace Chm.Tests.Core.Tables;

public sealed class TableTests : IDisposable
{
    private static readonly Encoding[] Encodings =
    [
        Encoding.UTF8,
        Encoding.Unicode,
        Encoding.BigEndianUnicode,
        Encoding.Latin1,
        new UTF8Encoding(encoderShouldEmitUTF8Identifier: false),
        new UnicodeEncoding(bigEndian: false, byteOrderMark: false),
        new UnicodeEncoding(bigEndian: true, byteOrderMark: false),
    ];

    private readonly Workspace folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("t,T,flow\n0,20.5,-1e-3\n1,21.25,1500.5\n")]
    [InlineData("t;T;flow\r\n0;20,5;-0,001\r\n1;21,25;1.500,5")]
    [InlineData("t\tT\tflow\t\r\r\n0\t20,5\t−0,001\t\r\r\n1\t21,25\t1 500,5\t\r\r\n")]
    [InlineData("t T flow\r  0   20.5  -1.0D-03\r  1  21.25  1500.5\r")]
    [InlineData("Time (s)  T (K)  Flow (L/h)\n0 20,5 -0,001\n1 21,25 1500,5\n")]
    [InlineData("# t T flow\n0 20.5 -0.001\n1 21.25 1500.5\n")]
    [InlineData("sep=|\nt|T|flow\n0|20.5|-0.001\n1|21.25|1500.5\n")]
    [InlineData("Rig 4, run 7\nInterval,1\n# checked\n\nTIME [s], T [°C] , FLOW/lpm,\n"
        + ",,,\n0, 20.5, -0.001,\n\n1, 21.25, 1500.5,\n")]
    [InlineData("t,T,flow\ns,°C,L/h\n0,20.5,-0.001\n1,21.25,1500.5\n")]
    [InlineData("\"t\",\"T\n(K)\",\"flow\",note\n"
        + "\"0\",\"20,5\",\"-0,001\",\"a, \"\"b\"\"\nc\"\n1,\"21,25\",\"1500,5\",5\" pipe\n")]
    [InlineData("T,T,FLOW\n0,20.5,-0.001\n1,21.25,\"1,500.5\"\n")]
    public void EveryOrdinaryFormReadsAlike(string text) => Assert.All(Encodings, encoding =>
    {
        string encodable = encoding == Encoding.Latin1 ? text.Replace('−', '-') : text;
        var table = Table.Read(folder.Write("log.txt", encodable, encoding));
        var log = Assert.Single(Log.Read(table, ["T", "flow"], TimeUnit.Second));
        Assert.Equal([[0, 1], [20.5, 21.25], [-0.001, 1500.5]], log.Rows.Columns);
        Assert.Empty(table.Warnings);
    });

    [Fact]
    public void AWorkbookIsReadFromItsFirstSheetOfNumbers()
    {
        string path = Repository.Test("Fixtures/log.xlsx");
        var log = Log.Read(Table.Read(path), ["T"], TimeUnit.Minute)[0];
        Assert.Equal([[0, 0.5, 1], [20.5, 21.25, double.NaN]], log.Rows.Columns);

        var error = Assert.Throws<InputException>(() => Table.Read(path, new TableOptions { Sheet = "Dato" }));
        Assert.Contains("Did you mean 'Data'", error.Message);
    }

    [Fact]
    public void NumbersRoundTripAcrossManyChunks()
    {
        var random = new Random(1);
        double OfAnySize() => random.Uniform() * Math.Pow(10, random.Next(-300, 300));
        double[] values = [.. Enumerable.Range(0, 12_000).Select(_ => OfAnySize())];
        using (var file = File.Create(folder["a.csv"]))
        {
            CsvWriter.Write(file, ["a", "b"], values.Select(value => new[] { value, 1 }));
        }

        Assert.Equal(values, Table.Read(folder["a.csv"]).Column("A"));
    }

    [Fact]
    public void ColumnsAreChosenByNumberWhereThereIsNoHeader()
    {
        var options = new TableOptions { Columns = Map(("a", "2")), Missing = ["-999"] };
        Assert.Equal([2, double.NaN], Read("1,2\n3,-999\n", options).Column("a"));
        Assert.Contains("no header", Assert.Throws<InputException>(() => Read("1,2\n3,4\n").Column("a")).Message);
        Assert.Equal([0.5, 1.25], Read("a\n0,5\n1,25\n").Column("a"));
    }

    [Theory]
    [InlineData("a,b\n1,2\n3,oops\n5,6\n", 3, "'oops' in column 'b' is not a number")]
    [InlineData("a,b\n1,oops\n3,4\n5,6\n", 2, "not a number")]
    [InlineData("a,b\r\r\n1,2\r\r\n3,inf\r\r\n", 3, "not a number")]
    [InlineData("a,b\n1,5,2,5\n3,5,4,5\n", 2, "decimal commas")]
    [InlineData("a,b\n1,2\n3,4,5\n6,7\n8,9\n", 3, "3 cells")]
    [InlineData("a\tb\n1\t1,234\n2\t5,678\n", 2, "'decimal_mark'")]
    [InlineData("a;b\n0,5;1,5\n1,5;2.5\n", 3, "decimal mark")]
    [InlineData("a b c\n1 2 3\n4 6\n7 8 9\n", 3, "2 cells")]
    [InlineData("a,b\n1,2\nb,a\n3,4\n", 3, "second header")]
    [InlineData("t,b,c\n1,2/,0\n3,s4,0\na,b\n5,6", 2, "one header at its top")]
    [InlineData("b,b\n1,2\n", 0, "unclear which column")]
    public void AFaultNamesItsLine(string text, int line, string cause)
    {
        var error = Assert.Throws<InputException>(() => Read(text).Column("b"));
        Assert.Equal(line, error.Line);
        Assert.Contains(cause, error.Message);
    }

    [Theory]
    [InlineData("t,b\n1,2\nt,b\n3,4\n", 3)]
    [InlineData("t,b\n1,2\n#2,3\n3,4\n", 3)]
    [InlineData("t,b\n1,2\n#DIV/0!,3\n3,4\n", 3)]
    [InlineData("t,b\n1,7\n1,2\n3,4\n", 2)]
    [InlineData("t,b,c\n1,2,0\n3,4,0\n5,6", 4)]
    public void NoRowIsDroppedInSilence(string text, int line)
    {
        var table = Read(text);
        Assert.Equal([2, 4], Log.Read(table, ["b"], TimeUnit.Second)[0].Rows.Columns[1]);
        Assert.Contains($":{line}: this row", Assert.Single(table.Warnings).Message);
    }

    [Theory]
    [InlineData("t,x\n2024-02-28 23:59:30,1\n2024-02-29T00:00:00.5,2\n", 30.5)]
    [InlineData("t,x\n2024-03-31T01:59:00+01:00,1\n2024-03-31T03:00:00+02:00,2\n", 60)]
    [InlineData("t;x\n01.02.2024 23:59;1\n02.02.2024 00:01;2\n", 120)]
    [InlineData("t,x\n1/13/24 11:59:00 AM,1\n1/13/24 12:01:00 PM,2\n", 120)]
    [InlineData("t,x\n01/02/2024 10:00,1\n01/02/2024 10:05,2\n", 300)]
    [InlineData("Date,Time,x\n31-Dec-2023,23:59:59,1\n01-Jan-2024,00:00:01,2\n", 2)]
    [InlineData("t,x\n9:59:58,1\n10:00:01,2\n", 3)]
    public void DatesAndTimesBecomeElapsedTime(string text, double seconds) =>
        Assert.Equal([0, seconds / 60], Log.Read(Read(text), ["x"], TimeUnit.Minute)[0].Time);

    [Fact]
    public void AnAmbiguousDateNamesItsRowAndTheOption()
    {
        List<Log> ReadWith(TableOptions options) =>
            Log.Read(Read("t,x\n01/02/2024 00:00,1\n01/03/2024 00:00,2\n", options), ["x"], TimeUnit.Hour);

        var error = Assert.Throws<InputException>(() => ReadWith(new TableOptions()));
        Assert.Equal(3, error.Line);
        Assert.Contains("date_order", error.Message);
        Assert.Equal(24, ReadWith(new TableOptions { DateOrder = DateOrder.Mdy })[0].Time[1]);
        Assert.Equal(29 * 24, ReadWith(new TableOptions { DateOrder = DateOrder.Dmy })[0].Time[1]);
    }

    [Fact]
    public void AClockThatGoesBackNamesItsRowAndTheOption()
    {
        List<Log> ReadWith(TableOptions options) =>
            Log.Read(Read("t,x\n5,1\n6,2\n0,3\n1,4\n", options), ["x"], TimeUnit.Second);

        var error = Assert.Throws<InputException>(() => ReadWith(new TableOptions()));
        Assert.Equal(4, error.Line);
        Assert.Contains("clock_back", error.Message);

        var split = ReadWith(new TableOptions { ClockBack = ClockBack.Split });
        Assert.Equal([[5, 6], [0, 1]], split.Select(log => log.Time));

        var sorted = ReadWith(new TableOptions { ClockBack = ClockBack.Sort });
        Assert.Equal([3, 4, 1, 2], sorted[0].Rows.Columns[1]);
    }

    [Theory]
    [InlineData("Time (min),T\n0,1\n1,2\n", "time-unit")]
    [InlineData("t,T\n45365.5,1\n45365.500694444,2\n45365.501388889,2\n", "time-unit")]
    [InlineData("T,t\n0,5\n1,4\n2,6\n3,5\n4,4\n5,7\n", "columns-swapped")]
    public void ATimeColumnThatIsNotWhatItSeemsIsPointedOut(string text, string code)
    {
        var table = Read(text);
        Log.Read(table, ["T"], TimeUnit.Second);
        Assert.Equal(code, Assert.Single(table.Warnings).Code);
    }

    [SkippableTheory]
    [InlineData("tclab/step-1.csv", "T1", 901, 22.84, 61.84)]
    [InlineData("tclab/step-2.csv", "t2", 901, 23.81, 35.41)]
    [InlineData("tclab/sine-1.csv", "Time", 901, 0, 900.01)]
    [InlineData("tclab/two-heaters.txt", "temperature 1", 599, 20.83, 53.48)]
    [InlineData("tclab/two-heaters-no-header.txt", "5", 200, 21.848, 41.887)]
    [InlineData("loggers/solar-thermal.csv", "Temperatur Sensor 1", 577, 64, -4.7)]
    [InlineData("loggers/solar-thermal.csv", "Wärme", 577, 26190451, 26190451)]
    [InlineData("vle/ethanol-water.tsv", "T", 21, 368.18, 351.35)]
    [InlineData("vle/water-methanol.csv", "P_kPa", 52, 29.119, 72.832)]
    [InlineData("vle/methanol-toluene.csv", "y1", 29, 0.58, 0.587)]
    public void PublicFilesReadCorrectly(string file, string column, int rows, double first, double last)
    {
        var options = new TableOptions { Columns = Map(("v", column)) };
        double[] values = Table.Read(Repository.PublicData(file), options).Column("v");
        Assert.Equal((rows, first, last), (values.Length, values[0], values[^1]));
    }

    [SkippableFact]
    public void ASolarControllersExportReadsAsALog()
    {
        string path = Repository.PublicData("loggers/solar-thermal.csv");
        var options = new TableOptions
        {
            Columns = Map(("t", "Datum & Uhrzeit"), ("dead", "Temperatur Sensor 5")),
            Missing = ["888,8"],
        };
        var error = Assert.Throws<InputException>(() => Log.Read(Table.Read(path, options), ["dead"], TimeUnit.Minute));
        Assert.Equal(3, error.Line);

        var table = Table.Read(path, options with { ClockBack = ClockBack.Split });
        var log = Log.Read(table, ["dead"], TimeUnit.Minute)[1];
        Assert.Equal(575, log.Time[^1] - log.Time[0], 9);
        Assert.All(log.Rows.Columns[1], value => Assert.Equal(double.NaN, value));
    }

    private Table Read(string text, TableOptions? options = null) =>
        Table.Read(folder.Write("table.csv", text), options);
}

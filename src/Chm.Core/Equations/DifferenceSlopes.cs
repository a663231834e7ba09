namespace Chm.Core.Equations;

/// <summary>Derivatives by a system's states, drives and parameters, from central differences.</summary>
internal static class DifferenceSlopes
{
    /// <summary>Writes a row for each value of the function. A slope that does not exist counts as zero.</summary>
    public static void Write(
        Dynamics system,
        RateFunction function,
        ReadOnlySpan<double> x,
        ReadOnlySpan<double> drives,
        ReadOnlySpan<double> p,
        Span<double> slopes)
    {
        int firstDrive = system.StateCount;
        int firstParameter = firstDrive + system.DriveCount;
        int width = system.SlopeWidth;
        int rows = slopes.Length / width;
        Span<double> point = stackalloc double[firstParameter + p.Length];
        Span<double> above = stackalloc double[rows];
        Span<double> below = stackalloc double[rows];
        x[..firstDrive].CopyTo(point);
        drives[..system.DriveCount].CopyTo(point[firstDrive..]);
        p.CopyTo(point[firstParameter..]);

        for (int j = 0; j < width; j++)
        {
            double centre = point[j];
            double h = Dynamics.RelativeDifferenceStep * ScaleOf(system, j, centre);
            point[j] = centre + h;
            function(point[..firstDrive], point[firstDrive..firstParameter], point[firstParameter..], above);
            point[j] = centre - h;
            function(point[..firstDrive], point[firstDrive..firstParameter], point[firstParameter..], below);
            point[j] = centre;

            for (int i = 0; i < rows; i++)
            {
                double slope = (above[i] - below[i]) / (2 * h);
                slopes[(i * width) + j] = double.IsFinite(slope) ? slope : 0;
            }
        }
    }

    private static double ScaleOf(Dynamics system, int column, double value)
    {
        if (column < system.StateCount)
        {
            return system.StateScale[column];
        }

        int drive = column - system.StateCount;
        if (drive < system.DriveCount)
        {
            return system.InputScale[system.InputOf(drive)];
        }

        var parameter = system.Parameters[drive - system.DriveCount];
        return parameter.LogSpacing ? value : parameter.HalfRange;
    }
}

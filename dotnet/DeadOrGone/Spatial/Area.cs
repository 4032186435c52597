namespace DeadOrGone.Spatial;

/// <summary>Where an animal can be seen. Every kind answers in about constant time, however intricate it is.</summary>
public abstract class Area
{
    public abstract bool Contains(double x, double y);

    /// <summary>A point that is uniform over a box around the area.</summary>
    public abstract (double X, double Y) InBox(double across, double up);

    /// <summary>Inside, or within the tolerance of it: a capture on the very edge counts.</summary>
    public bool Touches(double x, double y, double tolerance) =>
        Contains(x, y)
        || Enumerable
            .Range(0, 16)
            .Any(k => Contains(x + tolerance * Math.Cos(k * Math.PI / 8), y + tolerance * Math.Sin(k * Math.PI / 8)));
}

public sealed class Rectangle(double left, double right, double bottom, double top) : Area
{
    public (double From, double To) Side(int axis) => axis == 0 ? (left, right) : (bottom, top);

    public override bool Contains(double x, double y) => x >= left & x <= right & y >= bottom & y <= top;

    public override (double X, double Y) InBox(double across, double up) =>
        (left + across * (right - left), bottom + up * (top - bottom));
}

/// <summary>
/// A grid of values over a box, with a border so that any point, however far out, finds one without a branch.
/// </summary>
internal sealed class Raster(double left, double bottom, double cellWidth, double cellHeight, int columns, int rows)
{
    private readonly byte[] _cells = new byte[(columns + 2) * (rows + 2)];
    private readonly double _perWidth = 1 / cellWidth,
        _perHeight = 1 / cellHeight;

    public ref byte this[int column, int row] => ref _cells[row * (columns + 2) + column];

    public int Column(double x) => Index((x - left) * _perWidth, columns);

    public int Row(double y) => Index((y - bottom) * _perHeight, rows);

    public double CentreX(int column) => left + (column - 0.5) * cellWidth;

    public double CentreY(int row) => bottom + (row - 0.5) * cellHeight;

    public (double X, double Y) InBox(double across, double up) =>
        (left + across * columns * cellWidth, bottom + up * rows * cellHeight);

    private static int Index(double position, int count) =>
        double.ConvertToIntegerNative<int>(double.MinNative(double.MaxNative(position + 1, 0), count + 1));
}

/// <summary>Equal cells of one grid, given by their centres.</summary>
public sealed class Cells : Area
{
    private readonly Raster _raster;

    public Cells(double[] x, double[] y, double width, double height)
    {
        _raster = new Raster(
            x.Min() - width / 2,
            y.Min() - height / 2,
            width,
            height,
            1 + (int)Math.Round((x.Max() - x.Min()) / width),
            1 + (int)Math.Round((y.Max() - y.Min()) / height)
        );
        for (int i = 0; i < x.Length; i++)
            _raster[_raster.Column(x[i]), _raster.Row(y[i])] = 1;
    }

    public override bool Contains(double x, double y) => _raster[_raster.Column(x), _raster.Row(y)] != 0;

    public override (double X, double Y) InBox(double across, double up) => _raster.InBox(across, up);
}

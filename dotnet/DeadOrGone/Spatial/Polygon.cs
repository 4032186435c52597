namespace DeadOrGone.Spatial;

/// <summary>
/// Rings under the even-odd rule, so a ring inside another is a hole. A raster answers for all but the cells on an
/// edge.
/// </summary>
public sealed class Polygon : Area
{
    private const int Resolution = 512;
    private const byte Inside = 1,
        OnEdge = 2;
    private readonly Raster _raster;
    private readonly Edge[][] _edgesByRow;

    public Polygon(IReadOnlyList<(double[] X, double[] Y)> rings)
    {
        double left = rings.Min(ring => ring.X.Min()),
            bottom = rings.Min(ring => ring.Y.Min());
        double width = (rings.Max(ring => ring.X.Max()) - left) / (Resolution - 1),
            height = (rings.Max(ring => ring.Y.Max()) - bottom) / (Resolution - 1);
        _raster = new Raster(left - width / 2, bottom - height / 2, width, height, Resolution, Resolution);
        List<Edge>[] rows = [.. Enumerable.Range(0, Resolution + 2).Select(_ => new List<Edge>())];
        foreach ((double[] x, double[] y) in rings)
        {
            for (int i = 0, j = x.Length - 1; i < x.Length; j = i++)
                Trace(y[i] < y[j] ? new Edge(x[i], y[i], x[j], y[j]) : new Edge(x[j], y[j], x[i], y[i]), height, rows);
        }
        _edgesByRow = Array.ConvertAll(rows, edges => edges.ToArray());
        for (int row = 1; row <= Resolution; row++)
        {
            for (int column = 1; column <= Resolution; column++)
            {
                if (_raster[column, row] == OnEdge)
                    continue;
                _raster[column, row] =
                    _raster[column - 1, row] != OnEdge ? _raster[column - 1, row]
                    : CrossesOddly(_raster.CentreX(column), _raster.CentreY(row), row) ? Inside
                    : (byte)0;
            }
        }
    }

    public override bool Contains(double x, double y)
    {
        int row = _raster.Row(y);
        byte cell = _raster[_raster.Column(x), row];
        return cell == OnEdge ? CrossesOddly(x, y, row) : cell == Inside;
    }

    public override (double X, double Y) InBox(double across, double up) => _raster.InBox(across, up);

    private void Trace(Edge edge, double rowHeight, List<Edge>[] rows)
    {
        for (int row = _raster.Row(edge.Bottom); row <= _raster.Row(edge.Top); row++)
        {
            rows[row].Add(edge);
            // The margins keep rounding from hiding a cell that the edge just grazes.
            double reach = 0.51 * rowHeight,
                centre = _raster.CentreY(row);
            (double one, double other) =
                edge.Bottom == edge.Top
                    ? (edge.BottomX, edge.TopX)
                    : (edge.XAt(Math.Max(edge.Bottom, centre - reach)), edge.XAt(Math.Min(edge.Top, centre + reach)));
            for (
                int column = _raster.Column(Math.Min(one, other));
                column <= _raster.Column(Math.Max(one, other));
                column++
            )
                _raster[column, row] = OnEdge;
        }
    }

    private bool CrossesOddly(double x, double y, int row)
    {
        bool odd = false;
        foreach (Edge edge in _edgesByRow[row])
            odd ^= y >= edge.Bottom & y < edge.Top & x < edge.XAt(y);
        return odd;
    }

    private readonly record struct Edge(double BottomX, double Bottom, double TopX, double Top)
    {
        private readonly double _slope = (TopX - BottomX) / (Top - Bottom);

        public double XAt(double y) => BottomX + (y - Bottom) * _slope;
    }
}

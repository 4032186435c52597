using DeadOrGone.Numerics;
using DeadOrGone.Spatial;

namespace DeadOrGone.Tests.Spatial;

[Category("AnyWidth")]
public class AreaTests
{
    [Test]
    public void APolygonWithAHoleHoldsThePointsThatItWindsAround([Values(3, 12, 1000)] int vertices)
    {
        var rng = new Rng(vertices);
        (double X, double Y)[] star =
        [
            .. Enumerable
                .Range(0, vertices)
                .Select(k =>
                {
                    double radius = 3 + 5 * rng.NextDouble(),
                        angle = Math.Tau * k / vertices;
                    return (radius * Math.Cos(angle), radius * Math.Sin(angle));
                }),
        ];
        var polygon = new Polygon([
            ([.. star.Select(p => p.X)], [.. star.Select(p => p.Y)]),
            ([-0.5, 0.5, 0.5, -0.5], [-0.5, -0.5, 0.5, 0.5]),
        ]);
        bool WindsAround(double x, double y) =>
            Math.Abs(
                star.Zip([.. star[1..], star[0]], (a, b) =>
                        Math.Atan2(
                            (a.X - x) * (b.Y - y) - (a.Y - y) * (b.X - x),
                            (a.X - x) * (b.X - x) + (a.Y - y) * (b.Y - y)
                        )
                    )
                    .Sum()
            ) > Math.PI;

        AssertAgree(polygon, (x, y) => WindsAround(x, y) && Math.Max(Math.Abs(x), Math.Abs(y)) > 0.5);
    }

    [Test]
    public void CellsHoldWhatTheirRectanglesHold()
    {
        double[] x = [-3, -1, 1, 1, 5],
            y = [0, 0, 0, 3, -6];
        AssertAgree(new Cells(x, y, 2, 3), (px, py) =>
            x.Zip(y).Any(c => new Rectangle(c.First - 1, c.First + 1, c.Second - 1.5, c.Second + 1.5).Contains(px, py))
        );
    }

    [Test]
    public void AnyPointHoweverFarIsOutside([Values(1e300, -1e300, double.PositiveInfinity, double.NaN)] double far)
    {
        foreach (
            Area area in new Area[]
            {
                new Rectangle(0, 1, 0, 1),
                new Cells([0.5], [0.5], 1, 1),
                new Polygon([([0, 1, 1, 0], [0, 0, 1, 1])]),
            }
        )
            Assert.That(
                new[] { area.Contains(far, 0.5), area.Contains(0.5, far), area.Contains(0.5, 0.5) },
                Is.EqualTo(new[] { false, false, true })
            );
    }

    private static void AssertAgree(Area area, Func<double, double, bool> oracle)
    {
        var rng = new Rng(2);
        (double X, double Y)[] points =
        [
            .. Enumerable.Range(0, 4000).Select(_ => (4 * rng.Normal(), 4 * rng.Normal())),
        ];
        Assert.That(points.Where(p => area.Contains(p.X, p.Y) != oracle(p.X, p.Y)), Is.Empty);
    }
}

using MathNet.Numerics.Integration;

namespace DeadOrGone.Spatial;

/// <summary>Gauss–Legendre nodes along one side of a rectangle. All that is summed on them is symmetric, so only one half is kept.</summary>
internal sealed class FoldedAxis
{
    private readonly double _centre;

    public FoldedAxis((double From, double To) side, int count)
    {
        (_centre, double half) = ((side.From + side.To) / 2, (side.To - side.From) / 2);
        var rule = new GaussLegendreRule(-half, half, 2 * count);
        (Nodes, Weights, Narrowest) = (rule.Abscissas[count..], rule.Weights[count..], 0.8 * half / count);
    }

    /// <summary>Distances from the centre.</summary>
    public double[] Nodes { get; }

    public double[] Weights { get; }

    /// <summary>The scale of the narrowest step that the nodes can follow at all.</summary>
    public double Narrowest { get; }

    /// <summary>The weights that interpolate an even function at a place.</summary>
    public double[] Interpolation(double place)
    {
        double[] weights = [.. Enumerable.Repeat(1.0, Nodes.Length)];
        double square = (place - _centre) * (place - _centre);
        for (int i = 0; i < Nodes.Length; i++)
        {
            for (int j = 0; j < Nodes.Length; j++)
                weights[i] *= i == j ? 1 : (square - Nodes[j] * Nodes[j]) / (Nodes[i] * Nodes[i] - Nodes[j] * Nodes[j]);
        }
        return weights;
    }
}

/// <summary>The number of nodes along each half side, for the sums over what follows the last sightings.</summary>
internal sealed record EndGrid(SpatialModel Model, int Size)
{
    private const int Stride = 4,
        Largest = 32;

    /// <summary>Whether a draw by the sums costs less than one by sampling the paths.</summary>
    public bool IsCheap =>
        Size <= Largest
        && Model.Survival.Rows.Length * (Model.Occasions * Model.Gaps.Length / 2.0) * Math.Pow(Size, Model.Movement.Length + 1) <= (Size == Stride ? 2000 : 150) * (Model.Tracks.Length + 200.0);

    /// <summary>A first guess, from the moves that were seen.</summary>
    public static EndGrid For(SpatialModel model)
    {
        double widths = model.Movement.Index().Max(axis =>
        {
            (double from, double to) = ((Rectangle)model.Areas[0]).Side(axis.Index);
            double variance = model.Tracks.SelectMany(track =>
            {
                double[] places = axis.Index == 0 ? track.X : track.Y;
                return Enumerable.Range(1, places.Length - 1).Select(c => Math.Pow(places[c] - places[c - 1], 2) / model.Gaps[track.Occasions[c - 1]..track.Occasions[c]].Sum());
            }).DefaultIfEmpty().Average();
            return (to - from) / Math.Sqrt(variance * model.Gaps.Min());
        });
        return new EndGrid(model, Stride * (int)Math.Min(Largest, Math.Ceiling(0.8 * widths / Stride)));
    }

    public EndGrid Finer() => this with { Size = Size + Stride };

    public FoldedAxis Axis(int axis) => new(((Rectangle)Model.Areas[0]).Side(axis), Size);
}

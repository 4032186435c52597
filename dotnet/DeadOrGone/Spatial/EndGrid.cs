namespace DeadOrGone.Spatial;

/// <summary>The number of nodes along each half side, for the sums over what follows the last sightings.</summary>
/// <param name="Allowance">The work in one gradient, in products, at which sampling the paths would be as fast.</param>
internal sealed record EndGrid(SpatialModel Model, int Size, double Allowance = 0)
{
    private const int Stride = 4,
        Largest = 32;

    public bool IsCheap =>
        Size <= Largest
        && Model.Survival.Rows.Length
            * (Model.Occasions * Model.Gaps.Length / 2.0)
            * Math.Pow(Size, Model.Movement.Length + 1)
            <= Allowance;

    /// <summary>A first guess, from the moves that were seen.</summary>
    public static EndGrid For(SpatialModel model)
    {
        double[] widths = [.. model.Movement.Select((_, axis) => WidthInSteps(model, axis))];
        // Sampled paths cost the same for each animal, and mix ever more slowly as the area shrinks below seven steps.
        double allowance = (60.0 * model.Tracks.Length + 2000) * Math.Clamp(Math.Pow(7 / widths.Min(), 6), 1, 100);
        return new EndGrid(
            model,
            Stride * (int)Math.Min(Largest, Math.Ceiling(0.8 * widths.Max() / Stride)),
            allowance
        );
    }

    public EndGrid Finer() => this with { Size = Size + Stride };

    public FoldedAxis Axis(int axis) => new(((Rectangle)Model.Areas[0]).Side(axis), Size);

    private static double WidthInSteps(SpatialModel model, int axis)
    {
        (double low, double high) = ((Rectangle)model.Areas[0]).Side(axis);
        IEnumerable<double> squares =
            from track in model.Tracks
            let places = axis == 0 ? track.X : track.Y
            from c in Enumerable.Range(1, places.Length - 1)
            select Math.Pow(places[c] - places[c - 1], 2)
                / model.Gaps[track.Occasions[c - 1]..track.Occasions[c]].Sum();
        return (high - low) / Math.Sqrt(squares.DefaultIfEmpty().Average() * model.Gaps.Min());
    }
}

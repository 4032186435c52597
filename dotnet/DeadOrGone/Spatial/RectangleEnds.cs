using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Spatial;

/// <summary>
/// The log chance that no animal is seen again after its last sighting, for normal steps in a rectangle. An animal that
/// is seen again has a last sighting, so χ(t) = 1 − Σ over later s of survival × recapture × (steps from t to s) χ(s).
/// Those steps are one normal step on each axis. χ is kept on a grid, with x along the rows, and its log is
/// interpolated.
/// </summary>
internal sealed class RectangleEnds
{
    private readonly SpatialModel _model;
    private readonly int _rows,
        _size,
        _vectors;
    private readonly List<Step> _steps = [];
    private readonly List<Group> _groups = [];
    private readonly Lanes[][] _never,
        _byNever;

    /// <summary>For each pair of occasions, χ(s) after the step in x.</summary>
    private readonly Lanes[][][] _stepped;
    private readonly Lanes[] _first,
        _second;
    private readonly double[] _byReach;

    public RectangleEnds(SpatialModel model, EndGrid grid)
    {
        // In one dimension the grid is a single row.
        (_model, _rows, _size, _vectors) = (
            model,
            model.Movement.Length > 1 ? grid.Size : 1,
            grid.Size,
            Vectors(grid.Size)
        );
        Lanes[] NewGrid() => new Lanes[_rows * _vectors];
        Lanes[][] NewGrids(int count) => [.. Enumerable.Range(0, count).Select(_ => NewGrid())];
        (_never, _byNever, _first, _second, _byReach) = (
            NewGrids(model.Occasions),
            NewGrids(model.Occasions),
            NewGrid(),
            NewGrid(),
            new double[model.Occasions]
        );
        _stepped = [.. Enumerable.Range(0, model.Occasions).Select(NewGrids)];
        FoldedAxis[] axes = [.. model.Movement.Select((_, axis) => grid.Axis(axis))];
        foreach (
            var alike in model
                .Tracks.Where(track => track.Occasions[^1] < model.Gaps.Length)
                .GroupBy(track => track.Pattern)
        )
        {
            Lanes[][] weights = NewGrids(model.Occasions);
            foreach (Track track in alike)
            {
                double[] across = axes[0].Interpolation(track.X[^1]),
                    down = axes.Length > 1 ? axes[1].Interpolation(track.Y[^1]) : [1];
                for (int cell = 0; cell < _rows * _size; cell++)
                    Flat(weights[track.Occasions[^1]])[cell / _size * Padded(_size) + cell % _size] +=
                        down[cell / _size] * across[cell % _size];
            }
            (int from, int row) = (alike.Min(track => track.Occasions[^1]), model.Movement[0].Rows[alike.Key][^1]);
            Step Between(int t, int s) => StepOf(row, model.Gaps[t..s].Sum(), axes);
            _groups.Add(
                new Group(
                    alike.Key,
                    from,
                    weights,
                    [
                        .. Enumerable
                            .Range(0, model.Occasions)
                            .Select(s => Enumerable.Range(0, s).Select(t => Between(t, s)).ToArray()),
                    ]
                )
            );
        }
    }

    /// <summary>Reads the rates' values, and adds its slopes to their <see cref="Rates.ByLog"/>.</summary>
    public double Sum(CompleteLikelihood rates)
    {
        foreach (Step step in _steps)
        {
            for (int axis = 0; axis < step.Axes.Length; axis++)
                step.Axes[axis].Set(rates.Scales[axis].Values[step.Row] * Math.Sqrt(step.Span));
        }
        double total = 0;
        foreach (Group group in _groups)
        {
            total += Backward(group, rates);
            Forward(group, rates);
        }
        return total;
    }

    private Step StepOf(int row, double span, FoldedAxis[] axes)
    {
        if (_steps.Find(step => step.Row == row && Math.Abs(step.Span / span - 1) < 1e-12) is Step known)
            return known;
        _steps.Add(new Step(row, span, Array.ConvertAll(axes, axis => new NormalStep(axis))));
        return _steps[^1];
    }

    /// <summary>Fills χ and its direct slopes, and returns the sum of its logs.</summary>
    private double Backward(Group group, CompleteLikelihood rates)
    {
        (int[] survival, int[] recapture) = (_model.Survival.Rows[group.Pattern], _model.Recapture.Rows[group.Pattern]);
        Lanes total = default;
        for (int t = _model.Gaps.Length; t >= group.From; t--)
        {
            Lanes[] never = _never[t];
            Array.Fill(never, Lanes.One);
            double alive = 1;
            for (int s = t + 1; s < _model.Occasions; s++)
            {
                NormalStep[] axes = group.Steps[s][t].Axes;
                alive *= rates.Survival.Values[survival[s - 1]];
                Multiply(_never[s], axes[0].Transposed, _stepped[s][t]);
                AddScaled(
                    never,
                    Down(axes, static step => step.Chances, _stepped[s][t], _first),
                    -alive * rates.Recapture.Values[recapture[s - 1]]
                );
            }
            for (int i = 0; i < never.Length; i++)
            {
                total += group.Weights[t][i] * Log(never[i]);
                _byNever[t][i] = group.Weights[t][i] / never[i];
            }
        }
        return Vector.Sum(total);
    }

    private void Forward(Group group, CompleteLikelihood rates)
    {
        (int[] survival, int[] recapture) = (_model.Survival.Rows[group.Pattern], _model.Recapture.Rows[group.Pattern]);
        for (int t = group.From; t < _model.Gaps.Length; t++)
        {
            double alive = 1;
            for (int s = t + 1; s < _model.Occasions; s++)
            {
                (int row, _, NormalStep[] axes) = group.Steps[s][t];
                alive *= rates.Survival.Values[survival[s - 1]];
                double weight = -alive * rates.Recapture.Values[recapture[s - 1]];
                if (axes.Length > 1)
                    rates.Scales[1].ByLog[row] +=
                        weight
                        * Dot(Down(axes, static step => step.TransposedSlopes, _byNever[t], _first), _stepped[s][t]);
                Lanes[] byStepped = Down(axes, static step => step.Transposed, _byNever[t], _first);
                rates.Recapture.ByLog[recapture[s - 1]] += _byReach[s] = weight * Dot(byStepped, _stepped[s][t]);
                Multiply(_never[s], axes[0].TransposedSlopes, _second);
                rates.Scales[0].ByLog[row] += weight * Dot(byStepped, _second);
                Multiply(byStepped, axes[0].Chances, _second);
                AddScaled(_byNever[s], _second, weight);
            }
            double later = 0;
            for (int s = _model.Gaps.Length; s > t; s--)
                rates.Survival.ByLog[survival[s - 1]] += later += _byReach[s];
        }
    }

    /// <summary>Applies a matrix of the second axis down the grid's columns, if there is such an axis.</summary>
    private Lanes[] Down(NormalStep[] axes, Func<NormalStep, Lanes[]> matrix, Lanes[] grid, Lanes[] product)
    {
        if (axes.Length == 1)
            return grid;
        Multiply(matrix(axes[1]), grid, product);
        return product;
    }

    /// <summary>The matrix product, four rows at a time where there are so many.</summary>
    private void Multiply(Lanes[] left, Lanes[] right, Lanes[] product)
    {
        (int size, int vectors, int stride) = (_size, _vectors, _rows > 1 ? _vectors : 0);
        for (int first = 0; first < product.Length; first += 4 * vectors)
        {
            ReadOnlySpan<double> a = Flat(left.AsSpan(first))[..size],
                b = Flat(left.AsSpan(first + stride))[..size],
                c = Flat(left.AsSpan(first + 2 * stride))[..size],
                d = Flat(left.AsSpan(first + 3 * stride))[..size];
            for (int v = 0; v < vectors; v++)
            {
                Lanes sumA = default,
                    sumB = default,
                    sumC = default,
                    sumD = default;
                for (int k = 0; k < size; k++)
                {
                    Lanes row = right[k * vectors + v];
                    sumA = MulAdd(All(a[k]), row, sumA);
                    sumB = MulAdd(All(b[k]), row, sumB);
                    sumC = MulAdd(All(c[k]), row, sumC);
                    sumD = MulAdd(All(d[k]), row, sumD);
                }
                (
                    product[first + v],
                    product[first + stride + v],
                    product[first + 2 * stride + v],
                    product[first + 3 * stride + v]
                ) = (sumA, sumB, sumC, sumD);
            }
        }
    }

    private static double Dot(Lanes[] left, Lanes[] right)
    {
        Lanes sum = default;
        for (int i = 0; i < left.Length; i++)
            sum += left[i] * right[i];
        return Vector.Sum(sum);
    }

    private static void AddScaled(Lanes[] target, Lanes[] source, double scale)
    {
        for (int i = 0; i < target.Length; i++)
            target[i] = MulAdd(source[i], All(scale), target[i]);
    }

    private sealed record Step(int Row, double Span, NormalStep[] Axes);

    /// <summary>The animals of one covariate pattern.</summary>
    /// <param name="From">The first occasion at which any was last seen.</param>
    /// <param name="Weights">For each occasion, the interpolation weights of all who were last seen then.</param>
    /// <param name="Steps">To each occasion from each earlier one.</param>
    private sealed record Group(int Pattern, int From, Lanes[][] Weights, Step[][] Steps);
}

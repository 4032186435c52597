using System.Numerics.Tensors;
using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal.Lives;

/// <summary>Sets each part's η = Xβ + effects for some rows, and takes its gradient back. An instance serves one thread.</summary>
internal sealed class Regression
{
    private readonly (int Column, int Place, LinearPredictor Target)[] _slopes;
    private readonly (int Term, int Start, int Count, LinearPredictor Target)[] _effects;
    private readonly Season[] _seasons;
    private readonly double[] _values,
        _reach;
    private readonly double _radius;
    private readonly int _slot;

    /// <param name="slot">Where the covariates' parameters start in θ.</param>
    public Regression(LifeSettings settings, Covariates covariates, (double[] Reach, double Radius) extent, int slot)
    {
        (_slot, (_reach, _radius)) = (slot, extent);
        LinearPredictors = new LinearPredictors(settings, covariates, slot);
        (int[] places, int[] starts) = (covariates.PlacesOf(covariates.Names), covariates.EffectStarts());
        _slopes =
        [
            .. covariates.Parts.SelectMany((part, k) => LinearPredictors.TargetsOf(part).Select(to => (k, places[k], to))),
        ];
        _effects =
        [
            .. covariates.Random.SelectMany(
                (term, t) => LinearPredictors.TargetsOf(term.Part).Select(to => (t, starts[t], term.Names.Length - 1, to))
            ),
        ];
        _seasons =
        [
            .. from each in covariates.Smooths.Index()
            let smooth = each.Item
            where smooth.Cycle is not null
            select new Season(each.Index, smooth.Cycle!, covariates.PlacesOf(smooth.Names), LinearPredictors.TargetsOf(smooth.Part)),
        ];
        _values = new double[covariates.Parameters().Count()];
    }

    public LinearPredictors LinearPredictors { get; }

    /// <summary>Takes new parameters, and sets the bounds of each predictor.</summary>
    public void Assign(ReadOnlySpan<double> theta)
    {
        if (_values.Length == 0)
            return;
        theta.Slice(_slot, _values.Length).CopyTo(_values);
        foreach (LinearPredictor target in LinearPredictors.All)
        {
            (double sum, double squares) = (0, 0);
            foreach ((int column, int place, LinearPredictor own) in _slopes)
            {
                double term = own == target ? Math.Abs(_values[place]) * _reach[column] : 0;
                (sum, squares) = (sum + term, squares + term * term);
            }
            // Few animals are extreme in several covariates at once.
            target.Highest = Math.Min(sum, Math.Sqrt(squares) * _radius);
            target.Lowest = -target.Highest;
        }
        foreach ((_, int start, int count, LinearPredictor target) in _effects)
        {
            target.Lowest += Math.Min(0, TensorPrimitives.Min<double>(_values.AsSpan(start, count)));
            target.Highest += Math.Max(0, TensorPrimitives.Max<double>(_values.AsSpan(start, count)));
        }
        foreach (Season season in _seasons)
            season.Assign(_values);
    }

    public void Fill(DesignRows rows)
    {
        foreach (LinearPredictor target in LinearPredictors.All)
            target.Reset(rows.Vectors);
        foreach ((int column, int place, LinearPredictor target) in _slopes)
        {
            Span<Lanes> predictors = target.Values;
            (Lanes slope, Lanes[] x) = (All(_values[place]), rows.Columns[column]);
            for (int i = 0; i < predictors.Length; i++)
                predictors[i] = MulAdd(slope, x[i], predictors[i]);
        }
        foreach ((int term, int start, _, LinearPredictor target) in _effects)
        {
            Span<double> predictors = Flat(target.Values),
                effects = _values.AsSpan(start);
            int[] levels = rows.Levels[term];
            for (int lane = 0; lane < levels.Length; lane++)
                predictors[lane] += levels[lane] < 0 ? 0 : effects[levels[lane]];
        }
        foreach (Season season in _seasons)
            season.Fill(rows);
        foreach (LinearPredictor target in LinearPredictors.All)
            target.Settle();
    }

    public void Gather(DesignRows rows, Span<double> gradient)
    {
        foreach ((int column, int place, LinearPredictor target) in _slopes)
        {
            Span<Lanes> byPredictors = target.Gradient;
            (Lanes sum, Lanes[] x) = (default, rows.Columns[column]);
            for (int i = 0; i < byPredictors.Length; i++)
                sum = MulAdd(byPredictors[i], x[i], sum);
            gradient[_slot + place] += Vector.Sum(sum);
        }
        foreach ((int term, int start, _, LinearPredictor target) in _effects)
        {
            Span<double> byPredictors = Flat(target.Gradient),
                byEffects = gradient[(_slot + start)..];
            int[] levels = rows.Levels[term];
            for (int lane = 0; lane < levels.Length; lane++)
            {
                if (levels[lane] >= 0)
                    byEffects[levels[lane]] += byPredictors[lane];
            }
        }
        foreach (Season season in _seasons)
            season.Gather(rows, gradient[_slot..]);
    }

    /// <summary>Subtracts log mean exp(Xβ) over the year, so that a season leaves the yearly mean of the hazard alone.</summary>
    private sealed class Season(int smooth, double[][] cycle, int[] places, LinearPredictor[] targets)
    {
        private readonly double[] _factors = new double[cycle[0].Length],
            _slopes = new double[cycle.Length];
        private double _offset;

        public void Assign(double[] values)
        {
            Array.Clear(_factors);
            for (int j = 0; j < cycle.Length; j++)
                TensorPrimitives.MultiplyAdd<double>(cycle[j], values[places[j]], _factors, _factors);
            TensorPrimitives.Exp<double>(_factors, _factors);
            double total = TensorPrimitives.Sum<double>(_factors);
            for (int j = 0; j < cycle.Length; j++)
                _slopes[j] = -TensorPrimitives.Dot<double>(cycle[j], _factors) / total;
            _offset = -Math.Log(total / _factors.Length);
            foreach (LinearPredictor target in targets)
                (target.Lowest, target.Highest) = (target.Lowest + Math.Min(0, _offset), target.Highest + Math.Max(0, _offset));
        }

        public void Fill(DesignRows rows)
        {
            foreach (LinearPredictor target in targets)
                TensorPrimitives.MultiplyAdd<double>(Flat(rows.InSeason[smooth]), _offset, Flat(target.Values), Flat(target.Values));
        }

        public void Gather(DesignRows rows, Span<double> gradient)
        {
            double byOffset = 0;
            foreach (LinearPredictor target in targets)
                byOffset += TensorPrimitives.Dot<double>(Flat(target.Gradient), Flat(rows.InSeason[smooth]));
            for (int j = 0; j < cycle.Length; j++)
                gradient[places[j]] += byOffset * _slopes[j];
        }
    }
}

using System.Numerics.Tensors;
using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Numerics;

namespace DeadOrGone.Dispersal.Prediction;

/// <summary>Means over the animals of one description, or of several that hold the same animals.</summary>
internal sealed class AnimalMeans
{
    private const int FewAnimals = 16;
    private readonly FittedLife[] _lives;
    private readonly double[] _weights;
    private readonly DesignRows[]? _alongLanes;

    public AnimalMeans(params FittedLife[] lives)
    {
        (_lives, _weights) = (lives, lives[0].Description.Weights);
        if (_weights.Length > FewAnimals && Array.TrueForAll(lives, life => life.Description.Steps.Length == 0))
            _alongLanes = Array.ConvertAll(lives, life => life.AlongLanes(0, _weights.Length));
    }

    /// <summary>For each of some values, its mean at each draw.</summary>
    /// <param name="fill">Writes the values of the lives' present draw and animal.</param>
    public double[][] Of(int count, Action<double[]> fill, RunControl control)
    {
        int draws = _lives[0].Description.Draws.Length;
        double[] values = new double[count],
            sums = new double[count];
        double[][] means = Array.ConvertAll(values, _ => new double[draws]);
        for (int d = 0; d < draws; d++)
        {
            foreach (FittedLife life in _lives)
                life.SetDraw(d);
            Array.Clear(sums);
            var rule = _alongLanes is null ? null : RuleOfOnePredictor();
            double[] weights = rule?.Weights ?? _weights;
            for (int k = 0; k < weights.Length; k++)
            {
                control.ThrowIfCancelled();
                foreach (FittedLife life in _lives)
                    life.SetAnimal(rule is null ? k : 0);
                if (rule is var (predictors, nodes, _))
                    Set(predictors, nodes[k]);
                fill(values);
                TensorPrimitives.MultiplyAdd<double>(values, weights[k], sums, sums);
            }
            for (int i = 0; i < count; i++)
                means[i][d] = sums[i];
        }
        return means;
    }

    /// <summary>Where animals differ in one linear predictor alone, its Gauss rule stands in for them.</summary>
    private (LinearPredictor[] Predictors, double[] Nodes, double[] Weights)? RuleOfOnePredictor()
    {
        int count = _weights.Length;
        for (int k = 0; k < _lives.Length; k++)
            _lives[k].SetRows(_alongLanes![k]);
        LinearPredictor[] varying =
        [
            .. _lives.SelectMany(life => life.Predictors).Where(p => Range(Simd.Flat(p.Values)[..count]) > 0),
        ];
        // A hazard's classes of age have a predictor each, with the same values.
        if (varying.Length == 0 || !varying.All(p => Simd.Flat(p.Values).SequenceEqual(Simd.Flat(varying[0].Values))))
            return null;
        // The rule wants the least value first and the greatest last. With no weight there, they change no sum.
        ReadOnlySpan<double> own = Simd.Flat(varying[0].Values)[..count];
        double[] values = [TensorPrimitives.Min(own), .. own, TensorPrimitives.Max(own)];
        // exp(−H e^η) is bounded within π/2 of the real line, which sets the order that reaches 1e-8. A predictor
        // of a slope or of a time acts more steeply.
        double strip = varying.All(p => _lives.Any(life => life.Risks.Contains(p))) ? Math.PI / 2 : Math.PI / 12;
        int order = 1 + (int)Math.Ceiling(9.2 / Math.Asinh(2 * strip / Range(own)));
        return order < Math.Min(count, 200) && GaussRule.For(values, [0, .. _weights, 0], order) is var (nodes, weights)
            ? (varying, nodes, weights)
            : null;
    }

    private static void Set(LinearPredictor[] predictors, double value)
    {
        foreach (LinearPredictor predictor in predictors)
        {
            predictor.Values[0] = Simd.All(value);
            predictor.Settle();
        }
    }

    private static double Range(ReadOnlySpan<double> values) =>
        TensorPrimitives.Max(values) - TensorPrimitives.Min(values);
}

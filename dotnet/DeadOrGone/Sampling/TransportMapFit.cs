using System.Numerics.Tensors;
using MathNet.Numerics.Distributions;

namespace DeadOrGone.Sampling;

/// <summary>
/// Fits a <see cref="TransportMap"/> to draws, a step at a time, taking next the coordinate that most bends the rest.
/// </summary>
internal sealed class TransportMapFit
{
    private const int MostCoordinates = 64;
    private const int DrawsPerCoordinate = 12;

    /// <summary>A skew beyond this would leave one tail almost no room.</summary>
    private const double MostSkew = 0.6;

    /// <summary>For each coordinate, what the steps so far leave of it in each draw.</summary>
    private readonly double[][] _rest;
    private readonly double[] _centre,
        _scores;
    private readonly List<double[]> _softened = [];
    private readonly List<int> _open;
    private readonly int _draws;

    private TransportMapFit(IReadOnlyList<double[]> draws, int count)
    {
        (_draws, _open) = (draws.Count, [.. Enumerable.Range(0, count)]);
        _rest = [.. _open.Select(i => draws.Select(draw => draw[i]).ToArray())];
        _centre = Array.ConvertAll(_rest, Centre);
        _scores = [.. Enumerable.Range(0, _draws).Select(rank => Normal.InvCDF(0, 1, (rank + 0.5) / _draws))];
    }

    /// <summary>For the first coordinates. Null where the draws are too few or too alike.</summary>
    public static TransportMap? Of(IReadOnlyList<double[]> draws, int count)
    {
        if (count > MostCoordinates || draws.Count < Math.Max(200, DrawsPerCoordinate * count))
            return null;
        TransportMap map = new TransportMapFit(draws, count).Fit();
        return
            map.Pivots.Index().All(step => map.Linear[step.Index][step.Item] > 1e-12)
            && draws.Take(5).All(draw => map.Inverse(draw).All(double.IsFinite))
            ? map
            : null;
    }

    private TransportMap Fit()
    {
        double[][] Square() => Array.ConvertAll(_centre, _ => new double[_centre.Length]);
        var map = new TransportMap(_centre, new int[_centre.Length], Square(), Square(), Square());
        for (int j = 0; j < _centre.Length; j++)
        {
            int pivot = map.Pivots[j] = _open.MaxBy(Bending);
            _open.Remove(pivot);
            double[] v = Unskewed(pivot, map.Linear[j], map.Bent[j]);
            Regress(v, map.Linear[j], map.Bent[j]);
            for (int k = 0; k < j; k++)
                map.Widening[k][j] = Narrow(v, _softened[k]);
            _softened.Add(Array.ConvertAll(v, TransportMap.Soft));
        }
        return map;
    }

    /// <summary>How much of the open coordinates' variance a bend in this one explains.</summary>
    private double Bending(int candidate)
    {
        double[] own = _rest[candidate],
            bends = new double[_draws];
        double squares = Dot(own, own);
        TensorPrimitives.Multiply<double>(own, own, bends);
        TensorPrimitives.Multiply<double>(bends, _draws / squares, bends);
        TensorPrimitives.Add<double>(bends, 1, bends);
        TensorPrimitives.Sqrt<double>(bends, bends);
        Centre(bends);
        Subtract(bends, Dot(bends, own) / squares, own);
        return _open.Sum(i => Math.Pow(Dot(bends, _rest[i]), 2) / Dot(_rest[i], _rest[i])) / Dot(bends, bends);
    }

    /// <summary>Fits a coordinate's quantiles to the normal's, and returns its v in each draw.</summary>
    private double[] Unskewed(int pivot, double[] linear, double[] bent)
    {
        double[] sorted = [.. _rest[pivot]],
            bends = Array.ConvertAll(_scores, TransportMap.Bend);
        Array.Sort(sorted);
        double meanBend = Centre(bends),
            sd = Dot(sorted, _scores) / Dot(_scores, _scores),
            skew =
                sd
                * Math.Clamp(
                    Shrunk(Dot(sorted, bends) / Dot(bends, bends) / sd, 1 / Dot(bends, bends)),
                    -MostSkew,
                    MostSkew
                );
        (linear[pivot], bent[pivot]) = (sd, skew);
        _centre[pivot] -= skew * meanBend;
        return Array.ConvertAll(_rest[pivot], value => TransportMap.Unbend(value + skew * meanBend, sd, skew));
    }

    /// <summary>Takes out of the open coordinates what v and its bend explain.</summary>
    private void Regress(double[] v, double[] linear, double[] bent)
    {
        double[] line = [.. v],
            bends = Array.ConvertAll(v, TransportMap.Bend);
        (double meanLine, double meanBend) = (Centre(line), Centre(bends));
        double overlap = Dot(bends, line) / Dot(line, line);
        Subtract(bends, overlap, line);
        foreach (int i in _open)
        {
            double slope = Dot(_rest[i], line) / Dot(line, line);
            Subtract(_rest[i], slope, line);
            bent[i] = Shrunk(
                Dot(_rest[i], bends) / Dot(bends, bends),
                Dot(_rest[i], _rest[i]) / _draws / Dot(bends, bends)
            );
            Subtract(_rest[i], bent[i], bends);
            linear[i] = slope - bent[i] * overlap;
            _centre[i] -= linear[i] * meanLine + bent[i] * meanBend;
        }
    }

    /// <summary>Divides out of v the part of its width that follows an earlier step, and returns that slope.</summary>
    private double Narrow(double[] v, double[] earlier)
    {
        double sum = 0,
            mean = Dot(v, v) / _draws,
            information = 2 * Dot(earlier, earlier);
        for (int d = 0; d < _draws; d++)
            sum += (v[d] * v[d] / mean - 1) * earlier[d];
        double slope = Math.Clamp(Shrunk(sum / information, 1 / information), -0.4, 0.4);
        for (int d = 0; slope != 0 && d < _draws; d++)
            v[d] *= Math.Exp(-slope * earlier[d]);
        return slope;
    }

    /// <summary>
    /// An estimate within about three standard errors of 0 is taken for noise, and a larger one is kept nearly whole.
    /// </summary>
    private static double Shrunk(double estimate, double variance) =>
        estimate * Math.Max(0, 1 - 8 * variance / (estimate * estimate + double.Epsilon));

    private static double Dot(double[] left, double[] right) => TensorPrimitives.Dot<double>(left, right);

    private static void Subtract(double[] from, double times, double[] values) =>
        TensorPrimitives.MultiplyAdd<double>(values, -times, from, from);

    /// <summary>Works in place, and returns the mean.</summary>
    private static double Centre(double[] values)
    {
        double mean = TensorPrimitives.Sum<double>(values) / values.Length;
        TensorPrimitives.Subtract<double>(values, mean, values);
        return mean;
    }
}

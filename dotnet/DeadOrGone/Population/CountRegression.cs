using System.Numerics.Tensors;
using DeadOrGone.Sampling;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Population;

/// <summary>One term of a log rate. It has few distinct values, each of which many rows take.</summary>
/// <param name="First">Where its coefficients start in θ.</param>
/// <param name="Values">The design of each distinct value, or null where each coefficient is one.</param>
/// <param name="Index">The value that each row takes, or −1 for none.</param>
public sealed record RateTerm(int First, double[][]? Values, int[] Index);

/// <summary>Counts of events in cells. A cell's mean is the sum over its rows of exposure × exp(the terms).</summary>
/// <param name="Cells">Each row's cell.</param>
/// <param name="Dispersion">The variance of a count over its mean.</param>
public sealed record Counts(double[] Events, int[] Cells, double[] Exposures, RateTerm[] Terms, double Dispersion)
{
    /// <summary>The place in θ of a parameter that is added to the dispersion, if there is one.</summary>
    public int? Extra { get; init; }
}

/// <summary>
/// The extended quasi-Poisson likelihood −D / 2φ − (n / 2) log φ, where D is the deviance
/// and n counts the cells with events. An instance serves one thread.
/// </summary>
public sealed class CountRegression(Counts counts) : ILikelihood
{
    /// <summary>Not the stream of a mortality fit with the same seed, whose draws will be paired with these.</summary>
    private const int Stream = 1 << 20;

    private readonly Lanes[] _rows = new Lanes[Vectors(counts.Cells.Length)],
        _logMeans = new Lanes[Vectors(counts.Events.Length)];
    private readonly double[] _means = new double[counts.Events.Length];
    private readonly double[][] _values = Array.ConvertAll(counts.Terms, term => new double[term.Index.Max() + 1]);
    private readonly double _saturated = counts.Events.Sum(y => y > 0 ? y * Math.Log(y) - y : 0);
    private readonly int _filled = counts.Events.Count(y => y > 0);

    public static Chain[] Fit(Counts counts, ParameterSpace plain, SamplerSettings settings, RunControl control)
    {
        var (likelihood, rng) = (new CountRegression(counts), settings.Stream(Stream, -1));
        (ParameterSpace space, NormalApproximation[] modes) = plain.Standardised(
            new ModeSearch(plain.SearchPosterior(likelihood), rng, control).From(plain.Start()),
            likelihood,
            rng,
            control
        );
        // Given the sds the posterior is log-concave. Further modes are only the sds' other signs.
        var problem = new Problem(
            _ => space.Posterior(new CountRegression(counts)),
            modes[..1],
            chain => settings.Stream(Stream, chain)
        );
        control.Expect(settings.Iterations);
        return Array.ConvertAll(Chain.Run([problem], settings, control)[0], chain => chain.Constrained(space));
    }

    public double LogLikelihood(ReadOnlySpan<double> theta, Span<double> gradient)
    {
        Span<double> rows = RowMeans(theta);
        (double[] events, int[] cells) = (counts.Events, counts.Cells);
        Array.Clear(_means);
        for (int row = 0; row < rows.Length; row++)
            _means[cells[row]] += rows[row];
        _means.CopyTo(Flat(_logMeans));
        for (int i = 0; i < _logMeans.Length; i++)
            _logMeans[i] = Log(Vector.MaxNative(_logMeans[i], All(1e-300)));
        double dispersion = counts.Dispersion + (counts.Extra is int place ? theta[place] : 0),
            halfDeviance =
                _saturated
                - TensorPrimitives.Dot<double>(events, Flat(_logMeans)[..events.Length])
                + TensorPrimitives.Sum<double>(_means);
        for (int row = 0; row < rows.Length; row++)
            rows[row] *= (events[cells[row]] / Math.Max(_means[cells[row]], 1e-300) - 1) / dispersion;
        Gather(rows, gradient);
        if (counts.Extra is not int extra)
            return -halfDeviance / dispersion;
        gradient[extra] += (halfDeviance / dispersion - _filled / 2.0) / dispersion;
        return -halfDeviance / dispersion - _filled / 2.0 * Math.Log(dispersion);
    }

    private Span<double> RowMeans(ReadOnlySpan<double> theta)
    {
        Array.Clear(_rows);
        Span<double> rows = Flat(_rows)[..counts.Cells.Length];
        for (int k = 0; k < _values.Length; k++)
        {
            ((int first, double[][]? design, int[] index), double[] values) = (counts.Terms[k], _values[k]);
            for (int v = 0; v < values.Length; v++)
            {
                values[v] = design is null
                    ? theta[first + v]
                    : TensorPrimitives.Dot(design[v], theta.Slice(first, design[v].Length));
            }
            for (int row = 0; row < rows.Length; row++)
                rows[row] += index[row] < 0 ? 0 : values[index[row]];
        }
        for (int i = 0; i < _rows.Length; i++)
            _rows[i] = Exp(_rows[i]);
        TensorPrimitives.Multiply(rows, counts.Exposures, rows);
        return rows;
    }

    /// <param name="byRow">The derivative in each row's log rate.</param>
    private void Gather(ReadOnlySpan<double> byRow, Span<double> gradient)
    {
        for (int k = 0; k < _values.Length; k++)
        {
            ((int first, double[][]? design, int[] index), double[] byValue) = (counts.Terms[k], _values[k]);
            Array.Clear(byValue);
            for (int row = 0; row < byRow.Length; row++)
            {
                if (index[row] >= 0)
                    byValue[index[row]] += byRow[row];
            }
            for (int v = 0; v < byValue.Length; v++)
            {
                if (design is null)
                {
                    gradient[first + v] += byValue[v];
                    continue;
                }
                Span<double> own = gradient.Slice(first, design[v].Length);
                TensorPrimitives.MultiplyAdd(design[v], byValue[v], own, own);
            }
        }
    }
}

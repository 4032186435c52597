namespace DeadOrGone.Population;

/// <summary>Classes of age from the start age on, each as wide as a step of time. The last is open.</summary>
/// <remarks>Each multiple of the width, up to the count, must be an edge of the panels.</remarks>
public sealed record AgeClassing(int Count, double Width);

/// <summary>One sex's rates over a step, at its stable ages.</summary>
internal sealed class SexRates(int classes, int panels)
{
    /// <summary>The number in each class, where 1 young of either sex reaches the start age per unit of time.</summary>
    public double[] Stable { get; } = new double[classes];

    public double[] Survival { get; } = new double[classes];

    /// <summary>The share of each class's deaths that are offtake.</summary>
    public double[] Taken { get; } = new double[classes];

    /// <summary>Each panel's part of <see cref="Stable"/>.</summary>
    public double[] ByPanel { get; } = new double[panels];

    /// <summary>The chance that a young of the step is of this sex and alive at its end.</summary>
    public double Recruited { get; set; }

    /// <summary>The chance that a young of the step is of this sex and taken within it.</summary>
    public double TakenYoung { get; set; }
}

/// <summary>
/// The rates of a population in classes of age, with births spread over each step. Animals within a class are at their
/// stable ages, so the classes grow at exactly exp(r × width). An instance serves one thread.
/// </summary>
internal sealed class ClassRates
{
    private const double Empty = 1e-100;
    private readonly PopulationDescription _description;
    private readonly AgeClassing _classing;

    /// <summary>Each panel's middle, in widths past the start age.</summary>
    private readonly double[] _places;
    private readonly double[] _sums,
        _deaths;

    public ClassRates(PopulationDescription description, AgeClassing classing)
    {
        (_description, _classing, Demography) = (description, classing, new Demography(description));
        _places = [.. description.Edges.Zip(description.Edges[1..], (from, to) => (from + to) / 2 / classing.Width)];
        (Females, Males) = (new(classing.Count, description.Panels), new(classing.Count, description.Panels));
        (Births, _deaths) = (new double[classing.Count], new double[classing.Count]);
        _sums = new double[classing.Count + 1];
    }

    public Demography Demography { get; }

    public SexRates Females { get; }

    public SexRates Males { get; }

    /// <summary>The young that reach the start age within a step, for each female in a class when it begins.</summary>
    public double[] Births { get; }

    public void SetDraw(int draw)
    {
        Demography.SetDraw(draw);
        double r = Demography.StableRate,
            x = r * _classing.Width,
            inStep = _classing.Width * (Math.Abs(x) < 1e-5 ? 1 + x / 2 : (Math.Exp(x) - 1) / x);
        Fill(Females, Demography.Females, _description.Females.Offtake, Demography.ProbFemale, inStep);
        Fill(Males, Demography.Males, _description.Males.Offtake, 1 - Demography.ProbFemale, inStep);
        // A young counts from the start age, when its mother is that much older than at its birth.
        double delay = _description.StartAge / _classing.Width,
            scale = inStep * Math.Exp(-r * _description.StartAge) / Demography.ProbFemale;
        Array.Clear(Births);
        for (int p = 0; p < _places.Length; p++)
        {
            double births = scale * Demography.Daughters[p] * Females.ByPanel[p];
            double ofNewMothers = Divide(births, _places[p] + delay, Births);
            Births[0] += ofNewMothers;
        }
        for (int i = 0; i < Births.Length; i++)
            Births[i] = Females.Stable[i] > Empty ? Births[i] / Females.Stable[i] : 0;
    }

    /// <summary>The share of each class that lies in the chosen panels.</summary>
    public void SharesOf(SexRates sex, bool[] isChosen, double[] shares)
    {
        Array.Clear(shares);
        for (int p = 0; p < _places.Length; p++)
            shares[ClassAt(_places[p])] += isChosen[p] ? sex.ByPanel[p] : 0;
        for (int i = 0; i < shares.Length; i++)
            shares[i] = sex.Stable[i] > 0 ? Math.Min(shares[i] / sex.Stable[i], 1) : 0;
        // A class that the stable ages leave empty may still hold an animal that a projection starts with.
        for (int p = 0; p < _places.Length; p++)
        {
            if (isChosen[p] && sex.Stable[ClassAt(_places[p])] == 0)
                shares[ClassAt(_places[p])] = 1;
        }
    }

    private int ClassAt(double place) => (int)Math.Min(place, _classing.Count - 1);

    /// <summary>
    /// Divides events at an age between the two classes that those animals were in when the step began. Returns the
    /// part of those that had not yet reached the start age.
    /// </summary>
    private double Divide(double events, double place, double[] sums)
    {
        int own = ClassAt(place);
        double later = events * Math.Min(place - own, 1);
        sums[own] += later;
        if (own == 0)
            return events - later;
        sums[own - 1] += events - later;
        return 0;
    }

    private void Fill(SexRates rates, Survivorship sex, double[] offtake, double share, double inStep)
    {
        (int last, double r, double[] edges) = (_classing.Count - 1, Demography.StableRate, _description.Edges);
        ReadOnlySpan<double> areas = sex.Areas(r),
            falls = sex.Falls;
        Array.Clear(_sums);
        for (int p = 0; p < areas.Length; p++)
            _sums[(int)Math.Min(_places[p], last + 1)] += rates.ByPanel[p] = share * areas[p];
        double growth = Math.Exp(r * _classing.Width);
        for (int i = 0; i <= last; i++)
        {
            rates.Stable[i] = i < last ? _sums[i] : _sums[i] + _sums[i + 1];
            rates.Survival[i] = rates.Stable[i] > Empty ? Math.Min(growth * _sums[i + 1] / rates.Stable[i], 1) : 0;
        }
        rates.Recruited = Math.Min(growth * _sums[0] / inStep, share);
        if (!Array.Exists(offtake, hazard => hazard > 0))
            return;
        Array.Clear(rates.Taken);
        Array.Clear(_deaths);
        rates.TakenYoung = 0;
        for (int p = 0; p < areas.Length; p++)
        {
            rates.TakenYoung += Divide(offtake[p] * rates.ByPanel[p], _places[p], rates.Taken);
            Divide(falls[p] / (edges[p + 1] - edges[p]) * rates.ByPanel[p], _places[p], _deaths);
        }
        for (int i = 0; i <= last; i++)
            rates.Taken[i] = _deaths[i] > 0 ? Math.Min(rates.Taken[i] / _deaths[i], 1) : 0;
    }
}

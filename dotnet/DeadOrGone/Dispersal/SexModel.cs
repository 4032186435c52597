using DeadOrGone.Hazards;
using DeadOrGone.Numerics;
using static DeadOrGone.Numerics.Simd;

namespace DeadOrGone.Dispersal;

/// <summary>What is known of a term at one vector of points.</summary>
internal struct PointValue
{
    /// <summary>The log factor.</summary>
    public Lanes Log;

    /// <summary>The chance that the departure was a leaving.</summary>
    public Lanes Left;

    /// <summary>The log factor's derivative in the hazard of death.</summary>
    public Lanes ByRate;

    /// <summary>The total log likelihood's derivative in the log factor, which the caller sets between the two passes.</summary>
    public Lanes Weight;
}

/// <summary>The likelihood's terms for one sex of one group: a forward pass for values, and a backward one for the gradient.</summary>
internal sealed class SexModel
{
    private const int Probabilities = (int)Label.Always / 2;

    /// <summary>
    /// The most that conditioning on entry may add to a log factor. Far out, where hazards saturate and rounding swamps
    /// them, it would cancel the exit's share and leave a false peak.
    /// </summary>
    private const double LargestGain = 1e10;
    private readonly SexSlots _slots;
    private readonly Hazard _hazard;
    private readonly (GammaTail Gamma, int Slot)?[] _leaving;
    private readonly Arrivals? _arrivals;
    private readonly double[] _labels = new double[(int)Label.Never + 1];
    private readonly Lanes[] _byLogLabel = new Lanes[(int)Label.Never + 1];
    private readonly (Lanes Shape, Lanes Rate)[] _byGamma = new (Lanes, Lanes)[3];
    private readonly Scratch<PointValue> _values = new();
    private readonly Scratch<GammaValue> _gammaValues = new();
    private readonly Scratch<HazardValue> _byHazard = new();

    public SexModel(DispersalSettings settings, SexSlots slots)
    {
        (_slots, _hazard) = (slots, new Hazard(settings.Hazard));
        _leaving =
        [
            null,
            slots.Natal < 0 ? null : (new(), slots.Natal),
            slots.Secondary < 0 ? null : (new(), slots.Secondary),
        ];
        if (slots.HasArrivals && !settings.Published)
            _arrivals = new Arrivals(settings, Natal);
        _labels[(int)Label.Always] = 1;
    }

    public double LogShare { get; private set; }

    /// <summary>The gathered gradient in the log of this sex's share.</summary>
    public Lanes ByLogShare { get; set; }

    /// <summary>The values from the last forward pass.</summary>
    public Span<PointValue> Values => _values.Span;

    private GammaTail Natal => _leaving[(int)Leaving.Natal]!.Value.Gamma;

    /// <summary>Takes new parameters and clears the gradient. False for absurd ones, which no prior gives weight to.</summary>
    public bool Assign(ReadOnlySpan<double> theta, double share, double lowestRisk)
    {
        _hazard.Assign(theta[_slots.Hazard..]);
        for (int p = 0; p < Probabilities; p++)
        {
            if (_slots.Probabilities[p] is >= 0 and int slot)
                (_labels[2 * p], _labels[2 * p + 1]) = (theta[slot], 1 - theta[slot]);
        }
        Array.Clear(_byLogLabel);
        Array.Clear(_byGamma);
        (LogShare, ByLogShare) = (Math.Log(share), default);
        foreach (var leaving in _leaving)
        {
            if (leaving is not (GammaTail gamma, int slot))
                continue;
            if (theta[slot] is not (> 1e-4 and < GammaTail.LargestShape))
                return false;
            gamma.Set(theta[slot], theta[slot + 1]);
        }
        return _arrivals?.Assign(theta[_slots.Hazard..], lowestRisk) ?? true;
    }

    public void Forward(Points points, ReadOnlySpan<Lanes> risk)
    {
        Span<PointValue> values = _values.Reserve(points.Count);
        Span<GammaValue> gammaValues = _gammaValues.Reserve(points.MortalCount);
        _hazard.Evaluate(points.T.AsSpan(0, points.MortalCount));
        for (Leaving kind = Leaving.Natal; kind <= Leaving.Secondary; kind++)
        {
            Range range = points.Needing(kind);
            if (!range.Start.Equals(range.End))
                _leaving[(int)kind]!.Value.Gamma.Evaluate(
                    points.U.AsSpan(range),
                    points.LogU.AsSpan(range),
                    gammaValues[range]
                );
        }
        foreach (Term term in points.Terms)
        {
            if (term.IsArrival)
                ArrivalForward(term, points, risk[term.Row..], values);
            else
                PresenceForward(term, risk[term.Row..], values, gammaValues, _hazard.Values);
        }
    }

    /// <summary>Gathers the gradient, given each point's weight. Adds that in each row's log risk to the span given.</summary>
    public void Backward(Points points, ReadOnlySpan<Lanes> risk, Span<Lanes> byLogRisk)
    {
        Span<HazardValue> byHazard = _byHazard.Reserve(points.MortalCount);
        ReadOnlySpan<HazardValue> hazard = _hazard.Values;
        ReadOnlySpan<PointValue> values = _values.Span;
        foreach (Term term in points.Terms)
        {
            if (term.Gamma != Leaving.None)
                GammaBackward(term, points, values);
            if (term.IsArrival)
            {
                if (_arrivals is not null)
                    NormaliserBackward(term, risk[term.Row..], values, byLogRisk[term.Row..]);
                continue;
            }
            Lanes died = default,
                left = default;
            for (int i = 0, at = term.Point; i < term.Length; i++, at++)
            {
                Lanes weight = values[at].Weight,
                    byRate = weight * values[at].ByRate,
                    byCumulative = -term.Mortality * weight * risk[term.Row + i];
                byHazard[at] = new HazardValue(byRate, byCumulative);
                Lanes deaths = byRate * hazard[at].Rate;
                byLogRisk[term.Row + i] += MulAdd(byCumulative, hazard[at].Cumulative, deaths);
                died += deaths;
                left = MulAdd(weight, values[at].Left, left);
            }
            if (term.Ending is not Ending ending)
                continue;
            _byLogLabel[(int)ending.Found] += died;
            _byLogLabel[(int)ending.DeathFlag] += died;
            _byLogLabel[(int)ending.Confirmed] += left;
            _byLogLabel[(int)ending.LeaveFlag] += left;
        }
        _hazard.Gather(byHazard);
    }

    public void AddGradientTo(Span<double> gradient)
    {
        _hazard.AddGradientTo(gradient[_slots.Hazard..]);
        _arrivals?.AddGradientTo(gradient[_slots.Hazard..], gradient[_slots.Natal..]);
        for (int kind = 0; kind < _leaving.Length; kind++)
        {
            if (_leaving[kind] is not (_, int slot))
                continue;
            gradient[slot] += Vector.Sum(_byGamma[kind].Shape);
            gradient[slot + 1] += Vector.Sum(_byGamma[kind].Rate);
        }
        for (int p = 0; p < Probabilities; p++)
        {
            if (_slots.Probabilities[p] is >= 0 and int slot)
                gradient[slot] +=
                    Vector.Sum(_byLogLabel[2 * p]) / _labels[2 * p]
                    - Vector.Sum(_byLogLabel[2 * p + 1]) / _labels[2 * p + 1];
        }
    }

    private void PresenceForward(
        Term term,
        ReadOnlySpan<Lanes> risk,
        Span<PointValue> values,
        ReadOnlySpan<GammaValue> gamma,
        ReadOnlySpan<HazardValue> hazard
    )
    {
        bool atRisk = term.Gamma != Leaving.None,
            departs = term.Ending is not null;
        Ending ending = term.Ending ?? default;
        double onDeath = _labels[(int)ending.Found] * _labels[(int)ending.DeathFlag];
        double onLeaving = _labels[(int)ending.Confirmed] * _labels[(int)ending.LeaveFlag];
        for (int i = 0, at = term.Point; i < term.Length; i++, at++)
        {
            Lanes log = -term.Mortality * risk[i] * hazard[at].Cumulative,
                left = default,
                byRate = default;
            if (atRisk)
                log += term.Staying * gamma[at].LogTail;
            log = Vector.MinNative(All(LargestGain), log);
            if (term.LogNodeWeight is Lanes[] nodeWeight)
                log += nodeWeight[i];
            if (departs)
            {
                Lanes perRate = onDeath * risk[i],
                    leave = atRisk ? onLeaving * gamma[at].Hazard : default;
                if (term.PriorOfLeaving is Lanes[] prior)
                    (perRate, leave) = (perRate * (Lanes.One - prior[i]), leave * prior[i]);
                Lanes either = MulAdd(perRate, hazard[at].Rate, leave),
                    perEither = Lanes.One / either;
                (log, left, byRate) = (log + Log(either), leave * perEither, perRate * perEither);
            }
            (values[at].Log, values[at].Left, values[at].ByRate) = (log, left, byRate);
        }
    }

    private void ArrivalForward(Term term, Points points, ReadOnlySpan<Lanes> risk, Span<PointValue> values)
    {
        for (int i = 0, at = term.Point; i < term.Length; i++, at++)
        {
            Lanes logMass = _arrivals is null ? default : Normalise(risk[i], default).LogMass;
            Lanes log = Natal.LogDensity(points.U[at], points.LogU[at]) - logMass;
            // An arrival is a certain leaving, with no tail beside its density.
            (values[at].Log, values[at].Left) = (Vector.MinNative(All(LargestGain), log), Lanes.One);
        }
    }

    private void NormaliserBackward(
        Term term,
        ReadOnlySpan<Lanes> risk,
        ReadOnlySpan<PointValue> values,
        Span<Lanes> byLogRisk
    )
    {
        for (int i = 0; i < term.Length; i++)
        {
            Lanes weight = -values[term.Point + i].Weight;
            byLogRisk[i] += weight * Normalise(risk[i], weight).ByLogRisk;
        }
    }

    private (Lanes LogMass, Lanes ByLogRisk) Normalise(Lanes risk, Lanes weight)
    {
        Arrivals arrivals = _arrivals!;
        if (Vector.EqualsAll(risk, All(risk[0])))
        {
            arrivals.Integrate(risk[0], Vector.Sum(weight));
            return (All(arrivals.LogMass), All(arrivals.LogMassByLogRisk));
        }
        Span<Lanes> results = stackalloc Lanes[2];
        for (int lane = 0; lane < Lanes.Count; lane++)
        {
            arrivals.Integrate(risk[lane], weight[lane]);
            (Flat(results)[lane], Flat(results)[Lanes.Count + lane]) = (arrivals.LogMass, arrivals.LogMassByLogRisk);
        }
        return (results[0], results[1]);
    }

    private void GammaBackward(Term term, Points points, ReadOnlySpan<PointValue> values)
    {
        GammaTail gamma = _leaving[(int)term.Gamma]!.Value.Gamma;
        ReadOnlySpan<GammaValue> tails = _gammaValues.Span;
        (Lanes byShape, Lanes byRate) = _byGamma[(int)term.Gamma];
        double mean = gamma.Shape / gamma.Rate;
        for (int at = term.Point; at < term.Point + term.Length; at++)
        {
            // log h = log g − log Ḡ
            Lanes onDensity = values[at].Weight * values[at].Left;
            byShape = MulAdd(onDensity, points.LogU[at] + All(gamma.ShapeScoreOffset), byShape);
            byRate = MulAdd(onDensity, All(mean) - points.U[at], byRate);
            if (term.IsArrival)
                continue;
            Lanes onTail = term.Staying * values[at].Weight - onDensity;
            byShape = MulAdd(onTail, tails[at].LogTailByShape, byShape);
            byRate = MulAdd(onTail, tails[at].LogTailByRate, byRate);
        }
        _byGamma[(int)term.Gamma] = (byShape, byRate);
    }
}

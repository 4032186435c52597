using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Model;
using DeadOrGone.Dispersal.Observations;
using DeadOrGone.Dispersal.Observations.Bounds;
using DeadOrGone.Dispersal.Records;
using DeadOrGone.Hazards;
using DeadOrGone.Numerics;
using MathNet.Numerics;
using static DeadOrGone.Tests.Dispersal.DispersalLikelihoodTests;
using static DeadOrGone.Tests.Dispersal.UncertainAgeTests;

namespace DeadOrGone.Tests.Dispersal;

/// <summary>Splines, age classes, terms in age and season, deaths at birth and causes, however animals are seen.</summary>
public class FlexibleHazardTests
{
    private static readonly double[] Values = [-1, 0.2, 0.8];
    private static readonly CubicBasis Knots = CubicBasis.PenalisedSpline([0, 0.3, 1, 2.5, 5, 9]);
    private static readonly HazardForm Rate = new("rate", "simple", 10);
    private static readonly Cause[] Causes =
    [
        new("hunted", Rate) { Sexes = [Sex.Male], From = 2.9, Reported = 1 },
        new("snared", Rate) { Reported = double.NaN },
        new("disease", Rate) { To = 14 },
    ];

    /// <summary>A slope in age, and a step at age 2.5.</summary>
    private static readonly CubicBasis AgeColumns = new(
        [0, 2, 8],
        [
            [.. CubicBasis.Fractions.Select(s => 0.2 * s), .. CubicBasis.Fractions.Select(s => 0.2 + 0.6 * s)],
            [0, 0, 0, 0, 1, 1, 1, 1],
        ]
    );
    private static readonly Dictionary<string, (DispersalSettings, Covariates)> Models = new()
    {
        ["spline"] = (Splines(Leaving.None) with { Hazard = new("spline", "simple", 10) }, SlopesOn("hazard")),
        ["moves"] = (Splines(Leaving.Natal, Leaving.Arrival) with { OwnArrivals = true, StartAge = 2 }, SlopesOn("dispersal")),
        ["leaving"] = (Splines(Leaving.Natal), SlopesOn("dispersal", "hazard")),
        ["classes"] = (Base with { Hazard = new("classes", "simple", 10) { ClassStarts = [0.5, 1, 2.7, 5.5] } }, SlopesOn("hazard")),
        ["birth"] = (Base with { DeathAtBirth = true, StartAge = 0.6, OutsideRisk = null }, SlopesOn("hazard")),
        ["age"] = (Base with { Hazard = new("WE", "Makeham", 10) }, InAge("hazard")),
        ["season"] = (Base, SlopesOn("hazard", "hazard") with
        {
            Smooths = [new("sd[season]", ["x0", "x1"], Cycle: [[1, 0, -1], [0.5, -1, 0.5]]) { InSeason = [1, 0, 1] }],
            Random = [new(["sd[a]", "effect[a,1]", "effect[a,2]"], [0, 1, 1], "b1")],
        }),
        ["causes"] = (Base with { NamedCauses = Causes, OutsideRisk = null }, SlopesOn("2:hazard", "found")),
        ["causes at birth"] = (Base with { NamedCauses = Causes, DeathAtBirth = true, StartAge = 0.6 }, SlopesOn("b1", "1:hazard")),
        ["causes in age"] = (Base with { NamedCauses = Causes, Expert = Expert.Evidence }, InAge("3:hazard")),
    };

    private static IEnumerable<string> ModelNames => Models.Keys;

    [Test]
    public void GradientsHold(
        [ValueSource(nameof(ModelNames))] string name,
        [Values("exact", "census", "bounded", "sighted")] string kind
    )
    {
        DispersalModel model = ModelOf(name, kind);
        AssertGradient(model);
        Oracles.AssertAllocatesNothing(model.Posterior(model.Batches(model.Blocks)), model.Layout.Space.Start());
    }

    [Test]
    public void GradientsHoldWhereLeavingChanges([Values("exact", "bounded", "sighted")] string kind)
    {
        Study study = StudyOf(Base, kind) with { Covariates = SlopesOn("dispersal", "stayers", "b1") };
        Change[] ChangesOf(LifeHistory record) =>
            kind == "sighted" ? [new(4, 1)] : [new(0.5 * (record.FirstAge + record.LastAge), (record.Pattern + 1) % 3)];
        study = study with { Changes = Array.ConvertAll(study.Records, ChangesOf) };
        AssertGradient(DispersalModel.Split(Base with { Stayers = true }, study).Single());
    }

    /// <summary>Each curve against a plain quadrature of another, cut at the life's own breakpoints.</summary>
    [Test]
    public void HazardsIntegrateToPresenceAndArrivalsToOne([ValueSource(nameof(ModelNames))] string name)
    {
        DispersalModel model = ModelOf(name, "exact");
        DispersalSettings settings = model.Settings;
        double[] theta = model.Layout.Space.Constrain([Oracles.Near(model.Layout.Space.Start(), new Rng(2), 0.3)])[0];
        var regression = new Regression(settings, model.Covariates, model.CovariateExtent, model.Layout.Beta);
        var life = new Life(settings.Of(Sex.Male, 0), model.Layout.Groups[0].Sexes[1]!.Life, regression.LinearPredictors);
        regression.Assign(theta);
        regression.Fill(DesignRows.OnePerVector([2], model.Covariates));
        Assert.That(life.Assign(theta));
        LifeValue At(double age)
        {
            Lanes[] Past(double origin) => [Simd.All(age - origin)];
            life.Evaluate(new([new AgeRun(new(Leaving.Natal), Past(settings.StartAge), Past(1.5)) { Arrives = true }]));
            return life.Values[0];
        }
        double Integral(Func<LifeValue, double> of, double from, double to) =>
            GradedPanels
                .Pieces(from, to, life.Breakpoints.Select(t => t + settings.StartAge).Concat(Generate.LinearRange(0, 0.25, to)))
                .Sum(piece => Integrate.GaussLegendre(age => of(At(age)), piece.From, piece.To, 16));
        Assert.That(
            Integral(value => value.Dying[0] + value.Leaving[0], 2.2, 15),
            Is.EqualTo(At(2.2).LogPresent[0] - At(15).LogPresent[0]).Within(1e-4).Percent
        );
        Assert.That(
            Integral(value => Math.Exp(value.LogArriving[0]), settings.EarliestArrival, 150),
            Is.EqualTo(1).Within(2e-6)
        );
    }

    /// <summary>One animal is lost in some census interval with some ending, or is alive at the last census.</summary>
    [Test]
    public void TheEndingsOfOneLifeSumToOne([Values("causes", "causes at birth", "causes in age")] string name, [Values] bool tracked)
    {
        DispersalModel model = ModelOf(name, "census");
        double start = model.Settings.StartAge;
        LifeHistory[] endings =
        [
            .. from k in Enumerable.Range(0, 8)
            from fate in tracked ? new[] { Fate.Dead, Fate.Dispersed } : [Fate.Dead, Fate.Dispersed, Fate.Missing]
            from cause in fate == Fate.Dead ? new short[] { -1, 0, 1, 2, 3 } : [0]
            from flagged in fate == Fate.Missing && model.Settings.Expert == Expert.Evidence && start + k >= 1.5 ? new[] { true, false } : [false]
            where (cause != 1 || start + k + 1 > 2.9) && (fate != Fate.Dispersed || start + k + 1 > 1.5)
            select new LifeHistory(Sex.Male, start, start + k, fate, Flagged: flagged) { Cause = cause, Tracked = tracked },
            new(Sex.Male, start, start + 8, Fate.Alive),
        ];
        DispersalModel ofEndings = model.For(new Study([.. endings.Select(each => each with { IsLater = true })], model.Covariates));
        double[] theta = model.Layout.Space.Constrain([Oracles.Near(model.Layout.Space.Start(), new Rng(2), 0.3)])[0];
        double[] logs = new Pointwise([ofEndings], [[theta]], new RunControl()).LogLikelihood();
        Assert.That(logs.Sum(Math.Exp), Is.EqualTo(1).Within(1e-6));
    }

    [Test, Category("AnyWidth")]
    public void TheDivisorOfAFailedQuadratureHasNoKink([Values(-1e-4, 0, 1e-4, 2e-3, 1)] double x) =>
        Assert.That(
            BoundedBatch.Excess(x).Slope,
            Is.EqualTo(Oracles.Slope(at => BoundedBatch.Excess(at).Value, x, 1e-7)).Within(1e-6)
        );

    private static DispersalSettings Splines(params Leaving[] moves) =>
        Base with { Splines = Array.ConvertAll(moves, move => new SplineBasis(move, Sex.Male, 0, Knots)) };

    private static Covariates SlopesOn(params string[] parts) =>
        new([.. parts.Select((_, k) => $"x{k}")], [.. parts.Select((_, k) => Values.Select(x => x - k * x * x).ToArray())])
        {
            Parts = parts,
        };

    private static Covariates InAge(string part) =>
        SlopesOn(part, part + "@1", part + "@3") with
        {
            Names = ["x", "young", "young"],
            AgeSteps = [new(part, [1.1, 4])],
            AgeCurves = [new(part, Sex.Unknown, -1, ["Age", "step"], AgeColumns)],
        };

    private static DispersalModel ModelOf(string name, string kind)
    {
        (DispersalSettings settings, Covariates covariates) = Models[name];
        settings = settings with { CensusInterval = kind == "census" ? 1 : 0 };
        return DispersalModel.Split(settings, StudyOf(settings, kind) with { Covariates = covariates }).Single();
    }

    private static Study StudyOf(DispersalSettings settings, string kind)
    {
        Study study = kind == "sighted" ? SightedStudy() : BoundedStudy(settings);
        LifeHistory WithCause(LifeHistory record, int i)
        {
            bool mayBeHunted = kind != "sighted" && record is { Sex: Sex.Male, LastAge: > 5 };
            int cause = settings.NamedCauses.Length == 0 ? 0 : mayBeHunted && i % 2 == 0 ? 1 : new[] { -1, 0, 2, 3 }[i / 3 % 4];
            record = record with { Cause = (short)cause, Tracked = i % 5 == 0 && record.Fate != Fate.Missing };
            return kind is "exact" or "census" ? record with { AgeBelow = 0, AgeAbove = 0 } : record;
        }
        return study with { Records = [.. study.Records.Select(WithCause)] };
    }
}

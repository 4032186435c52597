using DeadOrGone.Dispersal.Lives;
using DeadOrGone.Dispersal.Model;
using DeadOrGone.Dispersal.Records;
using DeadOrGone.Hazards;
using static DeadOrGone.Tests.Dispersal.DispersalLikelihoodTests;
using static DeadOrGone.Tests.Dispersal.UncertainAgeTests;

namespace DeadOrGone.Tests.Dispersal;

/// <summary>Slopes on each part, random effects, shared parameters and changing covariates, however animals are seen.</summary>
public class CovariateTests
{
    private static readonly string[] Kinds = ["exact", "bounded", "sighted"];
    private static readonly double[] Values = [-1, 0.2, 0.8];
    private static readonly DispersalSettings Relaxed = Base with { Stayers = true, OutsideRisk = null };

    [Test]
    public void GradientsHoldForASlopeOnEachPart(
        [Values("a0", "a1", "c", "b0", "b1", "dispersal", "stayers", "found")] string part,
        [ValueSource(nameof(Kinds))] string kind
    ) => AssertGradientOf(Relaxed, StudyOf(kind) with { Covariates = SlopesOn(part) });

    [Test]
    public void GradientsHoldForSlopesOnOtherHazards(
        [Values("WE", "LO")] string family,
        [ValueSource(nameof(Kinds))] string kind
    ) =>
        AssertGradientOf(
            Base with
            {
                Hazard = new HazardForm(family, "Makeham", 10),
            },
            StudyOf(kind) with
            {
                Covariates = SlopesOn("hazard", "b0", "b1", family == "LO" ? "b2" : "c"),
            }
        );

    [Test]
    public void GradientsHoldForCrossedEffects([ValueSource(nameof(Kinds))] string kind)
    {
        RandomTerm[] terms =
        [
            new(["sd[a]", "effect[a,1]", "effect[a,2]"], [0, 1, 1]),
            new(["sd[b]", "effect[b,1]", "effect[b,2]"], [1, 0, 1]),
        ];
        AssertGradientOf(Base, StudyOf(kind) with { Covariates = SlopesOn("hazard") with { Random = terms } });
    }

    [Test]
    public void GradientsHoldForSharedParameters([ValueSource(nameof(Kinds))] string kind) =>
        AssertGradientOf(Base with { Shared = ["a1", "b1", "found"] }, StudyOf(kind));

    [Test]
    public void GradientsHoldWhereCovariatesChange([ValueSource(nameof(Kinds))] string kind, [Values] bool relaxed)
    {
        Study study = StudyOf(kind);
        Change[] ChangesOf(LifeHistory record) =>
            kind == "sighted" ? [new(4, 1), new(6, 2)]
            : record.LastAge > record.FirstAge
                ? [new(0.7 * record.FirstAge + 0.3 * record.LastAge, (record.Pattern + 1) % 3)]
            : [];
        AssertGradientOf(relaxed ? Relaxed : Base, study with { Changes = Array.ConvertAll(study.Records, ChangesOf) });
    }

    private static Covariates SlopesOn(params string[] parts) =>
        new(parts, [.. parts.Select(_ => Values)]) { Parts = parts };

    private static Study StudyOf(string kind)
    {
        Study study = kind == "sighted" ? SightedStudy() : BoundedStudy(Base);
        return kind == "exact"
            ? study with
            {
                Records = [.. study.Records.Select(record => record with { AgeBelow = 0, AgeAbove = 0 })],
            }
            : study;
    }

    private static void AssertGradientOf(DispersalSettings settings, Study study) =>
        AssertGradient(DispersalModel.Split(settings, study).Single());
}

using DeadOrGone;
using DeadOrGoneR.Abi;

namespace DeadOrGoneR.Operations;

/// <summary>The operations that R's <c>callCore()</c> can name.</summary>
internal static class Dispatch
{
    // MathNet would otherwise look for native providers and start the thread pool.
    static Dispatch()
    {
        MathNet.Numerics.Control.UseManaged();
        MathNet.Numerics.Control.UseSingleThread();
    }

    public static object Run(string operation, Message request, RunControl control)
    {
        if (request.Has("cores"))
            control.Cores = request.Integer("cores");
        return operation switch
        {
            "lanes" => Lanes.Count,
            "cores" => Environment.ProcessorCount,
            "draws.diagnose" => SamplerMessages.Diagnose(request, control),
            "sampler.ablate" => SamplerMessages.Ablate(request),
            "table.read" => TableOperations.Read(request, control),
            "table.lines" => TableOperations.Lines(request),
            "table.numbers" => TableOperations.Numbers(request),
            "hazard.families" => HazardFamilyOperations.Families(),
            "hazard.describe" => HazardFamilyOperations.Describe(request),
            "life.curve" => LifeOperations.Curve(request, control),
            "life.incidence" => LifeOperations.Incidences(request, control),
            "life.cumulative" => LifeOperations.Cumulative(request, control),
            "life.ages" => LifeOperations.Ages(request, control),
            "dispersal.fit" => DispersalOperations.Fit(request, control),
            "dispersal.logLik" => DispersalOperations.LogLikelihood(request, control),
            "dispersal.leftOut" => DispersalOperations.LeftOut(request, control),
            "dispersal.outcomes" => DispersalOperations.Outcomes(request),
            "dispersal.fates" => DispersalOperations.Fates(request, control),
            "dispersal.deaths" => DispersalOperations.Deaths(request, control),
            "dispersal.ages" => DispersalOperations.Ages(request, control),
            "fertility.fit" => PopulationOperations.FitFertility(request, control),
            "population.longRun" => PopulationOperations.LongRuns(request, control),
            "population.leslie" => PopulationOperations.Leslie(request, control),
            "population.project" => PopulationOperations.Project(request, control),
            "spatial.fit" => SpatialOperations.Fit(request, control),
            "spatial.deviance" => SpatialOperations.Deviance(request, control),
            "spatial.inside" => SpatialOperations.Inside(request),
            "spatial.distance" => SpatialOperations.MeanDistances(request, control),
            "spatial.density" => SpatialOperations.Densities(request),
            "encounters.maximise" => EncounterOperations.Maximise(request, control),
            "encounters.profile" => EncounterOperations.Limits(request, control),
            "encounters.sample" => EncounterOperations.Sample(request, control),
            "encounters.logLik" => EncounterOperations.LogLikelihood(request, control),
            "encounters.events" => EncounterOperations.EventChances(request),
            "encounters.link" => EncounterOperations.Chances(request),
            _ => throw new ArgumentException($"There is no operation '{operation}'."),
        };
    }
}

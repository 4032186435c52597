#' Fit age-specific mortality with dispersal
#'
#' Estimates mortality by age and sex when an animal that goes missing may have died or left. Death and leaving are
#' competing hazards; immigrants' arrival ages and confirmed fates tell them apart. Each animal's unknown sex and fate
#' are summed out, the remaining parameters are sampled by NUTS, and [fates()] recovers the hidden states.
#'
#' Ages may be exact, known within bounds, or unknown: see [asLifeHistories()] and [ages()]. In life histories, animals
#' in the study area are always seen. In sighting histories they can be missed: see [asSightings()].
#'
#' By default the model assumes, as the papers do, that
#' every animal of the dispersing sex leaves if it lives long enough, that immigrants arrive at the ages at which
#' natives leave, and that leaving does not change mortality. [checkFit()] tests the first two; `stayers`, `arrivals`
#' and `outsideRisk` relax all three; and [sensitivity()] shows how much the answer rests on them.
#'
#' @section The arguments by subject:
#' | subject | arguments |
#' | --- | --- |
#' | the data | `data`, `columns`, `codes`, `startAge`, `ageBounds`, `censusInterval`, `expert` |
#' | the hazard of death | `model`, `shape`, `negativeSenescence`, `deathAtBirth` |
#' | causes of death | `causes` |
#' | leaving | `minDispersalAge`, `dispersingSex`, `leaving`, `stayers`, `arrivals`, `secondary`, `outsideRisk` |
#' | groups and covariates | `by`, `share`, `covariates`, `episodes` |
#' | unknown sexes and ages | `probFemale`, `growthRate` |
#' | sighting histories | `recapture`, `recapturePeriods` |
#' | the posterior | `likelihood`, `priors` |
#' | the computation | `chains`, `draws`, `warmup`, `targetAcceptance`, `approximate`, `seed`, `cores`, `progress` |
#'
#' [refusals] lists the combinations that cannot be fitted.
#'
#' @section Losses within an interval, and animals that were already there:
#' Three optional columns of the data say what a field study often cannot see.
#'
#' | column | meaning |
#' | --- | --- |
#' | `departWithin` | the animal was lost at most this long after `lastAge`. A blank takes `censusInterval` |
#' | `arrivedEarlier` | an immigrant that was already there at `firstAge` |
#' | `originUnknown` | it was already there, and may be a native or an immigrant; [fates()] gives the chance of each |
#'
#' Calling all the males that were there at the start natives makes life expectancy far too high, so a fit with many
#' such males and neither of the last two columns warns. Those of unknown origin are shared out by how many arrive for
#' each that leaves, which the fit measures and prints. In sighting histories, set `originUnknown` for every unmarked
#' animal whose origin you cannot tell.
#'
#' If a loss may lie on either side of `startAge`, animals count only from when they were surely seen past it.
#'
#' @section Parameters:
#' Draws are named `name[sex]`, or `name[sex,group]` with `by`. A parameter that no record can inform is left out.
#'
#' | name | meaning |
#' | --- | --- |
#' | `a0`, `a1`, `c`, `b0`, `b1`, `b2` | the hazard; Siler's is exp(a0 - a1 t) + c + exp(b0 + b1 t) at `startAge` + t |
#' | `natalShape`, `natalRate` | age at natal dispersal is `minDispersalAge` + Gamma(shape, rate) |
#' | `stayers` | the share that never leaves |
#' | `arrivalShape`, `arrivalRate` | an immigrant arrives at `minDispersalAge` + Gamma(shape, rate) |
#' | `outsideRisk` | the factor on the hazard of death of an animal that has left its birthplace |
#' | `secondaryShape`, `secondaryRate` | the same gamma age for an immigrant that leaves again |
#' | `found` | the chance that a death past `minDispersalAge` is confirmed |
#' | `confirmed` | the chance that a leaving is confirmed |
#' | `flagDeath`, `flagLeave` | the chances that a missing native is flagged, if it died and if it left |
#' | `flagDeathImmigrant` | the chance that a missing immigrant that died is flagged |
#' | `probFemale`, `probFemale[group]` | the female share at `startAge` |
#' | `beta[x]` | the log hazard ratio for a unit of covariate `x` |
#' | `beta[b1,x]`, `beta[dispersal,x]` | a slope on that part |
#' | `sd[pride]`, `effect[pride,A]` | a random term's standard deviation and effects |
#' | `recapture`, `recapture[2005]` | the chance that an animal which is present is seen; in the period from 2005 on |
#' | `beta[recapture,x]` | a slope on its logit; `recapture` then holds at the mean of the formula's columns |
#' | `foundMarked` | `found` for the animals marked at birth, where there are others too |
#'
#' In sighting histories `found` applies at every age, and is 0 for a sex with no reported death.
#'
#' @section Covariates that change:
#' The values in a row of `episodes` hold from its start until the next row's, and may enter any formula.
#'
#' | columns | holds |
#' | --- | --- |
#' | `id`, and `fromAge`, `fromDate` or `year` | an animal's own history, such as its rank |
#' | `fromDate` or `year`, and no `id` | the same for all, such as rainfall, or for each group |
#'
#' A row for a `year` ends with that year, and `toAge` or `toDate` may end any other. All follow-up must be covered.
#' That includes the interval of a loss. Dates need the data's `birthDate`, which the readers keep. Where an age is
#' uncertain, values follow the date, and those before the entry matter too. They come from the table's earlier rows;
#' before those, a covariate of the calendar is at its mean, and an animal's own has its earliest value. In sighting
#' histories the values on an occasion hold until the next, and those of a missing animal are needed to the end of the
#' study.
#'
#' @param data Life histories or sighting histories: a data frame or a file's path, in any layout that
#'   [asLifeHistories()] knows, or with the columns or strings of [asSightings()].
#' @param minDispersalAge The youngest age at which an animal can leave. `Inf` means that nobody does.
#' @param by Names of columns. Each combination of their values is a group with its own parameters.
#' @param startAge The age at which the mortality model starts. Animals last seen younger are left out.
#' @param dispersingSex The sex that leaves: `"m"`, `"f"` or `"both"`. In a table with no `sex`, all may leave.
#' @param likelihood `"exact"`, or `"published"` for the posterior of Barthold et al.'s code. The published one is
#'   biased, and is there for comparison: see `vignette("original-code", "DeadOrGoneR")`.
#' @param expert What the flag `likelyDispersed` says of missing natives. `"ignore"`: nothing (the paper's Model A).
#'   `"known"`: the flagged left and the rest died (Model B). `"possible"`: only the flagged may have left (Model C).
#'   `"evidence"`: flags err both ways, at rates that are estimated.
#' @param secondary Whether immigrants leave again. `"none"`: no. `"censor"`: flagged missing immigrants count as
#'   alive. `"flagged"`: only the flagged may have left. `"all"`: any may have.
#' @param model,shape The hazard, as in BaSTA. `model` is `"GO"` (Gompertz), `"EX"` (exponential), `"WE"` (Weibull) or
#'   `"LO"` (logistic); `"Makeham"` adds a constant `c`, and `"bathtub"` a falling juvenile term too. The exponential's
#'   `b0` is itself the constant, so it has no `c`. For a hazard of any shape, `model` is `"spline"` or
#'   [ageClasses()].
#' @param covariates A one-sided formula of columns that multiply the hazard of death, such as `~ mass + litter` or
#'   `~ mass * sex + (1 | pride)`; or a list with a formula for each of several parts, such as
#'   `list(b1 = ~ rank, dispersal = ~ mass)`. See [formulas]. Parameters hold at the mean of the design's columns.
#' @param censusInterval If above 0, a departure happened within this long after `lastAge`, unless the record has its
#'   own `departWithin`. An immigrant's `firstAge` is still taken as its exact age at arrival.
#' @param probFemale The female share at `startAge`, for unsexed animals. By default the exact likelihood estimates
#'   it, and the published one takes 0.5.
#' @param priors The result of [dispersalPriors()]. By default the weak preset for the exact likelihood, and the
#'   published preset for the published one.
#' @param chains,draws,warmup The number of chains, and each chain's kept draws and warm-up iterations.
#' @param cores The number of threads. By default `getOption("mc.cores")` or all cores, and at most `chains`. With
#'   more, threads share the gradients of a large model. It does not change the draws.
#' @param seed A whole number that fixes the draws. By default it is drawn from R's generator, so [set.seed()] works.
#' @param progress Whether to show a progress bar.
#' @param targetAcceptance The mean acceptance that sets the step size. Raise it against divergent transitions.
#' @param negativeSenescence Whether the slope `b1` of the Gompertz or logistic hazard may be below 0. With
#'   `shape = "simple"` survival then never reaches 0, and there is no life expectancy.
#' @param columns,codes Other names for columns and codes, as in [asLifeHistories()].
#' @param stayers Whether a share of the dispersing sex never leaves. That share is estimated.
#' @param arrivals `"natal"`: immigrants arrive at the ages at which natives leave. `"own"`: their ages at arrival have
#'   a gamma of their own, and so no longer tell when natives leave. `"spline"`: their own hazard is a spline, which is
#'   the default with `leaving = "spline"`.
#' @param outsideRisk The factor on the hazard of death of an animal that has left its birthplace, and so of an
#'   immigrant of the dispersing sex. With one of the [priors] it is estimated, but the data say little about it unless
#'   many fates are confirmed. Unless it is 1, curves and life expectancy are those of a whole birth cohort.
#' @param ageBounds Whether to use the bounds of uncertain ages. `FALSE` takes the stated ages as exact.
#' @param growthRate The population's rate of growth in one unit of age, on the log scale. An animal of uncertain age
#'   that was already present is taken from the stable age distribution at that rate.
#' @param recapture For sighting histories, a formula for the logit of the chance of a sighting, over the factor `time`,
#'   the number `Time` since the first survey, `sex`, the groups and the animals' covariates. The first survey has the
#'   second's chance, unless the counts of first sightings show otherwise.
#' @param recapturePeriods The times at which that chance changes, as in BaSTA's `recaptTrans`.
#' @param share Names of parameters, such as `"b1"`, that have one value for all sexes and groups. Their draws have no
#'   index.
#' @param episodes A table of covariates that change with time, or a list of tables. See below.
#' @param approximate Whether a large study's likelihood may be computed from fewer, weighted records, with its error
#'   checked against the full sum. `FALSE` sums every record at every step, which is slower.
#' @param leaving The age at natal dispersal: a `"gamma"`, or one whose hazard is a `"spline"`. See [ageClasses()].
#' @param deathAtBirth Whether a share dies at exactly `startAge`, as the stillborn do. That share is estimated.
#' @param causes A named list of causes of death, each with a hazard of its own: see [causeOfDeath()], which also
#'   describes the columns `cause` and `tracked`. All other deaths follow `model`.
#' @return A fit of class `dispersalFit`, and for sighting histories also `sightingsFit`. It can be saved with
#'   [saveRDS()].
#' @seealso [summary.deadOrGoneFit()], [plot.dispersalFit()], [predict.dispersalFit()], [lifeExpectancy()],
#'   [lifeTable()], [fates()], [ages()], [compareModels()], [draws], [report()], [fitWarnings].
#' @references Barthold JA, Packer C, Loveridge AJ, Macdonald DW, Colchero F (2016). Dead or gone? Bayesian inference
#'   on mortality for the dispersing sex. *Ecology and Evolution*.
#' @examples
#' fit <- fitDispersal(simulatedLions, minDispersalAge = 1.75, by = "population", seed = 1)
#' fit
#' plot(fit)
#' @export
fitDispersal <- function(data, minDispersalAge, by = NULL, startAge = 0,
                         dispersingSex = c("m", "f", "both"), likelihood = c("exact", "published"),
                         expert = c("ignore", "known", "possible", "evidence"),
                         secondary = c("none", "censor", "flagged", "all"),
                         model = "GO", shape = c("bathtub", "Makeham", "simple"),
                         covariates = NULL, censusInterval = 0, probFemale = NULL, priors = NULL,
                         chains = 4, draws = 1000, warmup = 500, cores = NULL, seed = NULL, progress = interactive(),
                         targetAcceptance = 0.9, negativeSenescence = FALSE, columns = NULL, codes = NULL,
                         stayers = FALSE, arrivals = c("natal", "own", "spline"), outsideRisk = 1,
                         ageBounds = TRUE, growthRate = 0, recapture = ~ 1, recapturePeriods = NULL, share = NULL,
                         episodes = NULL, approximate = TRUE, leaving = c("gamma", "spline"), deathAtBirth = FALSE,
                         causes = NULL) {
  if (missing(minDispersalAge)) {
    if (!missing(data) && inherits(data, "formula")) refuseSurvFormula(data, quote(data))
    refuse("Give `minDispersalAge`: the youngest age at which an animal can leave, or Inf if none does.")
  }
  if (inherits(minDispersalAge, "formula")) refuseSurvFormula(minDispersalAge, substitute(data))
  if (inherits(data, "formula")) refuseSurvFormula(data, substitute(minDispersalAge))
  settings <- dispersalSettings(mget(modelArguments))
  sampler <- samplerSettings(chains, draws, warmup, cores, seed, progress, targetAcceptance)
  inputs <- givenInputs()
  fit <- fitStudy(dispersalStudy(data, settings, mget(c(dataArguments, "causes"))), sampler, mget(modelArguments))
  withInputs(fit, inputs)
}

modelChoices <- c("dispersingSex", "likelihood", "expert", "secondary", "shape", "arrivals", "leaving")

modelArguments <- c(modelChoices, "model", "minDispersalAge", "startAge", "censusInterval", "probFemale",
                    "negativeSenescence", "stayers", "outsideRisk", "priors", "ageBounds", "growthRate", "share",
                    "approximate", "deathAtBirth", "causes")

dataArguments <- c("by", "covariates", "columns", "codes", "recapture", "recapturePeriods", "episodes")

defaultArguments <- function() {
  c(lapply(formals(fitDispersal)[setdiff(modelArguments, "minDispersalAge")], eval), minDispersalAge = Inf)
}

dispersalSettings <- function(given) {
  if (length(given$arrivals) > 1 && identical(given$arrivals[1:2], c("natal", "own"))) {
    given$arrivals <- if (identical(given$leaving, "spline")) "spline" else "natal"
  }
  choices <- Map(checkChoice, given[modelChoices], lapply(formals(fitDispersal)[modelChoices], eval), modelChoices)
  settings <- c(choices, list(
    approximate = checkFlag(given$approximate, "approximate"),
    deathAtBirth = checkFlag(given$deathAtBirth, "deathAtBirth"),
    minDispersalAge = checkNumber(given$minDispersalAge, 0, infinite = TRUE, name = "minDispersalAge"),
    startAge = checkNumber(given$startAge, 0, name = "startAge"),
    censusInterval = checkNumber(given$censusInterval, 0, name = "censusInterval"),
    probFemale = if (!is.null(given$probFemale)) checkShare(given$probFemale, "probFemale"),
    negativeSenescence = checkFlag(given$negativeSenescence, "negativeSenescence"),
    stayers = checkFlag(given$stayers, "stayers"), outsideRisk = checkOutsideRisk(given$outsideRisk),
    ageBounds = checkFlag(given$ageBounds, "ageBounds"),
    growthRate = checkNumber(given$growthRate, -10, 10, name = "growthRate")
  ))
  hazard <- hazardSettings(given$model, settings$shape, settings$startAge)
  settings[names(hazard)] <- hazard
  settings$share <- checkSharedParameters(given$share, settings)
  causes <- checkNamedCauses(given[["causes"]])
  checkCombinations(settings, c(causes = !is.null(causes)))
  if (settings$likelihood == "published") settings$probFemale <- settings$probFemale %||% 0.5
  settings <- withPriors(settings, given$priors)
  if (is.na(settings$outsideRisk)) settings$priors$outsideRisk <- given$outsideRisk
  withCauseSettings(settings, causes)
}

# The fit keeps `arguments`, the model's as they were given, so that it can be made again.
fitStudy <- function(study, sampler, arguments) {
  adviseOnStudy(study)
  sampled <- sampleDispersal(study, sampler)
  # A few weights in the likelihood are counts that only a fit can make. They barely depend on themselves.
  for (refits in 0:2) {
    inflow <- measuredInflow(sampled$fit)
    unmarked <- measuredUnmarked(sampled$fit)
    revised <- withInflow(study, inflow, tolerance = 0.1)
    revised <- withUnmarked(revised %||% study, unmarked, tolerance = 0.1) %||% revised
    if (is.null(revised) || refits == 2) break
    study <- revised
    sampled <- suppressMessages(suppressWarnings(sampleDispersal(study, sampler), classes = "deadOrGoneWarning"))
  }
  fit <- sampled$fit
  fit$inflow <- inflow
  fit$arguments <- replace(arguments[modelArguments], "causes", list(causesOf(fit)))
  withDoubts(finishFit(fit, sampler), list(
    originDoubt(fit), inflowDoubt(fit), firstSurveyDoubt(fit, unmarked), lateLevelsDoubt(fit), ownPastDoubt(fit),
    stoppedChangesDoubt(fit), startAgeDoubt(fit), lateReportsDoubt(fit), immatureDoubt(fit), reportingDoubts(fit),
    dispersalDoubts(fit, sampled$trace)
  ))
}

withPriors <- function(settings, priors) {
  priors <- priors %||% dispersalPriors(if (settings$likelihood == "exact") "weak" else "published")
  checkClass(priors, "dispersalPriors", "dispersalPriors()")
  c(settings, list(priorPreset = priors$preset, priors = priors$single), timeScale = priors$timeScale,
    priorSpread = priors[["spread"]])
}

#' Fit competing risks to known fates
#'
#' For animals whose deaths and their causes are all seen, as with radio tracking. Each cause gets a parametric hazard,
#' with late entry and censoring, and is sampled by NUTS. A death may be known only within `departWithin` after
#' `lastAge`. To the other causes it is then censoring at the middle of that interval, and the fit warns if the
#' intervals are too long for that.
#'
#' @param data A data frame or a file's path, with `lastAge`, `cause` (`NA` for an animal that was alive when last
#'   seen), and optionally `firstAge`, `id` and covariates. An animal may have several rows, one for each span of
#'   tracking. [readKnownFates()] lists the other layouts, among them start and end dates with no ages.
#' @param hazards A named list with a formula of covariates for each cause, or a list of [formulas] for its parts. By
#'   default `~ 1` for each cause in the data.
#' @param model,shape The hazard, as in [fitDispersal()]: one for all causes, or a named one for each.
#' @param startAge The age from which hazards and incidence are counted.
#' @param priors The result of [dispersalPriors()], for every cause. The weak and calibrated priors on a hazard's level
#'   are meant for all deaths. So with K causes each has a Kth of that level, and K times the variance on the log scale,
#'   and total mortality does not depend on how finely causes are split. A single prior that you name is used as it is.
#' @param negativeSenescence Whether a Gompertz slope may be below 0, as for a cause that strikes the young. By default
#'   it may for `model = "GO"`, unless the shape is `"bathtub"` or `b1` has a prior for positive numbers.
#' @param episodes A table of covariates that change with time, or a list of tables, as in [fitDispersal()].
#' @inheritParams readKnownFates
#' @inheritParams fitDispersal
#' @return A fit of class `competingRisksFit`, with draws named like `b0[harvest]` and `beta[harvest,mass]`.
#' @seealso [cumulativeIncidence()], [summary.deadOrGoneFit()], [draws], [formulas], [fitWarnings].
#' @examples
#' set.seed(1)
#' ages <- cbind(shot = rexp(200, 0.2), other = rexp(200, 0.1), censored = 5)
#' tracked <- data.frame(lastAge = apply(ages, 1, min), cause = c("shot", "other", NA)[apply(ages, 1, which.min)])
#' fit <- fitCompetingRisks(tracked, model = "EX", seed = 1)
#' fit
#' @export
fitCompetingRisks <- function(data, hazards = NULL, model = "GO", shape = "simple", startAge = 0, priors = NULL,
                              chains = 4, draws = 1000, warmup = 500, cores = NULL, seed = NULL,
                              progress = interactive(), targetAcceptance = 0.9, negativeSenescence = NULL,
                              columns = NULL, codes = NULL, approximate = TRUE, episodes = NULL) {
  sampler <- samplerSettings(chains, draws, warmup, cores, seed, progress, targetAcceptance)
  tracked <- viaReader("readKnownFates()", knownFates(data, names(hazards), columns, codes))
  tracked$.row <- seq_len(nrow(tracked))
  table <- trackedRecords(tracked, checkNumber(startAge, 0))
  causes <- sort(unique(table$cause), method = "radix")
  if (length(causes) == 0) refuse("No animal has a `cause` of death, so there is nothing to estimate.")
  hazards <- checkCauses(hazards %||% lapply(stats::setNames(nm = causes), function(cause) ~ 1), "hazards",
                         inParts = TRUE)
  checkParameterCount(6 * length(hazards))
  checkDeathsAtStart(tracked, startAge)
  byCause <- function(x, choices, cause, name) {
    checkChoice(if (is.null(names(x))) x else unname(x[cause]), choices, name)
  }
  # The likelihood splits by cause: to each, a death of any other is censoring.
  sampled <- Map(function(formula, cause, k) {
    settings <- list(
      minDispersalAge = Inf, startAge = as.double(startAge), dispersingSex = "m", likelihood = "exact",
      expert = "ignore", secondary = "none", censusInterval = 0, approximate = checkFlag(approximate),
      model = byCause(model, closedFormModels(), cause, "model"),
      shape = byCause(shape, c("simple", "Makeham", "bathtub"), cause, "shape")
    )
    settings <- withPriors(settings, priors)
    settings$negativeSenescence <- slopeMayFall(negativeSenescence, settings)
    study <- causeStudy(table, cause, formula, settings, function(formulas, study) {
      episodeSpells(episodes, table, tracked, formulas, study, unlist(lapply(unlist(hazards), all.vars)))
    })
    study$settings$priors <- withSharedLevels(study$settings, length(hazards))
    sampleDispersal(study, replace(sampler, "seed", (sampler$seed %% 2e9) + k))
  }, hazards, names(hazards), seq_along(hazards))
  parts <- lapply(sampled, `[[`, "fit")
  if (isTRUE(negativeSenescence) && !any(vapply(parts, function(part) part$settings$negativeSenescence, TRUE))) {
    checkCombinations(replace(parts[[1]]$settings, "negativeSenescence", TRUE))
  }

  labels <- unlist(Map(function(part, cause) {
    names <- part$parameters$name
    ifelse(part$parameters$group == 0, ownedBy(names, cause), paste0(names, "[", cause, "]"))
  }, parts, names(parts)), use.names = FALSE)
  fields <- list(parts = parts, records = table[c("id", "firstAge", "lastAge", "cause")],
                 extra = clusterColumns(table, trackedColumns), dropped = sum(!tracked$.row %in% table$.row),
                 startAge = as.double(startAge), givenPriors = priors$single %||% list(),
                 widthOverPrior = unlist(lapply(parts, `[[`, "widthOverPrior"), use.names = FALSE))
  fields$records$animal <- table$.animal
  if (any(deathIntervals(table) > 0)) fields$records$departWithin <- deathIntervals(table)
  runs <- lapply(parts, function(part) c(part["draws"], part$sampler))
  withDoubts(finishFit(newFit("competingRisksFit", fields, runs, labels, sampler), sampler), risksDoubts(sampled))
}

trackedColumns <- c("id", "firstAge", "lastAge", "cause", "departWithin")

# How long after `lastAge` each death may have come.
deathIntervals <- function(records) {
  widths <- records[["departWithin"]] %||% 0
  ifelse(is.na(records$cause) | is.na(widths), 0, widths)
}

# A death that may lie on either side of the start age can be neither counted nor left out.
checkDeathsAtStart <- function(records, startAge) {
  ends <- records$lastAge + deathIntervals(records)
  across <- records$lastAge < 0.99 * startAge & ends > 1.01 * startAge
  if (any(across)) {
    caution(counted(sum(across), "death"), " may lie on either side of `startAge` = ", format(startAge),
            ", and each is left out, so early mortality comes out too low. Set `startAge` to 0, or to an age at which ",
            "all were checked.")
  }
}

# A preset's priors on a hazard's level are meant for all deaths. Each of several causes gets its share of the level,
# and its share of the precision, so that together they pull on total mortality as one would.
withSharedLevels <- function(settings, causes) {
  if (causes == 1 || settings$priorPreset == "published") return(settings$priors)
  logRate <- -log(causes * settings$timeScale)
  wider <- sqrt(causes)
  isCalibrated <- settings$priorPreset == "calibrated" && settings$shape == "bathtub"
  levels <- c(
    list(a0 = priorNormal(1 + logRate, 1.5 * wider),
         c = if (isCalibrated) priorGamma(0.8 / causes, 0.8 * settings$timeScale) else
           priorGamma(1 / causes, settings$timeScale / 2.4)),
    switch(EXPR = settings$model, EX = list(b0 = priorLogNormal(log(2) + logRate, 1.5 * wider)),
           WE = list(b1 = priorLogNormal(log(1.5) + logRate, 0.7 * wider)),
           list(b0 = if (isCalibrated) priorNormal(logRate - 1.25, 1.25 * wider) else
             priorNormal(logRate - 1.5, 2 * wider)))
  )
  c(settings$priors, levels[setdiff(intersect(names(levels), hazardOf(settings)$parameters), names(settings$priors))])
}

# In a bathtub the juvenile term is the one that falls, and a prior for positive numbers keeps the slope positive.
slopeMayFall <- function(chosen, settings) {
  if (!is.null(chosen)) return(checkFlag(chosen, "negativeSenescence") && familyOf(settings$model)$canFall)
  settings$model == "GO" && settings$shape != "bathtub" && (settings$priors[["b1"]]$family %||% "Normal") == "Normal"
}

risksDoubts <- function(sampled) {
  parts <- lapply(sampled, `[[`, "fit")
  settings <- parts[[1]]$settings
  doubts <- Map(function(part, trace, cause) {
    rows <- spacedDraws(part, 1000)
    sample <- residualSample(part, 20000, 60)
    records <- stratumRecords(sample, 1, 1)
    request <- causeRequest(withDraws(part, rows), data.frame(row.names = 1))
    results <- cbind(log(cumulativeHazards(request, max(records$exit))$dying),
                     part$draws[rows, slopeColumns(part), drop = FALSE])
    names <- paste(c("the incidence", sprintf("the effect of `%s` on deaths", part$covariates$names)), "of",
                   quoted(cause))
    list(led = names[ledByPriors(results, trace$logPrior[rows])],
         split = names[splitByModes(results, trace$modes[rows])],
         misfit = if (misfitsGrossly(sample, records, 1, 1, 0.02)) {
           misfitDoubt(paste("animals that died of", quoted(cause)), part$settings)
         })
  }, parts, lapply(sampled, function(each) each$trace[[1]]), names(sampled))
  gather <- function(kind) unlist(lapply(doubts, `[[`, kind))
  entries <- data.frame(entry = pmax(parts[[1]]$records$firstAge, settings$startAge))
  simpler <- c(if (length(parts) > 1) "pool rare causes", unique(unlist(lapply(parts, simplifications))))
  list(unwatchedDoubt(list(entries), "animals", settings), priorDoubt(gather("led"), remedies(simpler, ownPriors)),
       modeDoubt(gather("split"), termsTradeOff(parts)), gather("misfit"), longIntervalsDoubt(parts))
}

# To the other causes, a death within an interval is censoring at its middle. Where the hazards over that interval add
# up to H, of which they have a share s, the exposure is too long by about s H^2 / 12 of itself.
longIntervalsDoubt <- function(parts) {
  if (length(parts) == 1 || is.null(parts[[1]]$records[["departWithin"]])) return(NULL)
  deaths <- do.call(rbind, lapply(parts, function(part) {
    spreadRecords(recordsWhere(part$records, part$records$fate == "dead"), 200)[c("lastAge", "departWithin")]
  }))
  total <- Reduce(`+`, lapply(parts, function(part) {
    request <- causeRequest(withDraws(part, spacedDraws(part, 20)), data.frame(row.names = 1))
    reached <- function(ages) colMeans(cumulativeHazards(request, ages)$dying)
    reached(deaths$lastAge + deaths$departWithin) - reached(deaths$lastAge)
  }))
  if (mean(total^2) * (1 - 1 / length(parts)) / 12 < 0.01) return(NULL)
  paste("Many animals die within one interval of `departWithin`, so each cause's hazard is only approximate, and",
        "may be a few percent too low. For total mortality, fit all deaths as one cause.")
}

# `spellsOf(formulas, study)` cuts the records where a covariate changes.
causeStudy <- function(table, cause, formula, settings, spellsOf) {
  if (!cause %in% table$cause) caution("No animal died of ", quoted(cause), ", so its hazard rests on its priors.")
  if ("cause" %in% unlist(lapply(c(formula), all.vars))) refuse("`cause` is an outcome, so it cannot be a covariate.")
  settings$timeScale <- settings$timeScale %||%
    timeScaleOf(table$lastAge + deathIntervals(table) / 2, settings$startAge)
  isOwn <- table$cause %in% cause
  widths <- deathIntervals(table)
  records <- data.frame(id = table$id, sex = "f", firstAge = table$firstAge,
                        lastAge = table$lastAge + widths / 2 * !isOwn, fate = ifelse(isOwn, "dead", "alive"),
                        immigrant = FALSE, likelyDispersed = FALSE, group = 1L)
  if (any(widths > 0)) records$departWithin <- widths * isOwn
  checkFittable(records, settings)
  argument <- paste0("hazards$", cause)
  study <- list(records = records, groups = data.frame(row.names = 1), settings = settings, dropped = 0)
  formulas <- checkParts(formula, settings, argument, character())
  withCovariates(study, table, formulas, character(), argument, spellsOf(formulas, study))
}

#' @export
pointwiseLogLik.competingRisksFit <- function(fit) { # nolint: object_name_linter.
  byAnimal(Reduce(`+`, lapply(fit$parts, pointwiseLogLik)), fit$records[["animal"]])
}

#' @export
outcomesOf.competingRisksFit <- function(fit) { # nolint: object_name_linter.
  list(as.list(fit$records[intersect(c("firstAge", "lastAge", "departWithin"), names(fit$records))]),
       match(fit$records$cause, fit$records$cause),
       is.na(fit$records$cause), fit$startAge)
}

#' @export
nobs.competingRisksFit <- function(object, ...) countAnimals(openRisksFit(object)$records)

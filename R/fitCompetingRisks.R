#' Fit competing risks to known fates
#'
#' For animals whose deaths and their causes are all seen, as with radio tracking. Each cause gets a hazard of its own,
#' with late entry and censoring, and all are sampled together by NUTS. A death may be known only within `departWithin`
#' after `lastAge`. Where some animals vanish, or some causes are unknown, use [fitDispersal()] with `causes`.
#'
#' @param data A data frame or a file's path, with `lastAge`, `cause` (`NA` for an animal that was alive when last
#'   seen), and optionally `firstAge`, `id` and covariates. An animal may have several rows, one for each span of
#'   tracking. [readKnownFates()] lists the other layouts, among them start and end dates with no ages.
#' @param hazards A named list with a formula of covariates for each cause, or a list of [formulas] for its parts. By
#'   default `~ 1` for each cause in the data.
#' @param model,shape The hazard, as in [fitDispersal()]: one for all causes, or a named one for each. That
#'   includes `"spline"` and [ageClasses()], as in `model = list(harvest = ageClasses(1), natural = "spline")`.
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
  inputs <- givenInputs()
  tracked <- viaReader("readKnownFates()", knownFates(data, names(hazards), columns, codes))
  tracked$.row <- seq_len(nrow(tracked))
  table <- trackedRecords(tracked, checkNumber(startAge, 0))
  causes <- sort(unique(table$cause), method = "radix")
  if (length(causes) == 0) refuse("No animal has a `cause` of death, so there is nothing to estimate.")
  hazards <- checkCauses(hazards %||% lapply(stats::setNames(nm = causes), function(cause) ~ 1), "hazards",
                         inParts = TRUE)
  checkParameterCount(6 * length(hazards))
  checkDeathsAtStart(tracked, startAge)
  settings <- risksSettings(names(hazards), model, shape, startAge, priors, negativeSenescence, approximate)
  study <- risksStudy(table, hazards, settings, function(formulas, study) {
    episodeSpells(episodes, table, tracked, formulas, study)
  })
  sampled <- sampleDispersal(study, sampler)
  fit <- inOrderOfCauses(sampled$fit)
  class(fit) <- c("competingRisksFit", "deadOrGoneFit")
  fit[c("extra", "dropped", "startAge", "givenPriors")] <- list(
    clusterColumns(table, trackedColumns), sum(!tracked$.row %in% table$.row), as.double(startAge), settings$priors
  )
  fit$records$animal <- table$.animal
  fit$timeAxis <- trackedAxisOf(tracked, data, columns)
  inputs$hazards <- hazards
  withDoubts(finishFit(withInputs(fit, inputs), sampler), risksDoubts(fit, sampled$trace[[1]]))
}

# Those of a dispersal model in which nobody leaves and every death has one of the `causes`.
risksSettings <- function(causes, model, shape, startAge, priors, negativeSenescence, approximate) {
  settings <- withPriors(list(
    minDispersalAge = Inf, startAge = as.double(startAge), dispersingSex = "all", likelihood = "exact",
    expert = "ignore", secondary = "none", censusInterval = 0, approximate = checkFlag(approximate),
    model = "EX", shape = "simple", hasOther = FALSE
  ), priors)
  ofCause <- function(x, cause) {
    if (is.null(names(x)) || is.object(x)) x else if (cause %in% names(x)) x[[cause]] else NA_character_
  }
  settings$causes <- lapply(causes, function(cause) {
    hazard <- hazardSettings(ofCause(model, cause),
                             checkChoice(ofCause(shape, cause), c("simple", "Makeham", "bathtub"), "shape"), startAge)
    c(list(name = cause, argument = paste0("hazards$", cause)), hazard,
      negativeSenescence = slopeMayFall(negativeSenescence, c(hazard, settings["priors"])))
  })
  if (isTRUE(negativeSenescence) && !any(vapply(settings$causes, `[[`, TRUE, "negativeSenescence"))) {
    checkCombinations(replace(settingsOfCause(settings, settings$causes[[1]]), "negativeSenescence", TRUE))
  }
  settings
}

# Each cause's slopes follow its hazard's parameters, and no name has a sex.
inOrderOfCauses <- function(fit) {
  columns <- order(causeOfColumns(fit$parameters, namedCauses(fit$settings)))
  fit$parameters <- takeRows(fit$parameters, columns)
  fit$draws <- `colnames<-`(fit$draws[, columns, drop = FALSE], fit$parameters$name)
  fit$widthOverPrior <- fit$widthOverPrior[columns]
  fit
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

# In a bathtub the juvenile term is the one that falls, and a prior for positive numbers keeps the slope positive.
slopeMayFall <- function(chosen, settings) {
  if (!is.null(chosen)) return(checkFlag(chosen, "negativeSenescence") && familyOf(settings$model)$canFall)
  settings$model == "GO" && settings$shape != "bathtub" && (settings$priors[["b1"]]$family %||% "Normal") == "Normal"
}

risksDoubts <- function(fit, trace) {
  parts <- causeFits(withDeathsPlaced(fit))
  rows <- spacedDraws(fit, 1000)
  doubts <- Map(function(part, cause) {
    sample <- residualSample(part, 20000, 60)
    records <- stratumRecords(sample, onlySex(part), 1)
    request <- causeRequest(withDraws(part, rows), data.frame(row.names = 1))
    results <- cbind(log(cumulativeHazards(request, max(records$exit))$dying),
                     part$draws[rows, slopeColumns(part), drop = FALSE])
    slopes <- substring(part$covariates$names, nchar(cause) + 2)
    names <- paste(c("the incidence", sprintf("the effect of `%s` on deaths", slopes)), "of", quoted(cause))
    list(led = names[ledByPriors(results, trace$logPrior[rows])],
         split = names[splitByModes(results, trace$modes[rows])],
         misfit = if (misfitsGrossly(sample, records, onlySex(part), 1, 0.02)) {
           misfitDoubt(paste("animals that died of", quoted(cause)), part$settings)
         })
  }, parts, names(parts))
  gather <- function(kind) unlist(lapply(doubts, `[[`, kind))
  entries <- data.frame(entry = pmax(fit$records$firstAge, fit$startAge))
  simpler <- c(if (length(parts) > 1) "pool rare causes", unique(unlist(lapply(parts, simplifications))))
  list(unwatchedDoubt(list(entries), "animals", fit$settings), priorDoubt(gather("led"), remedies(simpler, ownPriors)),
       modeDoubt(gather("split"), termsTradeOff(parts)), gather("misfit"))
}

# `spellsOf(formulas, study)` cuts the records where a covariate changes.
risksStudy <- function(table, hazards, settings, spellsOf) {
  for (cause in setdiff(names(hazards), table$cause)) {
    caution("No animal died of ", quoted(cause), ", so its hazard rests on its priors.")
  }
  widths <- deathIntervals(table)
  settings$timeScale <- settings$timeScale %||% timeScaleOf(table$lastAge + widths / 2, settings$startAge)
  records <- data.frame(table[trackedColumns[1:4]], sex = "all", fate = ifelse(is.na(table$cause), "alive", "dead"),
                        immigrant = FALSE, likelyDispersed = FALSE, tracked = TRUE, group = 1L)
  if (any(widths > 0)) records$departWithin <- widths
  checkFittable(records, settings)
  settings$causes <- lapply(settings$causes, withBasisOfCause, records, settings)
  formulas <- unlist(lapply(seq_along(hazards), function(k) {
    cause <- settings$causes[[k]]
    own <- checkParts(hazards[[k]], settingsOfCause(settings, cause), cause$argument, character())
    stats::setNames(own, causePart(k, names(own)))
  }), recursive = FALSE)
  checkCauseIsNoCovariate(formulas, NULL, settings)
  given <- settings$priors
  settings$priors <- c(given, priorsOfEachCause(given, names(hazards)))
  study <- list(records = records, groups = data.frame(row.names = 1), settings = settings, dropped = 0)
  study <- withCovariates(study, table, formulas, character(), "hazards", spellsOf(formulas, study))
  replace(study, "settings", list(withoutIdlePriors(study, given)))
}

# A spline's knots follow the cause's own deaths.
withBasisOfCause <- function(cause, records, settings) {
  if (cause$model == "classes") checkClassesWatched(cause$classBreaks, records$lastAge + deathIntervals(records))
  if (!hasSplineOfDeath(cause)) return(cause)
  knots <- knotsFor("death", likelyAges(censoredAtOtherDeaths(records, cause$name), settings), settings)
  c(cause, list(knotAges = knots$ages, events = knots$events))
}

# A prior such as that of beta[mass] holds for each cause, whose own slope is beta[harvest,mass].
priorsOfEachCause <- function(priors, causes) {
  slopes <- priors[grepl("^(beta|sd)\\[", names(priors))]
  own <- unlist(lapply(causes, function(cause) stats::setNames(slopes, ownedBy(names(slopes), cause))),
                recursive = FALSE)
  own[!names(own) %in% names(priors)]
}

# The settings with only those of the copied priors that some cause has. One that was `given` stays if none has it, so
# that the fit warns of it.
withoutIdlePriors <- function(study, given) {
  settings <- study$settings
  present <- unlist(lapply(study[["parts"]], function(design) {
    c(sprintf("beta[%s]", design$names), randomNames(design),
      unlist(lapply(c(design[["smooths"]], list(design[["season"]])), `[[`, "sd")))
  }))
  isCopied <- vapply(names(given), function(name) {
    !name %in% present && any(vapply(namedCauses(settings), ownedBy, "", names = name) %in% setdiff(present, name))
  }, TRUE)
  settings$priors <- settings$priors[names(settings$priors) %in% c(present, names(given)[!isCopied])]
  settings
}

#' @export
pointwiseLogLik.competingRisksFit <- function(fit) { # nolint: object_name_linter.
  if (!is.null(fit[["settings"]])) return(pointwiseLogLik.dispersalFit(fit))
  byAnimal(Reduce(`+`, lapply(causeFits(fit), pointwiseLogLik)), fit$records[["animal"]])
}

#' @export
outcomesOf.competingRisksFit <- function(fit) { # nolint: object_name_linter.
  list(as.list(fit$records[intersect(c("firstAge", "lastAge", "departWithin"), names(fit$records))]),
       match(fit$records$cause, fit$records$cause),
       is.na(fit$records$cause), fit$startAge)
}

#' @export
nobs.competingRisksFit <- function(object, ...) countAnimals(openRisksFit(object)$records)

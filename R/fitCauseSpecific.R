#' Fit cause-specific mortality to capture histories
#'
#' The model of Koons et al. (2014). An animal that is alive on one occasion dies of cause k before the next with
#' probability q, and is then reported with probability r; a survivor is recaptured with probability p. A cause that is
#' never reported is estimated from what the others leave unexplained. With one cause and `recovery = NULL` this is the
#' Cormack-Jolly-Seber model, with mortality in place of survival. For known fates, p and r are 1.
#'
#' @section Formulas:
#' They see the animals' covariates, the columns of `design`, the factors `age`, `time` and `cohort`, and the numbers
#' `Age`, `Time` and `Cohort`. `Time` and `Cohort` are 0 on the first occasion. For mortality and recovery all refer to
#' the start of the interval, and for recapture to the occasion itself. [onset()] and `splines::bs()` work. Columns
#' that no animal reaches, or that others determine, are dropped. See [formulas].
#'
#' @section What the data cannot tell:
#' These likelihoods can have several maxima and flat directions. The search runs from several starts, and parameters
#' are counted by the rank of the information matrix, as in MARK. A coefficient that is confounded, weakly identified
#' or on a boundary is named in a warning and gets no interval. See [identifiability()]. While any is on a boundary,
#' the intervals of the others come from the profile likelihood.
#'
#' @param histories Anything that [readEncounters()] reads. In its own layout, `ch` holds the histories as text: `0` for
#'   unseen, `1` or `A` for alive, and a code from `events` on the occasion after a reported death. Optional columns are
#'   `freq` (negative if the animals were removed at their last capture), `initialAge` and covariates.
#' @param mortality A named list with a formula for each cause.
#' @param recapture A formula, on the logit scale.
#' @param recovery A named list with a formula, on the logit scale, for each cause that can be reported.
#' @param events Each reported cause's code, such as `c(human = "C")`. By default `"2"`, `"3"` and so on, in the order
#'   of `recovery`.
#' @param link For mortality. `"mlogit"` is the multinomial logit. `"hazard"` takes competing hazards, so that `~ Age`
#'   is Gompertz. The rest act on each cause alone, as in MARK, and the search keeps their sum below 1.
#' @param fixed Known probabilities: a list with elements `recapture`, `recovery` or `mortality`. Each is one number,
#'   or a data frame with `value`, the `time`, `age` or `cohort` to which it applies, and optionally `cause`. For
#'   years without a survey: `list(recapture = data.frame(time = c(1996, 1997), value = 0))`.
#' @param design A data frame of variables to join by its column `time`, `age` or `cohort`, or a list of such.
#' @param firstOccasion The label of the first occasion, such as its year.
#' @param cHat The overdispersion, which scales variances and gives QAICc.
#' @param method Maximum likelihood, or NUTS.
#' @param shared Names of design columns that have one coefficient for all causes, such as `"(Intercept)"`.
#' @param starts The number of starts of the search for the maximum.
#' @param priors For `"bayes"`: a list with [priors] for every `intercept`, `slope` and random term's `sd`. By default
#'   an intercept is Normal(0, 2.5) for mortality and Normal(0, 1.75) otherwise, at the means of the other columns. The
#'   difference between two classes is Normal(0, 2.5), and so is the effect of one sd of a number; see [formulas]. Means
#'   and sds are over the animals known to be alive.
#' @param seed A whole number that fixes the draws or the starts. Without it a search always has the same starts.
#' @param occasions The times of the surveys, if they are not one unit apart. Mortality is then for one unit of time: a
#'   longer gap raises survival to its power, and keeps the causes' shares. `Age`, `Time` and `time` count in that unit,
#'   and the default prior of mortality's intercept is moved by the log of the median gap.
#' @inheritParams readEncounters
#' @inheritParams fitDispersal
#' @return A fit of class `causeSpecificFit`. See [causeSpecificFit] for its methods.
#' @seealso [poolCauses()], [scanOnset()], [compareModels()], [simulateCauseSpecific()].
#' @references Koons DN, Gamelon M, Gaillard J-M, et al. (2014). Methods for studying cause-specific senescence in the
#'   wild. *Methods in Ecology and Evolution*.
#' @examples
#' deer <- simulateCauseSpecific(seed = 1)
#' fit <- fitCauseSpecific(deer, mortality = list(human = ~ I(Age > 0), natural = ~ I(Age == 0) + Age))
#' fit
#' plot(fit)
#' @export
fitCauseSpecific <- function(histories, mortality = list(human = ~ 1, natural = ~ 1), recapture = ~ 1,
                             recovery = list(human = ~ 1), events = NULL,
                             link = c("mlogit", "hazard", "loglog", "cloglog", "logit", "identity"),
                             fixed = NULL, design = NULL, firstOccasion = 1, cHat = 1, method = c("ml", "bayes"),
                             shared = NULL, starts = 6, priors = NULL, chains = 4, draws = 1000, warmup = 500,
                             cores = NULL, seed = NULL, progress = interactive(), targetAcceptance = 0.9,
                             occasions = NULL, alive = NULL, columns = NULL, codes = NULL) {
  useDecimalPoint()
  method <- checkChoice(method)
  table <- viaReader("readEncounters()", encountersFrom(histories, alive = alive, columns = columns, codes = codes))
  if (isTRUE(table[["knownFate"]][1])) {
    if (missing(mortality)) mortality <- list(all = ~ 1)
    if (missing(recovery) || is.null(recovery)) recovery <- lapply(checkCauses(mortality)[1], function(formula) ~ 1)
    fixed <- c(fixed[!names(fixed) %in% c("p", "r", "recapture", "recovery")], list(recapture = 1, recovery = 1))
  } else if (missing(recovery)) {
    recovery <- defaultRecovery(checkCauses(mortality), table$ch)
  }
  occasions <- surveyTimes(occasions, table, if (!missing(firstOccasion)) firstOccasion)
  firstOccasion <- occasions[1] %||% firstOccasion
  model <- list(
    mortality = checkCauses(mortality), recapture = checkFormula(recapture),
    recovery = if (length(recovery) > 0) checkCauses(recovery), link = checkChoice(link),
    design = checkDesign(design, names(table)), firstOccasion = checkNumber(firstOccasion), cHat = checkPositive(cHat),
    shared = shared, starts = checkCount(starts, 1, 1000),
    priors = checkPriorList(priors, c("intercept", "slope", "sd"))
  )
  model$events <- checkEvents(events, model)
  if (any(alive %in% model$events)) {
    refuse("`alive` lists ", quoted(intersect(alive, model$events)[1]), ", which is the code of a reported death. ",
           "Give `events` other codes, or say recovery = NULL.")
  }
  model$occasions <- occasions
  model$fixed <- checkFixed(fixed, names(model$mortality))
  if (method == "bayes" && cHat != 1) refuse("`cHat` corrects maximum likelihood only. Leave it at 1 for \"bayes\".")
  if (method == "ml") seed <- seed %||% 1
  fitEncounters(table, model, method, samplerSettings(chains, draws, warmup, cores, seed, progress, targetAcceptance))
}

timesInTable <- function(table) {
  if (!is.character(table[["surveys"]])) return(NULL)
  times <- suppressWarnings(as.double(strsplit(table$surveys[1], " ", fixed = TRUE)[[1]]))
  if (!anyNA(times)) times
}

# A lone cause is the reported one, whatever its name, if any death is reported.
defaultRecovery <- function(mortality, histories) {
  if (length(mortality) > 1 || identical(names(mortality), "human")) return(list(human = ~ 1))
  if (any(grepl("2", histories, fixed = TRUE))) lapply(mortality, function(formula) ~ 1)
}

# The times of the surveys, or NULL where they are one unit apart from the first.
surveyTimes <- function(occasions, table, firstOccasion) {
  occasions <- occasions %||% timesInTable(table)
  if (is.null(occasions)) return(NULL)
  if (inherits(occasions, "Date")) {
    note("`occasions` are dates, so mortality is for one year, and times are in years.")
    occasions <- 1970 + as.double(occasions) / daysInUnit[["years"]]
  }
  count <- nchar(table$ch[1])
  ok <- is.numeric(occasions) && length(occasions) == count && all(is.finite(occasions)) && all(diff(occasions) > 0)
  checkArgument(occasions, ok, paste("the times of all", count, "surveys, in increasing order"), "occasions")
  if (!is.null(firstOccasion) && !isTRUE(firstOccasion == occasions[1])) {
    refuse("`firstOccasion` differs from the time of the first survey, ", format(occasions[1]), ". Leave it out.")
  }
  as.double(occasions)
}

# The usual length of an interval, by which starts, priors and boundaries are judged.
usualSpan <- function(model) if (is.null(model[["occasions"]])) 1 else typicalGap(model$occasions)

checkCauses <- function(formulas, name = deparse(substitute(formulas)), inParts = FALSE) {
  force(name)
  if (inherits(formulas, "formula") && name == "mortality") formulas <- list(all = formulas)
  if (!is.null(names(formulas))) names(formulas) <- declaredText(names(formulas))
  causes <- names(formulas)
  ok <- is.list(formulas) && length(causes) > 0 && all(nzchar(causes)) && !anyDuplicated(causes)
  checkArgument(formulas, ok, "a list with a formula for each cause, such as list(human = ~ 1)", name)
  if (any(causes %in% c("total", "shared", "recapture"))) {
    refuse("Results use the names \"total\", \"shared\" and \"recapture\" themselves. Call that cause something else.")
  }
  Map(function(formula, label) if (inParts && is.list(formula)) formula else checkFormula(formula, label), formulas,
      paste0(name, "$", causes))
}

checkEvents <- function(events, model) {
  recovered <- names(model$recovery)
  strangers <- setdiff(recovered, names(model$mortality))
  if (length(strangers) > 0) {
    refuse("`recovery` names ", quoted(strangers[1]), ", which is not a cause in `mortality`. Use the same names, or ",
           "recovery = NULL if no death is ever reported.")
  }
  events <- unlist(events) %||% stats::setNames(c(2:9, LETTERS[-1])[seq_along(recovered)], recovered)
  codes <- stats::setNames(as.character(events), withDeclaredText(names(events)))
  ok <- length(names(codes)) == length(codes) && setequal(names(codes), recovered) && !anyDuplicated(codes) &&
    all(grepl("^[2-9A-Za-z]$", codes))
  checkArgument(codes, ok, "a different digit or letter for each cause in `recovery`, as in c(human = \"2\")", "events")
}

fitEncounters <- function(table, model, method, sampler) {
  random <- Filter(function(formula) hasRandomTerms(formula) || length(splitSmooths(formula, "mortality")$calls) > 0,
                   c(model$mortality, model$recapture, model$recovery))
  if (method == "ml" && length(random) > 0) {
    refuse("The formula ", writtenFormula(random[[1]]), " has a ",
           if (hasRandomTerms(random[[1]])) "random" else "smooth",
           " term, which maximum likelihood cannot fit. Use method = \"bayes\".")
  }
  study <- encounterStudy(table, model)
  checkPossible(study)
  if (method == "ml") maximiseEncounters(study, sampler) else sampleEncounters(study, sampler)
}

encounterStudy <- function(table, model) {
  formulas <- c(model$mortality, model$recapture, model$recovery)
  variables <- c(unlist(lapply(formulas, all.vars)), unlist(lapply(model$fixed, fixedKeys)))
  hidden <- intersect(intersect(variables, timeVariables), names(table))
  if (length(hidden) > 0) {
    refuse("In formulas ", ticked(hidden[1]), " is worked out from the histories, and `histories` has a column ",
           "of that name. Rename the column; an age at first capture belongs in `initialAge`.")
  }
  histories <- mergeHistories(table, model$events, names(model$mortality), variables)
  if (length(histories$events) == 0) {
    refuse("No animal was encountered again after its first capture, so there is nothing to estimate from.")
  }
  checkSampledCells(histories, model)
  cells <- encounterCells(histories)
  recovery <- lapply(names(model$recovery), function(cause) {
    encounterProcess("recovery", model$recovery[cause], cells, model)
  })
  processes <- c(
    list(mortality = encounterProcess("mortality", model$mortality, cells, model),
         recapture = encounterProcess("recapture", list(recapture = model$recapture), cells, model,
                                      histories$unsurveyed)),
    stats::setNames(recovery, sprintf("recovery.%s", names(model$recovery)))
  )
  processes <- withDesigns(processes, cells$animals, model)
  # Kept for refitting, without the environments in which the formulas were written.
  columns <- c(names(table), timeVariables, unlist(lapply(model$design, names)))
  detach <- function(formula) `environment<-`(formula, designEnvironment(formula, columns))
  for (part in c("mortality", "recovery")) model[part] <- list(lapply(model[[part]], detach))
  model$recapture <- detach(model$recapture)
  c(list(data = table, model = model, histories = histories, cells = cells[c("firstCell", "cells")]),
    numberCoefficients(processes, model$shared))
}

# A fixed 0 or 1 can rule out a history whatever the parameters.
checkPossible <- function(study) {
  if (length(study$model$fixed) == 0) return(invisible())
  fixedMortality <- rowSums(do.call(cbind, lapply(study$processes$mortality$formulas, `[[`, "fixed")), na.rm = TRUE)
  if (any(fixedMortality > 1)) refuse("The mortalities in `fixed` add up to more than 1. Lower them.")
  study$processes$mortality$link <- "mlogit"
  impossible <- which(!is.finite(historyLogLik(study, matrix(0, 1, length(study$labels)))))
  if (length(impossible) > 0) {
    histories <- study$histories
    refuse("`fixed` makes the history in row ",
           listed(paste0(histories$row[impossible], " (", quoted(histories$ch[impossible]), ")")),
           " impossible. Check it, and `firstOccasion`; for recapture, `time` is the occasion itself.")
  }
}

historyLogLik <- function(study, draws) {
  request <- c(encounterRequest(study, diag(ncol(draws))), list(draws = draws, count = nrow(draws)))
  matrix(callCore("encounters.logLik", request), nrow(draws))
}

searchMaximum <- function(study, sampler, starts) {
  stacked <- stackedDesign(study$processes, length(study$labels))
  basis <- orthogonalBasis(study$processes, length(study$labels), stacked)
  reply <- callCore("encounters.maximise", c(encounterRequest(study, basis, stacked), sampler[c("seed", "cores")],
                                             starts = starts))
  fit <- structure(c(list(formatVersion = fitFormatVersion), study, list(
    method = "ml", sampler = sampler["seed"],
    coefficients = stats::setNames(as.vector(basis %*% reply$point), study$labels),
    logLik = reply$logLik, converged = reply$converged == 1, heights = reply$heights
  )), class = c("causeSpecificFit", "deadOrGoneFit"))
  fit$information <- assessInformation(fit, reply, basis)
  list(fit = fit, peaks = basis %*% matrix(reply$peaks, nrow(basis)))
}

maximiseEncounters <- function(study, sampler) {
  found <- searchMaximum(study, sampler, study$model$starts)
  fit <- found$fit
  problems <- searchProblems(fit)
  if (length(problems) > 0) {
    caution(paste(problems, collapse = "\n"), class = "deadOrGoneIdentifiabilityWarning")
  }
  withDoubts(fit, rivalMaximumDoubt(fit, found$peaks))
}

sampleEncounters <- function(study, sampler) {
  checkDrawCount(sampler, length(study$labels))
  prior <- encounterPriors(study)
  chains <- runSampler("encounters.sample", c(encounterRequest(study, prior$basis), prior["parameters"]), sampler)
  fit <- newFit("causeSpecificFit", c(study, method = "bayes"), list(chains), study$labels, sampler)
  fit$draws[] <- fit$draws %*% t(prior$basis)
  maximum <- searchMaximum(withoutEffects(study), sampler, 1)$fit
  # A posterior does not show which rates are confounded, and the plots must.
  if (identical(maximum$labels, fit$labels) && any(maximum$information$status == "confounded")) {
    fit$maximum <- maximum[c("method", "coefficients", "logLik", "information")]
  }
  withDoubts(finishFit(fit, sampler), encounterDoubts(fit, chains, maximum))
}

withoutEffects <- function(study) {
  if (!any(isRandomColumn(study$labels))) return(study)
  model <- study$model
  fixed <- function(formula) splitFormula(splitSmooths(formula, "")$formula, "")$fixed
  for (part in c("mortality", "recovery")) model[part] <- list(lapply(model[[part]], fixed))
  withoutTermWarnings(encounterStudy(study$data, replace(model, "recapture", list(fixed(model$recapture)))))
}

# The sampled parameters, and the basis that turns them into coefficients.
encounterPriors <- function(study) {
  basis <- diag(length(study$labels))
  parameters <- list()
  priors <- study$model$priors
  for (process in study$processes) {
    level <- priors$intercept %||%
      if (process$part == "mortality") priorNormal(-log(usualSpan(study$model)), 2.5) else priorNormal(0, 1.75)
    for (formula in Filter(function(formula) length(formula$slots) > 0, process$formulas)) {
      shared <- startsWith(study$labels[formula$slots], "shared:")
      prior <- priorBasis(formula$matrix, formula$blocks, (process$known + 1e-3) * is.na(formula$fixed), 2.5, 2.5,
                          shared | !is.null(priors$slope),
                          centre = !any(shared & constantCombination(formula$matrix) != 0))
      # A shared slope keeps the scale that its first cause gave it.
      for (k in which(shared & lengths(parameters[formula$slots]) > 0)) {
        prior$basis[, k] <- prior$basis[, k] / prior$basis[k, k] * basis[formula$slots[k], formula$slots[k]]
      }
      basis[formula$slots, formula$slots] <- prior$basis
      parameters[formula$slots] <- basisParameters(prior, study$labels[formula$slots], level, priors[["slope"]],
                                                   priors[["sd"]])
    }
  }
  list(basis = basis, parameters = parameters)
}

#' @export
pointwiseLogLik.causeSpecificFit <- function(fit) { # nolint: object_name_linter.
  draws <- fit$draws %||% t(fit$coefficients)
  checkCells(nrow(draws) * sum(as.double(fit$histories$animalsInRow)), "A result for each animal and draw",
             "Use fewer `draws`.")
  animals <- rep(fit$histories$ofRow, fit$histories$animalsInRow)
  historyLogLik(fit, unname(draws))[, animals, drop = FALSE]
}

#' @export
outcomesOf.causeSpecificFit <- function(fit) { # nolint: object_name_linter.
  c(dataSignature(fit), list(fit$histories$ch[fit$histories$ofRow]))
}

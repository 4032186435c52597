#' Fit cause-specific mortality to capture histories
#'
#' The model of Koons et al. (2014). An animal that is alive on one occasion dies of cause k before the next with
#' probability q, and is then reported with probability r; a survivor is recaptured with probability p. A cause that is
#' never reported is estimated from what the others leave unexplained. With one cause and `recovery = NULL` this is the
#' Cormack-Jolly-Seber model, with mortality in place of survival.
#'
#' @section Formulas:
#' They see the animals' covariates, the columns of `design`, the factors `age`, `time` and `cohort`, and the numbers
#' `Age`, `Time` and `Cohort`. `Time` and `Cohort` are 0 on the first occasion. For mortality and recovery all refer to
#' the start of the interval, and for recapture to the occasion itself. [onset()] and `splines::bs()` work. Columns
#' that no animal reaches, or that others determine, are dropped.
#'
#' @section What the data cannot tell:
#' These likelihoods can have several maxima and flat directions. The search runs from several starts, and parameters
#' are counted by the rank of the information matrix, as in MARK. A coefficient that is confounded, weakly identified
#' or on a boundary is named in a warning and gets no interval. See [identifiability()].
#'
#' @param histories A data frame, or a path for [readEncounters()]. `ch` holds the histories as text: `0` for unseen,
#'   `1` or `A` for alive, and a code from `events` on the occasion after a reported death. Optional columns are `freq`
#'   (negative if the animals were removed at their last capture), `initialAge` and covariates.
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
#' @param priors For `"bayes"`: a list with [priors] for every `intercept` and every `slope`. By default an intercept
#'   is Normal(0, 2.5) for mortality and Normal(0, 1.75) otherwise, at the means of the other columns. A slope is
#'   Normal(0, 2.5) for a column of 0 and 1, and otherwise Normal(0, 2.5/sd of the column). Means and sds are over the
#'   animals known to be alive.
#' @param seed A whole number that fixes the draws or the starts. Without it a search always has the same starts.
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
                             cores = NULL, seed = NULL, progress = interactive(), targetAcceptance = 0.9) {
  method <- checkChoice(method)
  table <- if (isText(histories)) readEncounters(histories) else asEncounters(histories)
  model <- list(
    mortality = checkCauses(mortality), recapture = checkFormula(recapture),
    recovery = if (length(recovery) > 0) checkCauses(recovery), link = checkChoice(link),
    design = checkDesign(design, names(table)), firstOccasion = checkNumber(firstOccasion), cHat = checkPositive(cHat),
    shared = shared, starts = checkCount(starts, 1, 1000), priors = checkPriorList(priors, c("intercept", "slope"))
  )
  model$events <- checkEvents(events, model)
  model$fixed <- checkFixed(fixed, names(model$mortality))
  if (method == "bayes" && cHat != 1) refuse("`cHat` corrects maximum likelihood only. Leave it at 1 for \"bayes\".")
  if (method == "ml") seed <- seed %||% 1
  fitEncounters(table, model, method, samplerSettings(chains, draws, warmup, cores, seed, progress, targetAcceptance))
}

checkCauses <- function(formulas, name = deparse(substitute(formulas))) {
  force(name)
  if (inherits(formulas, "formula") && name == "mortality") formulas <- list(all = formulas)
  causes <- names(formulas)
  ok <- is.list(formulas) && length(causes) > 0 && all(nzchar(causes)) && !anyDuplicated(causes)
  checkArgument(formulas, ok, "a list with a formula for each cause, such as list(human = ~ 1)", name)
  if (any(causes %in% c("total", "shared", "recapture"))) {
    refuse("Results use the names \"total\", \"shared\" and \"recapture\" themselves. Call that cause something else.")
  }
  Map(checkFormula, formulas, paste0(name, "$", causes))
}

checkEvents <- function(events, model) {
  recovered <- names(model$recovery)
  strangers <- setdiff(recovered, names(model$mortality))
  if (length(strangers) > 0) {
    refuse("`recovery` names ", quoted(strangers[1]), ", which is not a cause in `mortality`. Use the same names, or ",
           "recovery = NULL if no death is ever reported.")
  }
  events <- unlist(events) %||% stats::setNames(c(2:9, LETTERS[-1])[seq_along(recovered)], recovered)
  codes <- stats::setNames(as.character(events), names(events))
  ok <- length(names(codes)) == length(codes) && setequal(names(codes), recovered) && !anyDuplicated(codes) &&
    all(grepl("^[2-9A-Za-z]$", codes))
  checkArgument(codes, ok, "a different digit or letter for each cause in `recovery`, as in c(human = \"2\")", "events")
}

fitEncounters <- function(table, model, method, sampler) {
  study <- encounterStudy(table, model)
  checkPossible(study)
  if (method == "ml") maximiseEncounters(study, sampler) else finishFit(sampleEncounters(study, sampler), sampler)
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
  cells <- encounterCells(histories)
  recovery <- lapply(names(model$recovery), function(cause) {
    encounterProcess("recovery", model$recovery[cause], cells$table, model)
  })
  processes <- c(
    list(mortality = encounterProcess("mortality", model$mortality, cells$table, model),
         recapture = encounterProcess("recapture", list(recapture = model$recapture), cells$table, model,
                                      histories$unsurveyed)),
    stats::setNames(recovery, sprintf("recovery.%s", names(model$recovery)))
  )
  # Kept for refitting, without the environments in which the formulas were written.
  detach <- function(formula) `environment<-`(formula, designEnvironment(formula, names(table)))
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

maximiseEncounters <- function(study, sampler) {
  basis <- orthogonalBasis(study$processes, length(study$labels))
  reply <- callCore("encounters.maximise", c(encounterRequest(study, basis), sampler[c("seed", "cores")],
                                             starts = study$model$starts))
  fit <- structure(c(list(formatVersion = fitFormatVersion), study, list(
    method = "ml", sampler = sampler["seed"],
    coefficients = stats::setNames(as.vector(basis %*% reply$point), study$labels),
    logLik = reply$logLik, converged = reply$converged == 1, heights = reply$heights
  )), class = c("causeSpecificFit", "deadOrGoneFit"))
  fit$information <- assessInformation(fit, reply, basis)
  problems <- searchProblems(fit)
  if (length(problems) > 0) {
    caution(paste(problems, collapse = "\n"), class = "deadOrGoneIdentifiabilityWarning")
  }
  fit
}

sampleEncounters <- function(study, sampler) {
  checkDrawCount(sampler, length(study$labels))
  prior <- encounterPriors(study)
  chains <- runSampler("encounters.sample", c(encounterRequest(study, prior$basis), prior["parameters"]), sampler)
  fit <- newFit("causeSpecificFit", c(study, method = "bayes"), list(chains), study$labels, sampler)
  fit$draws[] <- fit$draws %*% t(prior$basis)
  fit
}

# The sampled parameters: slopes, and intercepts at the means of the other columns.
encounterPriors <- function(study) {
  basis <- diag(length(study$labels))
  parameters <- list()
  for (process in study$processes) {
    for (formula in process$formulas) {
      weights <- (process$known + 1e-3) * is.na(formula$fixed)
      means <- colSums(formula$matrix * weights) / sum(weights)
      intercept <- colnames(formula$matrix) == "(Intercept)"
      if (any(intercept) && !startsWith(study$labels[formula$slots[intercept]], "shared:")) {
        basis[formula$slots[intercept], formula$slots[!intercept]] <- -means[!intercept]
      }
      sds <- sqrt(colSums(sweep(formula$matrix, 2, means)^2 * weights) / sum(weights))
      sds[colSums(formula$matrix != 0 & formula$matrix != 1) == 0 | sds == 0] <- 1
      level <- study$model$priors$intercept %||% priorNormal(0, if (process$part == "mortality") 2.5 else 1.75)
      parameters[formula$slots] <- Map(function(label, isIntercept, sd) {
        prior <- if (isIntercept) level else study$model$priors$slope %||% priorNormal(0, 2.5 / sd)
        newParameter(label, "Identity", 1 / sd, 0, prior)
      }, study$labels[formula$slots], intercept, sds)
    }
  }
  list(basis = basis, parameters = parameters)
}

#' @export
pointwiseLogLik.causeSpecificFit <- function(fit) { # nolint: object_name_linter.
  animals <- rep(fit$histories$ofRow, fit$histories$animalsInRow)
  checkCells(as.double(nrow(drawsOf(fit))) * length(animals), "A result for each animal and draw", "Use fewer `draws`.")
  historyLogLik(fit, unname(fit$draws))[, animals, drop = FALSE]
}

#' Cumulative incidence of each cause of death
#'
#' The chance of having died of each cause by a given age, from the fitted hazards, beside the Aalen-Johansen estimate
#' of the survival package. The fitted one is for an animal with the covariates in `newdata`, or else a typical one;
#' the Aalen-Johansen one is always for the whole sample, and puts a death within an interval at its middle.
#'
#' For a fit of [fitDispersal()] with `causes` there is a curve for each sex and group, and no Aalen-Johansen estimate,
#' which needs every fate. It counts the deaths of those that have left too, as life expectancy does.
#'
#' @param fit The result of [fitCompetingRisks()] or [fitCauseSpecific()], or of [fitDispersal()] with `causes`.
#' @param object,x The result of [fitCompetingRisks()].
#' @param type Cumulative incidence, each cause's hazard, or the factor on it by `"season"` or `"time"`: see [formulas].
#'   `plot()` also draws `"survival"`, `"traces"`, `"densities"`, and the hazard ratios of the `"effects"`. Each of more
#'   than three causes gets a panel. Its axis says time where the data give neither a birth nor a column of age.
#' @param ages The ages. By default 101 of them, up to the oldest in the data.
#' @param newdata A data frame of covariate values.
#' @inheritParams predict.dispersalFit
#' @return A data frame: the columns of `newdata`, `cause`, `age`, `mean`, `lower`, `upper`, and for incidence
#'   `aalenJohansen`. `plot()` returns a ggplot object.
#' @examples
#' set.seed(1)
#' ages <- cbind(shot = rexp(200, 0.2), other = rexp(200, 0.1), censored = 5)
#' tracked <- data.frame(lastAge = apply(ages, 1, min), cause = c("shot", "other", NA)[apply(ages, 1, which.min)])
#' fit <- fitCompetingRisks(tracked, model = "EX", seed = 1)
#' cumulativeIncidence(fit, ages = c(1, 5))
#' plot(fit)
#' @export
cumulativeIncidence <- function(fit, ages = NULL, newdata = NULL, level = 0.95, draws = FALSE, average = FALSE,
                                where = c("cohort", "home", "away"), without = NULL) {
  fit <- openFit(fit, c("competingRisksFit", "dispersalFit", "causeSpecificFit"),
                 "fitCompetingRisks(), of fitCauseSpecific(), or of fitDispersal() with `causes`")
  if (isByOccasion(fit, where[1], without)) {
    return(asResult(encounterIncidence(fit, ages, newdata, levelUnlessDraws(level, draws), average)))
  }
  if (inherits(fit, "competingRisksFit")) {
    refuseUnused(list(where = if (!missing(where)) where, without = without), "is for a fit of fitDispersal()")
    return(asResult(predict(fit, "incidence", ages, newdata, level, draws = draws, average = average)))
  }
  checkHasCauses(fit, "cumulativeIncidence()")
  asResult(predict(fit, "incidence", ages, newdata, level, where, draws = draws, average = average, without = without))
}

openRisksFit <- function(fit) openFit(fit, "competingRisksFit", "fitCompetingRisks()")

#' @rdname cumulativeIncidence
#' @export
predict.competingRisksFit <- function(object, type = c("incidence", "mortality", "season", "time"), ages = NULL,
                                      newdata = NULL, level = 0.95, ..., draws = FALSE, average = FALSE) {
  checkNoDots(...)
  fit <- openRisksFit(object)
  type <- checkChoice(type)
  level <- levelUnlessDraws(level, draws)
  if (type %in% calendarTypes) return(predictCalendar(fit, type, newdata, level))
  ages <- checkAges(ages %||% seq(fit$startAge, max(fit$records$lastAge), length.out = 101), fit)
  table <- checkNewdata(newdata, nrow(fit$draws)) %||% data.frame(row.names = 1)
  parts <- causeFits(fit)
  own <- if (checkFlag(average)) ownAnimals(parts, onlySex(parts[[1]]), 1)
  known <- unlist(lapply(parts, covariateNames))
  labels <- besideResults(table, c("aalenJohansen", resultColumns))
  result <- stackTables(labels, lapply(seq_len(nrow(table)), function(k) {
    requests <- Map(causeRequest, parts, list(takeRows(table, k)), list(known), own$patterns %||% list(NULL),
                    list(own$weights))
    if (!all(vapply(requests, isDetermined, TRUE))) cautionOnUndetermined(k)
    if (type == "incidence") incidenceCurves(requests, names(requests), ages, level) else
      stackTables(data.frame(cause = names(requests)), lapply(requests, curveOf, "mortality", ages, level))
  }))
  if (type != "incidence") return(result)
  cbind(result, aalenJohansen = rep(aalenJohansen(fit, names(parts), ages), each = if (draws) nrow(fit$draws) else 1))
}

# The lifeRequest() of one cause, for an `animal`, or for the mean of the animals with these `patterns` and `weights`.
causeRequest <- function(part, animal, known = character(), patterns = NULL, weights = NULL) {
  # Another cause's columns are no slip of this one's.
  given <- if (all(names(animal) %in% known)) intersect(names(animal), covariateNames(part)) else names(animal)
  path <- withAgeSegments(part, animal)
  c(lifeRequest(part, onlySex(part), 1,
                animals = typicalRows(part, path, given, partly = !is.null(patterns))(seq_len(nrow(path))),
                averaged = if (!is.null(patterns)) averagedRows(part, patterns, weights, path, given)),
    list(steps = pathSteps(part, path)))
}

# `requests` are one life with all the `causes`, or a life for each.
incidenceCurves <- function(requests, causes, ages, level) {
  keys <- data.frame(cause = rep(causes, each = length(ages)), age = ages)
  checkCurveSize(requests[[1]], keys$age)
  reply <- callCore("life.incidence", list(causes = unname(requests), ages = as.double(ages), level = level))
  unknown <- if (all(vapply(requests, isDetermined, TRUE))) 0 else NA_real_
  if (is.null(level)) drawsTable(keys, matrix(reply + unknown, ncol = nrow(keys))) else
    cbind(keys, lapply(reply, `+`, unknown))
}

# Cause by cause, at each age. NA beyond the data, or without the survival package.
aalenJohansen <- function(fit, causes, ages) {
  if (!requireNamespace("survival", quietly = TRUE)) return(NA_real_)
  records <- fit$records
  records$lastAge <- records$lastAge + deathIntervals(records) / 2
  entry <- pmax(records$firstAge, fit$startAge)
  # An animal that dies at the very age at which it enters does so just after, among all that entered then.
  slack <- 1e-9 * max(records$lastAge)
  records$lastAge <- pmax(records$lastAge, entry + slack)
  state <- factor(match(records$cause, causes, 0), 0:length(causes))
  curve <- survival::survfit(survival::Surv(entry, records$lastAge, state) ~ 1, id = seq_along(entry), se.fit = FALSE,
                             timefix = FALSE)
  incidence <- rbind(0, curve$pstate[, match(levels(state)[-1], curve$states), drop = FALSE])
  as.vector(incidence[ifelse(ages > max(records$lastAge), NA, findInterval(ages + 2 * slack, curve$time) + 1), ])
}

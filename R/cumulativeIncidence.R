#' Cumulative incidence of each cause of death
#'
#' The chance of having died of each cause by a given age, from the fitted hazards, beside the Aalen-Johansen estimate
#' of the survival package. The fitted one is for an animal with the covariates in `newdata`, or else a typical one;
#' the Aalen-Johansen one is always for the whole sample, and puts a death within an interval at its middle.
#'
#' @param fit,object,x The result of [fitCompetingRisks()].
#' @param type Cumulative incidence, or each cause's hazard.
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
cumulativeIncidence <- function(fit, ages = NULL, newdata = NULL, level = 0.95) {
  predict(openRisksFit(fit), "incidence", ages, newdata, level)
}

openRisksFit <- function(fit) openFit(fit, "competingRisksFit", "fitCompetingRisks()")

#' @rdname cumulativeIncidence
#' @export
predict.competingRisksFit <- function(object, type = c("incidence", "mortality"), ages = NULL, newdata = NULL,
                                      level = 0.95, ...) {
  checkNoDots(...)
  fit <- openRisksFit(object)
  type <- checkChoice(type)
  level <- checkShare(level)
  ages <- checkAges(ages %||% seq(fit$startAge, max(fit$records$lastAge), length.out = 101), fit)
  table <- checkNewdata(newdata, nrow(fit$draws)) %||% data.frame(row.names = 1)
  result <- do.call(rbind, lapply(seq_len(nrow(table)), function(row) {
    requests <- lapply(fit$parts, causeRequest, takeRows(table, row), unlist(lapply(fit$parts, covariateNames)))
    if (anyNA(unlist(lapply(requests, `[[`, "logRisk")))) cautionOnUndetermined(row)
    curves <- if (type == "incidence") incidenceCurves(requests, ages, level) else
      lapply(requests, curveOf, "mortality", ages, level)
    cbind(besideResults(takeRows(table, rep(row, length(ages) * length(curves))),
                        c("cause", "aalenJohansen", resultColumns)),
          cause = rep(names(curves), each = length(ages)), do.call(rbind, unname(curves)))
  }))
  if (type == "incidence") result$aalenJohansen <- aalenJohansen(fit, ages)
  `rownames<-`(result, NULL)
}

causeRequest <- function(part, animal, known = character()) {
  # Another cause's columns are no slip of this one's.
  given <- if (all(names(animal) %in% known)) intersect(names(animal),
                                                        unlist(lapply(partsOf(part),
                                                                      function(design) design$recipe$variables))) else
                                                                      names(animal)
  withPredictors(stratumRequest(part, 1, 1), lapply(predictorDraws(part, animal, given), as.vector))
}

# Within each short step, deaths are shared out by each cause's part of the cumulative hazard.
incidenceCurves <- function(requests, ages, level) {
  start <- requests[[1]]$settings$startAge
  grid <- sort(unique(c(ages, start + (max(ages) - start) * seq(0, 1, length.out = 201)^2)))
  draws <- length(requests[[1]]$logRisk)
  checkCells(as.double(length(grid)) * draws * length(requests), "The curves' draws", "Ask for fewer ages.")
  cumulative <- lapply(requests, function(request) {
    matrix(callCore("hazard.curve", c(request, list(curve = "cumulative", ages = grid))), draws)
  })
  steps <- function(values) values[, -1, drop = FALSE] - values[, -length(grid), drop = FALSE]
  total <- Reduce(`+`, cumulative)
  deathsPerHazard <- -steps(exp(-total)) / pmax(steps(total), 1e-300)
  lapply(cumulative, function(own) {
    incidence <- cbind(0, steps(own) * deathsPerHazard)
    for (k in seq_along(grid)[-1]) incidence[, k] <- incidence[, k] + incidence[, k - 1]
    data.frame(age = ages,
               summariseDraws(incidence[, match(ages, grid), drop = FALSE], level)[c("mean", "lower", "upper")])
  })
}

# Cause by cause, at each age. NA beyond the data, or without the survival package.
aalenJohansen <- function(fit, ages) {
  if (!requireNamespace("survival", quietly = TRUE)) return(NA_real_)
  records <- fit$records
  records$lastAge <- records$lastAge + deathIntervals(records) / 2
  entry <- pmax(records$firstAge, fit$startAge)
  # An animal that dies at the very age at which it enters does so just after, among all that entered then.
  slack <- 1e-9 * max(records$lastAge)
  records$lastAge <- pmax(records$lastAge, entry + slack)
  state <- factor(match(records$cause, names(fit$parts), 0), 0:length(fit$parts))
  curve <- survival::survfit(survival::Surv(entry, records$lastAge, state) ~ 1, id = seq_along(entry), se.fit = FALSE,
                             timefix = FALSE)
  incidence <- rbind(0, curve$pstate[, match(levels(state)[-1], curve$states), drop = FALSE])
  as.vector(incidence[ifelse(ages > max(records$lastAge), NA, findInterval(ages + 2 * slack, curve$time) + 1), ])
}

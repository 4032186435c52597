#' Probabilities from a cause-specific fit
#'
#' Maximum-likelihood intervals come from the delta method on the logit scale. While some rate is on a boundary they
#' come from the profile likelihood; beyond 300 predictions at once, they are only widened to hold the values at each
#' coefficient's own limits. They are `NA` where the probability leans on something that the data do not identify.
#'
#' @param object,x The result of [fitCauseSpecific()].
#' @param type The probability within one interval, or one unit of the time of `occasions`: of dying, by cause and in
#'   `"total"`; of surviving; of recapture; or that a death is reported.
#' @param newdata The variables that the formulas use. A number such as `Age` gives its factor too, and the reverse. By
#'   default, each combination at which some animal is known to have been alive.
#' @param level The confidence or credible level.
#' @param ... Not used.
#' @return A data frame: the variables, `cause` (for mortality and recovery), `estimate`, `se`, `lower`, `upper`. For a
#'   Bayesian fit these are the posterior mean, sd and quantiles. `plot()` returns a ggplot object.
#' @examples
#' fit <- fitCauseSpecific(simulateCauseSpecific(seed = 1), list(human = ~ I(Age > 0), natural = ~ I(Age == 0) + Age))
#' predict(fit, newdata = data.frame(Age = c(2, 10)))
#' plot(fit, pooled = poolCauses(fit))
#' @export
predict.causeSpecificFit <- function(object, type = c("mortality", "survival", "recapture", "recovery"), newdata = NULL,
                                     level = 0.95, ...) {
  checkNoDots(...)
  fit <- openEncounterFit(object)
  type <- checkChoice(type)
  level <- checkShare(level)
  newdata <- checkNewdata(newdata)
  tables <- lapply(processesFor(fit, type), predictProcess, fit, newdata, level)
  columns <- unique(unlist(lapply(tables, names)))
  result <- do.call(rbind, lapply(tables, function(table) replace(table, setdiff(columns, names(table)), NA)))
  if (type == "survival") {
    result <- result[result$cause == "total", ]
    result[c("estimate", "lower", "upper")] <- 1 - result[c("estimate", "upper", "lower")]
  }
  if (type %in% c("survival", "recapture")) result$cause <- NULL
  `rownames<-`(result, NULL)
}

processesFor <- function(fit, type) {
  processes <- Filter(function(process) process$part == sub("survival", "mortality", type), fit$processes)
  if (length(processes) == 0) refuse("This model has no recovery. Name the causes that can be reported in `recovery`.")
  processes
}

# Rows by causes. `eta` and `fixed` have an element for each cause.
linkChances <- function(link, eta, fixed) {
  rows <- length(eta[[1]])
  matrix(callCore("encounters.link", list(link = link, rows = rows, eta = as.double(unlist(eta)),
                                          fixed = unlist(lapply(fixed, rep_len, rows)))), rows)
}

# The rows at which some animal was alive. Those that differ only in their interval's length are one.
shownRows <- function(process) {
  known <- which(process$known > 0)
  if (is.null(process$spans)) return(known)
  known[distinctRows(flatColumns(c(takeRows(process$table, known), list(known * 0))))$first]
}

predictProcess <- function(process, fit, newdata, level) {
  known <- shownRows(process)
  formulas <- if (is.null(newdata)) {
    lapply(process$formulas, function(formula) {
      list(matrix = formula$matrix[known, , drop = FALSE], fixed = formula$fixed[known], slots = formula$slots)
    })
  } else {
    Map(formulaForNewData, process$formulas, names(process$formulas),
        MoreArgs = list(table = completeVariables(newdata, fit$model), fixed = fit$model$fixed[[process$part]]))
  }
  table <- newdata %||% takeRows(process$table, known)
  causes <- c(names(formulas), if (process$part == "mortality") "total")
  chancesAt <- function(eta) {
    chances <- linkChances(process$link, eta, lapply(formulas, `[[`, "fixed"))
    if (process$part == "mortality") cbind(chances, rowSums(chances)) else chances
  }
  intervals <- (if (fit$method == "ml") deltaIntervals else posteriorIntervals)(fit, formulas, chancesAt, level)
  undetermined <- which(!Reduce(`&`, lapply(formulas, function(formula) formula$determined %||% TRUE)))
  cautionOnUndetermined(undetermined)
  intervals[rep(seq_len(nrow(table)), length(causes)) %in% undetermined, ] <- NA
  if (onBoundary(fit)) intervals <- profileChances(intervals, fit, formulas, process$link, chancesAt, level)
  impossible <- which(intervals$estimate < -1e-9 | intervals$estimate > 1 + 1e-9)
  if (length(impossible) > 0) {
    caution("Beyond the data, the ", process$link, " link gives probabilities outside 0 to 1. Those are NA.")
    intervals[impossible, ] <- NA
  }
  cbind(besideResults(takeRows(table, rep(seq_len(nrow(table)), length(causes))), chanceColumns),
        cause = rep(causes, each = nrow(table)), intervals)
}

chanceColumns <- c("cause", "estimate", "se", "lower", "upper")

formulaForNewData <- function(formula, cause, table, fixed) {
  values <- fixedValues(table, fixed, cause)
  matrix <- matrix(0, nrow(table), length(formula$slots))
  determined <- rep(TRUE, nrow(table))
  if (anyNA(values)) {
    if (is.null(formula$recipe)) refuse("`newdata` must pick out one of the values in `fixed` for ", cause, ".")
    rows <- applyDesign(formula$recipe, table[is.na(values), , drop = FALSE])
    matrix[is.na(values), ] <- rows
    determined[is.na(values)] <- attr(rows, "determined")
  }
  list(matrix = matrix, fixed = values, slots = formula$slots, determined = determined)
}

deltaIntervals <- function(fit, formulas, chancesAt, level) {
  eta <- lapply(formulas, function(formula) as.vector(formula$matrix %*% fit$coefficients[formula$slots]))
  estimate <- as.vector(chancesAt(eta))
  gradients <- matrix(0, length(estimate), length(fit$labels))
  for (k in seq_along(formulas)) {
    moved <- function(step) chancesAt(replace(eta, k, list(eta[[k]] + step)))
    rows <- rep_len(seq_along(eta[[k]]), length(estimate))
    slots <- formulas[[k]]$slots
    slope <- as.vector(moved(1e-5) - moved(-1e-5)) / 2e-5
    gradients[, slots] <- gradients[, slots] + slope * formulas[[k]]$matrix[rows, ]
  }
  doubt <- doubtsAbout(gradients, fit$information)
  isFixed <- rowSums(gradients != 0) == 0 & estimate %in% c(0, 1, unlist(lapply(formulas, `[[`, "fixed"))) &
    rep_len(Reduce(`|`, lapply(formulas, function(formula) !is.na(formula$fixed))), length(estimate))
  inner <- pmin(pmax(estimate, 1e-12), 1 - 1e-12)
  se <- ifelse(doubt$flat | doubt$weak | (pmin(inner, 1 - inner) < 1e-7 & !isFixed), NA, sqrt(pmax(doubt$variance, 0)))
  reach <- stats::qnorm((1 + level) / 2) * se / (inner * (1 - inner))
  bound <- function(sign) ifelse(isFixed, estimate, stats::plogis(stats::qlogis(inner) + sign * reach))
  data.frame(estimate, se, lower = bound(-1), upper = bound(1))
}

posteriorIntervals <- function(fit, formulas, chancesAt, level) {
  rows <- nrow(formulas[[1]]$matrix)
  checkCells(4 * as.double(rows) * nrow(fit$draws) * length(formulas), "The predictions' draws", "Give fewer rows.")
  predictors <- lapply(formulas, function(formula) formula$matrix %*% t(fit$draws[, formula$slots, drop = FALSE]))
  chances <- chancesAt(predictors)
  table <- do.call(rbind, apply(chances, 2, function(chance) summariseDraws(t(matrix(chance, rows)), level)))
  stats::setNames(table, c("estimate", "se", "lower", "upper"))
}

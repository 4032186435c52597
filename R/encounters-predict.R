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
#' @param draws `TRUE` for a long table of the draws, with `.draw` and `value` in place of their summary. A
#'   maximum-likelihood fit gives 4,000 draws from its normal approximation on the logit scale, the same ones in every
#'   call. They match the delta method's intervals, so a draw's causes add up to its total only roughly.
#' @inheritParams predict.spatialFit
#' @return A data frame: the variables, `cause` (for mortality and recovery), `estimate`, `se`, `lower`, `upper`. For a
#'   Bayesian fit these are the posterior mean, sd and quantiles. `plot()` returns a ggplot object.
#' @examples
#' fit <- fitCauseSpecific(simulateCauseSpecific(seed = 1), list(human = ~ I(Age > 0), natural = ~ I(Age == 0) + Age))
#' predict(fit, newdata = data.frame(Age = c(2, 10)))
#' plot(fit, pooled = poolCauses(fit))
#' @export
predict.causeSpecificFit <- function(object, type = c("mortality", "survival", "recapture", "recovery"), newdata = NULL,
                                     level = 0.95, ..., draws = FALSE, average = FALSE) {
  checkNoDots(...)
  fit <- openEncounterFit(object)
  type <- checkChoice(type)
  level <- levelUnlessDraws(level, draws)
  newdata <- checkNewdata(newdata)
  tables <- lapply(processesFor(fit, type), predictProcess, fit, newdata, level, checkFlag(average))
  columns <- unique(unlist(lapply(tables, names)))
  result <- do.call(rbind, lapply(tables, function(table) replace(table, setdiff(columns, names(table)), NA)))
  if (type == "survival") {
    result <- result[result$cause == "total", ]
    if (draws) result$value <- 1 - result$value else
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

predictProcess <- function(process, fit, newdata, level, average) {
  rows <- predictedRows(process, fit, newdata, average)
  formulas <- rows$formulas
  causes <- c(names(formulas), if (process$part == "mortality") "total")
  chancesAt <- function(eta) {
    chances <- linkChances(process$link, eta, lapply(formulas, `[[`, "fixed"))
    if (process$part == "mortality") cbind(chances, rowSums(chances)) else chances
  }
  summary <- (if (fit$method == "ml") deltaIntervals else posteriorIntervals)(fit, rows, chancesAt, level %||% 0.95)
  intervals <- summary$intervals
  isDetermined <- Reduce(`&`, lapply(formulas, function(formula) formula$determined %||% TRUE))
  undetermined <- which(rows$mean(as.double(!isDetermined)) > 0)
  cautionOnUndetermined(undetermined)
  key <- rep(seq_len(nrow(rows$keys)), length(causes))
  intervals[key %in% undetermined, ] <- NA
  if (onBoundary(fit) && !average && !is.null(level)) {
    intervals <- profileChances(intervals, fit, formulas, process$link, chancesAt, level)
  }
  intervals <- withoutImpossible(intervals, process$link)
  keys <- cbind(besideResults(takeRows(rows$keys, key), chanceColumns), cause = rep(causes, each = nrow(rows$keys)))
  if (!is.null(level)) return(cbind(keys, intervals))
  values <- summary$draws()
  values[, is.na(intervals$se)] <- NA
  drawsTable(keys, values)
}

# The `keys` of a prediction, the design rows of its `formulas`, and the `mean` that takes those rows to the keys.
predictedRows <- function(process, fit, newdata, average) {
  known <- shownRows(process)
  keys <- newdata %||% takeRows(process$table, known)
  rows <- list(keys = keys, table = keys, mean = identity)
  if (average) {
    histories <- fit$histories
    recipes <- Filter(length, lapply(process$formulas, `[[`, "recipe"))
    rows <- averagingTable(keys, !is.null(newdata), histories$strata,
                           sumsBy(histories$count, histories$stratum, nrow(histories$strata)), recipes)
  }
  rows$formulas <- if (is.null(newdata) && identical(names(rows$keys), names(keys))) {
    rows[c("keys", "mean")] <- list(keys, identity)
    lapply(process$formulas, function(formula) {
      list(matrix = formula$matrix[known, , drop = FALSE], fixed = formula$fixed[known], slots = formula$slots)
    })
  } else {
    Map(formulaForNewData, process$formulas, names(process$formulas),
        MoreArgs = list(table = completeVariables(rows$table, fit$model), fixed = fit$model$fixed[[process$part]]))
  }
  rows
}

withoutImpossible <- function(intervals, link) {
  impossible <- which(intervals$estimate < -1e-9 | intervals$estimate > 1 + 1e-9)
  if (length(impossible) > 0) {
    caution("Beyond the data, the ", link, " link gives probabilities outside 0 to 1. Those are NA.")
    intervals[impossible, ] <- NA
  }
  intervals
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

# The `intervals` of the keys of each cause in turn, and a function that gives their `draws`.
deltaIntervals <- function(fit, rows, chancesAt, level) {
  formulas <- rows$formulas
  eta <- lapply(formulas, function(formula) as.vector(formula$matrix %*% fit$coefficients[formula$slots]))
  estimate <- as.vector(chancesAt(eta))
  gradients <- matrix(0, length(estimate), length(fit$labels))
  for (k in seq_along(formulas)) {
    moved <- function(step) chancesAt(replace(eta, k, list(eta[[k]] + step)))
    slots <- formulas[[k]]$slots
    slope <- as.vector(moved(1e-5) - moved(-1e-5)) / 2e-5
    each <- rep_len(seq_along(eta[[k]]), length(slope))
    gradients[, slots] <- gradients[, slots] + slope * formulas[[k]]$matrix[each, ]
  }
  isFixed <- rowSums(gradients != 0) == 0 & estimate %in% c(0, 1, unlist(lapply(formulas, `[[`, "fixed"))) &
    rep_len(Reduce(`|`, lapply(formulas, function(formula) !is.na(formula$fixed))), length(estimate))
  meanOf <- function(values) as.vector(rows$mean(matrix(values, length(eta[[1]]))))
  estimate <- meanOf(estimate)
  isFixed <- meanOf(as.double(!isFixed)) == 0
  gradients <- matrix(meanOf(gradients), length(estimate))
  doubt <- doubtsAbout(gradients, fit$information)
  inner <- pmin(pmax(estimate, 1e-12), 1 - 1e-12)
  se <- ifelse(doubt$flat | doubt$weak | (pmin(inner, 1 - inner) < 1e-7 & !isFixed), NA, sqrt(pmax(doubt$variance, 0)))
  reach <- stats::qnorm((1 + level) / 2) * se / (inner * (1 - inner))
  bound <- function(sign) ifelse(isFixed, estimate, stats::plogis(stats::qlogis(inner) + sign * reach))
  # Normal on the logit of each probability, as the intervals are. Normal coefficients would leave a curved ridge.
  draws <- function() {
    checkCells(4000 * as.double(length(estimate)), "The predictions' draws", "Give fewer rows.")
    logits <- tcrossprod(gradients / (inner * (1 - inner)), normalErrors(fit, 4000)) + stats::qlogis(inner)
    t(replace(stats::plogis(logits), isFixed, estimate[isFixed]))
  }
  list(intervals = data.frame(estimate, se, lower = bound(-1), upper = bound(1)), draws = draws)
}

posteriorIntervals <- function(fit, rows, chancesAt, level) {
  count <- nrow(rows$formulas[[1]]$matrix)
  checkCells(4 * as.double(count) * nrow(fit$draws) * length(rows$formulas), "The predictions' draws",
             "Give fewer rows.")
  chances <- chancesAt(lapply(rows$formulas, function(formula) {
    tcrossprod(formula$matrix, fit$draws[, formula$slots, drop = FALSE])
  }))
  values <- do.call(cbind, lapply(seq_len(ncol(chances)), function(k) t(rows$mean(matrix(chances[, k], count)))))
  list(intervals = stats::setNames(summariseDraws(values, level), chanceColumns[-1]), draws = function() values)
}

# Draws by coefficients, of their errors, in opposite pairs. The seed is fixed, so that results can be combined.
normalErrors <- function(fit, count) {
  spread <- eigen(fit$information$covariance, symmetric = TRUE)
  normals <- withSeed(1, matrix(stats::rnorm(count / 2 * length(spread$values)), count / 2))
  rbind(normals, -normals) %*% (t(spread$vectors) * sqrt(pmax(spread$values, 0)))
}

# The checks of capture models. A step is one interval in which released animals await their next encounter: its
# `occasion` of release, whether they were marked then (`isNew`), its `lag`, and the number `waiting`. Given the steps
# before, its encounters are binomial, so all counts are uncorrelated.

# `observed` is steps by kinds of encounter, recaptures first. Each kind is taken among those that the earlier ones
# left.
waitingByKind <- function(steps, observed) steps$waiting - earlierKinds(observed)

earlierKinds <- function(values) values %*% upper.tri(diag(ncol(values)))

chancesByKind <- function(chances) pmin(pmax(chances / pmax(1 - earlierKinds(chances), 1e-12), 0), 1)

# Sums steps into the cells of an m-array that keeps new animals apart. `chances` is steps by kinds.
mArrayOf <- function(steps, observed) {
  keys <- distinctRows(steps[c("occasion", "lag", "isNew")])
  cells <- takeRows(steps[c("occasion", "lag", "isNew")], rep(keys$first, ncol(observed)))
  cells$kind <- rep(seq_len(ncol(observed)), each = length(keys$first))
  waiting <- waitingByKind(steps, observed)
  sums <- function(values) as.vector(rowsum(values, keys$index))
  list(cells = cells, observed = sums(observed), expected = function(chances) sums(waiting * chancesByKind(chances)),
       variance = function(chances) sums(waiting * chancesByKind(chances) * (1 - chancesByKind(chances))))
}

# Runs of cells, each with enough variance for a normal approximation.
pooledRuns <- function(variance, least = 4) {
  class <- integer(length(variance))
  current <- 1L
  gathered <- 0
  for (k in seq_along(variance)) {
    class[k] <- current
    gathered <- gathered + variance[k]
    if (gathered >= least) {
      current <- current + 1L
      gathered <- 0
    }
  }
  pmin(class, max(current - 1L, 1L))
}

# `advice` has an element for each check. That of the m-array is a function of its c-hat.
mArrayChecks <- function(cells, comparison, times, advice, cHat = 1) {
  inflated <- function(counts) replace(counts, "variance", list(cHat * counts$variance))
  keys <- distinctRows(cells[c("kind", "occasion", "lag")])
  whole <- pooled(comparison, keys$index)
  whole <- pooled(whole, pooledRuns(whole$variance))
  discrepancy <- discrepancyOf(replace(whole, "shifts", list(whole$shifts / sqrt(cHat))))
  estimate <- if (sum(discrepancy$left) >= 0.5) discrepancy$statistic / sum(discrepancy$left) else NA_real_
  occasions <- sort(unique(cells$occasion))
  byClass <- function(check, class, labels, axis) {
    class <- replace(class, cells$kind > 1 | comparison$variance < 1e-10, NA)
    present <- sort(unique(class))
    if (length(present) < 2) return(NULL)
    counts <- pooled(comparison, class)
    # Too sparse a class would be no test.
    firm <- counts$variance >= 2
    if (sum(firm) < 2) return(NULL)
    newCheck(check, inflated(pooled(counts, ifelse(firm, seq_along(firm), NA))), labels[present[firm]], axis,
             advice[[check]])
  }
  list(
    c(newCheck("m-array", inflated(whole), format(times[occasions], trim = TRUE), "occasion of release",
               advice[["m-array"]](estimate), shown = inflated(pooled(comparison, match(cells$occasion, occasions)))),
      cHat = estimate),
    byClass("trap response", pmin(cells$lag, 3), c("1", "2", "3 or more"), "occasions until recaptured"),
    byClass("transients", 2 - cells$isNew, c("newly marked", "seen before"), "animal that was recaptured")
  )
}

mostCheckedSteps <- 3e5

#' @export
fitChecksOf.causeSpecificFit <- function(fit) { # nolint: object_name_linter.
  waits <- encounterSteps(fit)
  mArray <- mArrayOf(waits$steps, waits$observed)
  request <- encounterRequest(fit, diag(length(fit$labels)))
  chancesAt <- function(coefficients) {
    byCell <- matrix(callCore("encounters.events", c(request, list(point = as.double(coefficients)))),
                     sum(fit$cells$cells))
    nextEncounterChances(waits$steps, pmin(pmax(byCell, 0), 1))
  }
  expectedAt <- function(coefficients) mArray$expected(chancesAt(coefficients))
  if (fit$method == "ml") {
    expected <- linearised(expectedAt, fit$coefficients, fit$information$covariance, FALSE)
    variance <- mArray$variance(chancesAt(fit$coefficients))
  } else {
    # The draws themselves, since a posterior that its prior holds together is far from normal.
    draws <- fit$draws[spacedDraws(fit, min(200, max(50, 3e6 / nrow(waits$steps)))), , drop = FALSE]
    expected <- drawnCounts(t(matrix(apply(draws, 1, expectedAt), ncol = nrow(draws))))
    variance <- mArray$variance(Reduce(`+`, lapply(evenlySpread(seq_len(nrow(draws)), 10), function(row) {
      chancesAt(draws[row, ]) / 10
    })))
  }
  comparison <- c(expected, list(observed = mArray$observed, variance = variance))
  times <- fit$model[["occasions"]] %||% (fit$model$firstOccasion + seq_len(fit$histories$occasions) - 1)
  mArrayChecks(mArray$cells, comparison, times, encounterAdvice(fit), fit$model$cHat)
}

encounterAdvice <- function(fit) {
  widen <- function(cHat) {
    if (!isTRUE(cHat > fit$model$cHat)) return(NULL)
    if (any(isRandomColumn(fit$labels))) return(NULL)
    paste0(" Or widen the intervals with ",
           updateCall(paste0(if (fit$method == "bayes") "method = \"ml\", ", "cHat = ", format(signif(cHat, 2)))), ".")
  }
  hasTransients <- any(grepl("Time == Cohort|Cohort == Time", vapply(fit$model$mortality, deparse1, "")))
  list(
    "m-array" = function(cHat) {
      parts <- c("mortality", if (!isTRUE(fit$data[["knownFate"]][1])) c("recapture", "recovery"))
      ways <- additionsTo(Filter(length, fit$model[parts]), c("time", "Age"))
      paste0(ratesVary, " ", tryingAdvice(ways, "another covariate"), widen(cHat))
    },
    "trap response" = paste0(trapResponse, ", or ", if (fit$model$cHat > 1) "raise" else "set", " `cHat`."),
    transients = paste(newcomersDiffer, if (hasTransients) "Try a covariate in `recapture`." else
      tryingAdvice("mortality = ~ . + I(Time == Cohort)"))
  )
}

ratesVary <- "Rates vary more than the formulas allow."

trapResponse <- paste("Being caught seems to change the chance of being caught next, or animals differ in it. No",
                      "formula expresses the first: try a covariate in `recapture`")

newcomersDiffer <- "Newly marked animals return at another rate than the rest."

# A step for each cell in which animals were released, and each lag up to the study's end.
encounterSteps <- function(fit) {
  histories <- fit$histories
  history <- rep(seq_along(histories$length), histories$length)
  met <- which(histories$events > 0)
  # A release is the marking, or a recapture after which the animal was let go.
  at <- c(integer(length(histories$length)), sequence(histories$length)[met])
  events <- data.frame(history = c(seq_along(histories$length), history[met]), at,
                       kind = c(rep(1L, length(histories$length)), histories$events[met]))
  events <- takeRows(events, order(events$history, events$at))
  isLast <- c(diff(events$history) != 0, TRUE)
  stratum <- histories$stratum[events$history]
  releases <- data.frame(cell = fit$cells$firstCell[stratum] + events$at, lags = fit$cells$cells[stratum] - events$at,
                         occasion = histories$strata$.first[stratum] + events$at, isNew = events$at == 0,
                         count = histories$count[events$history], lag = replace(c(diff(events$at), NA), isLast, NA),
                         kind = c(events$kind[-1], NA))
  releases <- recordsWhere(releases, events$kind == 1 & releases$lags > 0 &
                             !(isLast & histories$removed[events$history]))
  first <- which(!duplicated(releases$cell))
  first <- evenlySpread(first, length(first) * mostCheckedSteps / sum(releases$lags[first]))
  types <- takeRows(releases, first)
  releases$type <- match(releases$cell, types$cell)
  stepsOf(recordsWhere(releases, !is.na(releases$type)), types, 1 + length(fit$model$mortality))
}

# `releases` has each one's `type` and `count`, and the `lag` and `kind` of its next encounter. `types` has their
# `lags`.
stepsOf <- function(releases, types, kinds) {
  steps <- takeRows(types[setdiff(names(types), c("count", "lag", "kind"))], rep(seq_len(nrow(types)), types$lags))
  steps$type <- rep(seq_len(nrow(types)), types$lags)
  steps$lag <- sequence(types$lags)
  start <- cumsum(c(0, types$lags))
  met <- which(releases$lag <= types$lags[releases$type])
  place <- start[releases$type[met]] + releases$lag[met] + (releases$kind[met] - 1) * nrow(steps)
  observed <- matrix(sumsBy(releases$count[met], place, nrow(steps) * kinds), nrow(steps))
  gone <- c(0, cumsum(rowSums(observed)))
  steps$waiting <- sumsBy(releases$count, releases$type, nrow(types))[steps$type] - gone[seq_len(nrow(steps))] +
    gone[start[steps$type] + 1]
  list(steps = steps, observed = observed)
}

# `byCell` has a living animal's chances of being missed, recaptured, and recovered dead of each cause.
nextEncounterChances <- function(steps, byCell) {
  chances <- byCell[steps$cell + steps$lag - 1, , drop = FALSE]
  alive <- rep(1, nrow(steps))
  unseen <- 1 - rowSums(chances[, -1, drop = FALSE])
  for (rows in split(seq_len(nrow(steps)), steps$lag)[-1]) {
    before <- rows - 1
    alive[rows] <- alive[before] * chances[before, 1] / pmax(1 - alive[before] * (1 - unseen[before]), 1e-12)
  }
  alive * chances[, -1, drop = FALSE]
}

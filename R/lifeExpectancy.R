#' Life expectancy and the shape of lifespans
#'
#' Integrals of survival S, taken by quadrature at each draw. Life expectancy e is the integral of S, the life that
#' remains at `age`. Entropy H is that of -S log S, over e. Lifespan equality is -log H. The Gini coefficient is 1
#' minus the integral of S squared over e. Where survival never reaches 0 in some draw, all four are `NA`, with a
#' warning.
#'
#' A cause-specific fit has a chance of dying in each whole unit of age. Its life table runs over the ages that were
#' watched. For its life expectancy, deaths fall in the middle of their class, and the oldest class's mortality holds
#' from then on. Its other covariates, and any `time`, go in `newdata`.
#'
#' @param fit The result of [fitDispersal()] or [fitCompetingRisks()]; or, but for `lifespanMeasures()`, of
#'   [fitCauseSpecific()].
#' @param age The age from which life is counted. By default the fit's `startAge`. With several, the result has an
#'   `age` column.
#' @inheritParams predict.dispersalFit
#' @return A data frame: `sex`, the group columns, `mean`, `sd`, `lower`, `upper`. `lifespanMeasures()` has a row for
#'   each `measure`: `"lifeExpectancy"`, `"entropy"`, `"equality"` and `"gini"`. With `draws = TRUE`, a draw whose
#'   survival never reaches 0 is `NA`.
#' @examples
#' fit <- fitDispersal(simulatedLions, minDispersalAge = 1.75, seed = 1)
#' lifeExpectancy(fit)
#' lifespanMeasures(fit, age = 2)
#' @export
lifeExpectancy <- function(fit, age = NULL, newdata = NULL, level = 0.95, where = c("cohort", "home", "away"),
                           draws = FALSE, average = FALSE, without = NULL) {
  where <- checkChoice(where)
  level <- levelUnlessDraws(level, draws)
  if (isByOccasion(fit, where, without)) {
    return(asResult(encounterExpectancy(openFit(fit), age, newdata, level, average)))
  }
  table <- lifespanTable(fit, age, newdata, level, where, average, "lifeExpectancy", without)
  table[names(table) != "measure"]
}

#' @rdname lifeExpectancy
#' @export
lifespanMeasures <- function(fit, age = NULL, newdata = NULL, level = 0.95, where = c("cohort", "home", "away"),
                             draws = FALSE, average = FALSE, without = NULL) {
  where <- checkChoice(where)
  lifespanTable(fit, age, newdata, levelUnlessDraws(level, draws), where, average, lifespanNames, without)
}

lifespanTable <- function(fit, age, newdata, level, where, average, measures, without) {
  fit <- openDispersalFit(openAgedFit(fit))
  ages <- checkAges(age %||% fit$settings$startAge, fit$settings, "age")
  noteOwnMeans(fit, newdata, average)
  keys <- data.frame(age = rep(ages, each = length(measures)), measure = measures)
  at <- rep(seq_along(ages), each = length(measures))
  columns <- if (is.null(level)) "value" else c("mean", "sd", "lower", "upper")
  profiles <- profilesOf(fit, newdata, where = where, average = average, without = without)
  withDoubts(NULL, beyondRecordsDoubt(profiles$requests, tolower(sexLabels[profiles$labels$sex]), max(ages)))
  table <- byProfile(profiles, function(request) {
    all <- curveDraws(request, "lifespan", ages)
    values <- all[, at + length(ages) * (match(keys$measure, lifespanNames) - 1), drop = FALSE]
    resultTable(keys, replace(values, is.infinite(all[, at]), Inf), level, columns)
  })
  table <- withoutEndlessLives(table, columns)
  if (length(ages) == 1) table$age <- NULL
  asResult(table)
}

withoutEndlessLives <- function(table, columns) {
  endless <- is.infinite(table[[columns[1]]])
  if (!any(endless)) return(table)
  withDoubts(NULL, endlessSurvival(tolower(sexLabels[unique(table$sex[endless])])))
  table[endless, columns] <- NA_real_
  table
}

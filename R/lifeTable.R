#' A life table
#'
#' @inheritParams lifeExpectancy
#' @param width The width of each age class.
#' @return A data frame with a row for each sex, group and age class, until 99% of the cohort is dead. `px` is the
#'   chance of surviving the class, `qx` of dying in it, `lx` of living from `startAge` to its start, and `ex` is life
#'   expectancy at its start. Each has a credible interval, as in `pxLower` and `pxUpper`. With `draws = TRUE`
#'   there is a row for each `.draw` too, and no intervals.
#' @examples
#' fit <- fitDispersal(simulatedLions, minDispersalAge = 1.75, seed = 1)
#' lifeTable(fit, width = 4)
#' @export
lifeTable <- function(fit, width = 1, newdata = NULL, level = 0.95, where = c("cohort", "home", "away"), draws = FALSE,
                      average = FALSE, without = NULL) {
  where <- checkChoice(where)
  width <- checkPositive(width)
  level <- levelUnlessDraws(level, draws)
  fit <- openAgedFit(fit)
  if (isByOccasion(fit, where, without)) return(asResult(encounterLifeTable(fit, width, newdata, level, average)))
  noteOwnMeans(fit, newdata, average)
  profiles <- profilesOf(fit, newdata, where = where, average = average, without = without)
  withDoubts(NULL, beyondRecordsDoubt(profiles$requests, stratumNames(fit, profiles), fit$settings$startAge))
  table <- byProfile(profiles, function(request) {
    oldest <- ageWhenDead(request, 0.99)
    if ((oldest - fit$settings$startAge) / width > 1e4) {
      refuse("`width` = ", format(width), " makes over 10,000 age classes. Widen it.")
    }
    ages <- seq(fit$settings$startAge, oldest, by = width)
    lx <- curveOf(request, "survival", ages, level)
    px <- curveOf(request, "intervalSurvival", ages, level, width = width)
    ex <- curveOf(request, "expectancy", ages, level)
    if (draws) return(data.frame(lx[c("age", ".draw")], lx = lx$value, px = px$value, qx = 1 - px$value, ex = ex$value))
    stats::setNames(cbind(lx, px[-1], 1 - px[c("mean", "upper", "lower")], ex[-1]),
                    c("age", t(matrix(lifeTableColumns, 4))))
  })
  asResult(withoutEndlessLives(table, if (draws) "ex" else c("ex", "exLower", "exUpper")))
}

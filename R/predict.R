#' Curves over age from a dispersal fit
#'
#' @param object The result of [fitDispersal()].
#' @param type The curve: the hazard of death (`"mortality"`), survival from `startAge` (`"survival"`), the density
#'   of age at death (`"density"`), the density of age at natal or secondary dispersal (`"dispersal"`,
#'   `"secondaryDispersal"`), the juvenile, constant and senescent parts of the hazard (`"components"`), or a native's
#'   chance of being alive and still in the study area (`"presence"`). For sighting histories, `"recapture"` gives the
#'   chance of a sighting at each `time`, with the variables of its formula in place of sex, group and age.
#'   `"season"` and `"time"` give the factor on the hazard for each `day` or `Year`: see [formulas].
#'   With `causes`, `"causes"` gives the hazard of each, and `"incidence"` the chance of having died of it, with a
#'   column `cause`. Both are 0 for a cause that does not strike that sex.
#' @param without Names of `causes`, or `"other"`, whose hazards are removed while the others stay as they are. So the
#'   animals that such a cause spares are taken to be no frailer than the rest: there is no compensation.
#' @param ages Ages on the animals' own scale. By default 101 of them, up to where 95% of each cohort is dead.
#' @param newdata A data frame of covariate values, and optionally `sex` and group columns. Each row stands for every
#'   sex and group that it does not rule out. Without it, curves are for a typical animal: see [formulas]. That
#'   animal has each numeric covariate's mean over all sexes and groups. But if that lies outside the central 95% of one
#'   of them, as with mass where males are much the heavier, each sex and group has its own mean.
#'   With `episodes`, rows with `fromAge` give a path along which values change; a column `path` tells several apart.
#' @param level The probability inside each central credible interval.
#' @param where Matters only under `outsideRisk`. `"cohort"` is a whole birth cohort, leavers included. `"home"` is an
#'   animal that never leaves, and `"away"` one that has left. A sex that does not disperse has one curve for all three.
#' @param ... Not used.
#' @param draws `TRUE` for a long table of the draws, with `.draw` and `value` in place of their summary.
#' @param average `TRUE` for the plain mean of each curve over the sex's and group's own animals, in place of the
#'   typical animal's curve. Each sexed animal counts once, with its random effects and its covariates at entry. What
#'   `newdata` gives is set for all of them. A mean hazard is not the hazard of the mean survival, since frail animals
#'   die first. For that reason a life table's `px` and `ex`, and life expectancy at a later age, are means over those
#'   still alive.
#' @return A data frame: `sex`, the group columns, the columns of `newdata`, `age`, `mean`, `lower`, `upper`, and for
#'   `"components"` also `component`. With `stayers`, the area under the density of natal dispersal is the share that
#'   leaves. With `arrivals = "own"`, `"dispersal"` has both densities, and `move` is `"leaving"` or `"arrival"`.
#' @examples
#' fit <- fitDispersal(simulatedLions, minDispersalAge = 1.75, seed = 1)
#' predict(fit, "survival", ages = c(1, 5, 10))
#' @export
predict.dispersalFit <- function(object,
                                 type = c("mortality", "survival", "density", "dispersal", "components",
                                          "secondaryDispersal", "presence", "recapture", "season", "time",
                                          "causes", "incidence"),
                                 ages = NULL, newdata = NULL, level = 0.95, where = c("cohort", "home", "away"), ...,
                                 draws = FALSE, average = FALSE, without = NULL) {
  checkNoDots(...)
  fit <- openDispersalFit(object)
  type <- checkChoice(type)
  level <- levelUnlessDraws(level, draws)
  where <- checkChoice(where)
  checkTypeWithCauses(fit, type, without)
  if (type %in% c("dispersal", "secondaryDispersal")) return(predictMoves(fit, type, ages, newdata, level, average))
  if (type %in% calendarTypes) return(predictCalendar(fit, type, newdata, level))
  if (type == "recapture") return(predictRecapture(fit, newdata, level, average))
  if (!is.null(ages)) checkAges(ages, fit$settings)
  if (type == "presence" && where == "away") refuse("\"presence\" is a native's at home. Leave out `where`.")
  byProfile(profilesOf(fit, newdata, where = where, average = average, without = without), function(request) {
    curvesOfType(request, type, ages %||% defaultAges(request), level)
  })
}

curvesOfType <- function(request, type, at, level) {
  if (type == "causes") return(causeCurves(request, at, level))
  if (type == "incidence") return(incidenceCurves(list(request), allCauses(request$settings), at, level))
  if (type != "components") return(curveOf(request, type, at, level))
  components <- hazardOf(request$settings)$components
  named <- lapply(seq_along(namedCauses(request$settings)), function(k) {
    cbind(curveOf(request, "mortality", at, level, cause = 1 + k), component = namedCauses(request$settings)[k])
  })
  do.call(rbind, c(lapply(seq_along(components), function(k) {
    cbind(curveOf(request, "mortality", at, level, component = k), component = components[k])
  }), named))
}

predictMoves <- function(fit, type, ages, newdata, level, average) {
  if (!is.null(ages)) checkAges(ages, list(startAge = 0))
  moves <- if (type == "dispersal") c(leaving = "natal", arrival = "arrival") else c(leaving = "secondary")
  moves <- Filter(function(move) fitsMove(fit, move), moves)
  if (length(moves) == 0) {
    refuse("This fit has no such dispersal to predict. Check `minDispersalAge`, `dispersingSex` and `secondary`.")
  }
  do.call(rbind, lapply(names(moves), function(move) {
    table <- byProfile(profilesOf(fit, newdata, moves[[move]], "home", average), function(request) {
      if (hasMove(request)) curveOf(request, "dispersal", ages %||% defaultAges(request), level)
    })
    if (type == "dispersal" && hasOwnArrivals(fit$settings)) cbind(table, move) else table
  }))
}

#' Curves over age from a dispersal fit
#'
#' @param object The result of [fitDispersal()].
#' @param type The curve: the hazard of death (`"mortality"`), survival from `startAge` (`"survival"`), the density
#'   of age at death (`"density"`), the density of age at natal or secondary dispersal (`"dispersal"`,
#'   `"secondaryDispersal"`), the juvenile, constant and senescent parts of the hazard (`"components"`), or a native's
#'   chance of being alive and still in the study area (`"presence"`). For sighting histories, `"recapture"` gives the
#'   chance of a sighting at each `time`, with the variables of its formula in place of sex, group and age.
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
#' @return A data frame: `sex`, the group columns, the columns of `newdata`, `age`, `mean`, `lower`, `upper`, and for
#'   `"components"` also `component`. With `stayers`, the area under the density of natal dispersal is the share that
#'   leaves. With `arrivals = "own"`, `"dispersal"` has both densities, and `move` is `"leaving"` or `"arrival"`.
#' @examples
#' fit <- fitDispersal(simulatedLions, minDispersalAge = 1.75, seed = 1)
#' predict(fit, "survival", ages = c(1, 5, 10))
#' @export
predict.dispersalFit <- function(object,
                                 type = c("mortality", "survival", "density", "dispersal", "components",
                                          "secondaryDispersal", "presence", "recapture"),
                                 ages = NULL, newdata = NULL, level = 0.95, where = c("cohort", "home", "away"), ...) {
  checkNoDots(...)
  fit <- openDispersalFit(object)
  type <- checkChoice(type)
  level <- checkShare(level)
  where <- checkChoice(where)
  if (type %in% c("dispersal", "secondaryDispersal")) return(predictMoves(fit, type, ages, newdata, level))
  if (type == "recapture") return(predictRecapture(fit, newdata, level))
  if (!is.null(ages)) checkAges(ages, fit$settings)
  if (type == "presence" && where == "away") refuse("\"presence\" is a native's at home. Leave out `where`.")
  byProfile(profilesOf(fit, newdata, where = where), function(request) {
    at <- ages %||% defaultAges(request)
    if (type != "components") return(curveOf(request, type, at, level))
    components <- hazardOf(fit$settings)$components
    do.call(rbind, lapply(seq_along(components), function(k) {
      cbind(curveOf(request, "component", at, level, component = k), component = components[k])
    }))
  })
}

predictMoves <- function(fit, type, ages, newdata, level) {
  if (!is.null(ages)) checkAges(ages, list(startAge = 0))
  gammas <- if (type == "dispersal") c(leaving = "natal", arrival = "arrival") else c(leaving = "secondary")
  gammas <- gammas[paste0(gammas, "Shape") %in% fit$parameters$name]
  if (length(gammas) == 0) {
    refuse("This fit has no such dispersal to predict. Check `minDispersalAge`, `dispersingSex` and `secondary`.")
  }
  do.call(rbind, lapply(names(gammas), function(move) {
    table <- byProfile(profilesOf(fit, newdata, gammas[[move]], "home"), function(request) {
      if (!is.null(request$gamma)) curveOf(request, "dispersal", ages %||% defaultAges(request), level)
    })
    if (type == "dispersal" && hasOwnArrivals(fit$settings)) cbind(table, move) else table
  }))
}

#' Life expectancy and the shape of lifespans
#'
#' Integrals of survival S, taken by quadrature at each draw. Life expectancy e is the integral of S, the life that
#' remains at `age`. Entropy H is that of -S log S, over e. Lifespan equality is -log H. The Gini coefficient is 1
#' minus the integral of S squared over e. Where survival never reaches 0 in some draw, all four are `NA`, with a
#' warning.
#'
#' @param fit The result of [fitDispersal()].
#' @param age The age from which life is counted. By default the fit's `startAge`. With several, the result has an
#'   `age` column.
#' @inheritParams predict.dispersalFit
#' @return A data frame: `sex`, the group columns, `mean`, `sd`, `lower`, `upper`. `lifespanMeasures()` has a row for
#'   each `measure`: `"lifeExpectancy"`, `"entropy"`, `"equality"` and `"gini"`.
#' @examples
#' fit <- fitDispersal(simulatedLions, minDispersalAge = 1.75, seed = 1)
#' lifeExpectancy(fit)
#' lifespanMeasures(fit, age = 2)
#' @export
lifeExpectancy <- function(fit, age = NULL, newdata = NULL, level = 0.95, where = c("cohort", "home", "away")) {
  where <- checkChoice(where)
  table <- summariseLifespans(fit, age, newdata, level, where, "lifeExpectancy")
  table[names(table) != "measure"]
}

#' @rdname lifeExpectancy
#' @export
lifespanMeasures <- function(fit, age = NULL, newdata = NULL, level = 0.95, where = c("cohort", "home", "away")) {
  where <- checkChoice(where)
  summariseLifespans(fit, age, newdata, level, where, c("lifeExpectancy", "entropy", "equality", "gini"))
}

summariseLifespans <- function(fit, age, newdata, level, where, measures) {
  fit <- openDispersalFit(fit)
  ages <- checkAges(age %||% fit$settings$startAge, fit$settings, "age")
  noteOwnMeans(fit, newdata)
  table <- byProfile(profilesOf(fit, newdata, where = where), function(request) {
    do.call(rbind, lapply(ages, function(age) {
      draws <- lifespanDraws(request, age)
      summary <- summariseDraws(draws[, measures], level)
      if (any(is.infinite(draws[, 1]))) summary[] <- Inf
      data.frame(age = age, measure = measures, summary)
    }))
  })
  table <- withoutEndlessLives(table, c("mean", "sd", "lower", "upper"))
  if (length(ages) == 1) table$age <- NULL
  table
}

lifespanDraws <- function(request, age) {
  unknown <- anyNA(request$logRisk)
  if (unknown) request$logRisk[] <- 0
  do.call(cbind, callCore("hazard.lifespan", c(request, age = as.double(age)))) * if (unknown) NA else 1
}

withoutEndlessLives <- function(table, columns) {
  endless <- is.infinite(table[[columns[1]]])
  if (!any(endless)) return(table)
  withDoubts(NULL, endlessSurvival(tolower(sexLabels[unique(table$sex[endless])])))
  table[endless, columns] <- NA_real_
  table
}

#' A life table from a dispersal fit
#'
#' @inheritParams lifeExpectancy
#' @param width The width of each age class.
#' @return A data frame with a row for each sex, group and age class, until 99% of the cohort is dead. `px` is the
#'   chance of surviving the class, `qx` of dying in it, `lx` of living from `startAge` to its start, and `ex` is life
#'   expectancy at its start. Each has a credible interval, as in `pxLower` and `pxUpper`.
#' @examples
#' fit <- fitDispersal(simulatedLions, minDispersalAge = 1.75, seed = 1)
#' lifeTable(fit, width = 4)
#' @export
lifeTable <- function(fit, width = 1, newdata = NULL, level = 0.95, where = c("cohort", "home", "away")) {
  where <- checkChoice(where)
  fit <- openDispersalFit(fit)
  width <- checkPositive(width)
  level <- checkShare(level)
  noteOwnMeans(fit, newdata)
  table <- byProfile(profilesOf(fit, newdata, where = where), function(request) {
    oldest <- ageWhenDead(request, 0.99)
    if ((oldest - fit$settings$startAge) / width > 1e4) {
      refuse("`width` = ", format(width), " makes over 10,000 age classes. Widen it.")
    }
    ages <- seq(fit$settings$startAge, oldest, by = width)
    columns <- function(name, curve) {
      stats::setNames(curve[c("mean", "lower", "upper")], paste0(name, c("", "Lower", "Upper")))
    }
    px <- curveOf(request, "intervalSurvival", ages, level, width = width)
    data.frame(
      age = ages, columns("lx", curveOf(request, "survival", ages, level)), columns("px", px),
      qx = 1 - px$mean, qxLower = 1 - px$upper, qxUpper = 1 - px$lower,
      columns("ex", curveOf(request, "expectancy", ages, level))
    )
  })
  withoutEndlessLives(table, c("ex", "exLower", "exUpper"))
}

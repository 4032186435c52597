#' Hazards of any shape
#'
#' Where no formula fits, [fitDispersal()] and [fitCompetingRisks()] take a hazard that follows the data.
#'
#' | argument | the hazard | draws |
#' | --- | --- | --- |
#' | `model = "spline"` | of death: its log is a penalised spline in age, for each sex and group | see below |
#' | `model = ageClasses(c(1, 2, 4))` | of death: constant up to 1, from 1 to 2, 2 to 4, and from 4 on | `rate[1-2,f]` |
#' | `leaving = "spline"` | of leaving, from `minDispersalAge` on. It may fall to 0, as with `stayers` | see below |
#' | `arrivals = "spline"` | of an immigrant's arrival. It is the default with `leaving = "spline"` | see below |
#' | `deathAtBirth = TRUE` | a share dies at exactly `startAge`, and curves start with that step | `deathAtBirth[f]` |
#'
#' `shape` is not used with the first two. For hazards that change with the year or the season, see [formulas].
#'
#' @section Splines:
#' You choose no knots and no smoothness. The knots lie closest where most animals are lost, and the smoothness is
#' estimated, so one spline follows both a steep first month and a slow rise in old age, in any unit. In place of its
#' coefficients, `summary()` gives the hazard at a few ages, as `hazard[2,f]`, `leaving[2,m]` and `arrival[2,m]`.
#'
#' Past the oldest record of a sex and group, the log hazard of death goes on in a straight line that does not fall,
#' and that of a move stays level. Default curves stop at that age, and [lifeExpectancy()] warns if over 5% of its value
#' lies beyond it.
#'
#' With flexible hazards, only immigrants and confirmed fates tell death from leaving at each age. The fit warns where
#' they are too few.
#'
#' @section Deaths at birth:
#' An animal that is dead or missing with a `lastAge` of exactly `startAge` died then; if it has a `departWithin` or a
#' `censusInterval`, then or within that interval. An animal of uncertain age counts as having survived its birth,
#' and the fit is refused if its bounds say that it may not have. Covariates do not act on the share.
#'
#' @param breaks The ages at which the hazard steps, in increasing order. A class holds its lower bound: a death at
#'   exactly 2 counts in the class from 2 to 4. Breaks up to `startAge` are ignored.
#' @return A `model` for [fitDispersal()] or [fitCompetingRisks()].
#' @examples
#' fit <- fitDispersal(simulatedLions, 1.75, model = ageClasses(c(1, 2, 4, 8)), draws = 400, seed = 1)
#' summary(fit)
#' @aliases splines
#' @export
ageClasses <- function(breaks) {
  checkArgument(breaks, is.numeric(breaks) && !anyNA(breaks) && all(breaks >= 0) && any(is.finite(breaks)),
                "the ages at which the classes meet, such as c(1, 2, 4)", "breaks")
  if (is.unsorted(breaks, strictly = TRUE)) {
    refuse("`breaks` must rise, with no age twice, and they are ", listed(breaks, 10), ". Use ageClasses(c(",
           toString(sort(unique(breaks))), ")).")
  }
  if (length(breaks) > 100) refuse("`breaks` has over 100 ages. Use fewer, or model = \"spline\".")
  structure(list(breaks = as.double(breaks[is.finite(breaks)])), class = "deadOrGoneAgeClasses")
}

#' @export
format.deadOrGoneAgeClasses <- function(x, ...) paste0("ageClasses(c(", toString(x$breaks), "))")

#' @export
print.deadOrGoneAgeClasses <- function(x, ...) {
  writeLines(format(x))
  invisible(x)
}

# The settings of one hazard of death: its `model`, its `shape`, and any `classBreaks`.
hazardSettings <- function(model, shape, startAge) {
  if (inherits(model, "deadOrGoneAgeClasses")) {
    return(list(model = "classes", shape = "simple", classBreaks = model$breaks[model$breaks > startAge]))
  }
  model <- checkModel(model)
  list(model = model, shape = if (familyOf(model)$takesShape) shape else "simple")
}

# `oldest` is the greatest age at which each animal may have been watched.
checkClassesWatched <- function(breaks, oldest) {
  beyond <- breaks[breaks >= max(oldest)]
  if (length(beyond) == 0) return(invisible())
  refuse("No animal was watched past age ", format(signif(max(oldest), 4)), ", so ageClasses() cannot have a break at ",
         listed(beyond), ". Leave that out, and check that the breaks are in the data's unit of age.")
}

# Only animals of exact age tell the share that dies at birth. Others that died then would be counted in the hazard too.
checkBirthsWatched <- function(records, startAge) {
  isUncertain <- hasUncertainAge(records)
  mayBeStillborn <- isUncertain & !hasUnknownAge(records) & records$fate != "alive" &
    records$lastAge - boundsOf(records, "ageBelow") <= startAge
  if (any(mayBeStillborn)) {
    refuse("`deathAtBirth` needs to know who died at exactly `startAge`, and ", counted(sum(mayBeStillborn), "animal"),
           " of uncertain age may have. Leave it out and use model = \"spline\", or take a later `startAge`.")
  }
  if (!any(!isUncertain & records$firstAge <= startAge)) {
    refuse("`deathAtBirth` needs animals of exact age that were watched from `startAge`, and there are none. Leave it ",
           "out.")
  }
}

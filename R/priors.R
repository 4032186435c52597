#' Prior distributions
#'
#' Single priors, for [dispersalPriors()] and for the `priors` argument of the other models. Their numbers mean what
#' they mean in [stats::dnorm()], [stats::dlnorm()], [stats::dgamma()] and [stats::dbeta()]. A normal prior on a
#' positive parameter is cut at 0.
#'
#' @param mean,sd The normal's mean and standard deviation.
#' @param meanlog,sdlog The mean and standard deviation of the parameter's log.
#' @param shape,rate The gamma's shape and rate.
#' @param shape1,shape2 The beta's two shapes.
#' @return A prior.
#' @examples
#' dispersalPriors(b1 = priorLogNormal(log(0.25), 0.3), found = priorBeta(2, 20))
#' priorNormal(0, 1)
#' priorGamma(2, 1)
#' @name priors
NULL

newPrior <- function(family, first, second) {
  structure(list(family = family, first = first, second = second), class = "deadOrGonePrior")
}

#' @rdname priors
#' @export
priorNormal <- function(mean, sd) newPrior("Normal", checkNumber(mean), checkPositive(sd))

#' @rdname priors
#' @export
priorLogNormal <- function(meanlog, sdlog) newPrior("LogNormal", checkNumber(meanlog), checkPositive(sdlog))

#' @rdname priors
#' @export
priorGamma <- function(shape, rate) newPrior("Gamma", checkPositive(shape), checkPositive(rate))

#' @rdname priors
#' @export
priorBeta <- function(shape1, shape2) newPrior("Beta", checkPositive(shape1), checkPositive(shape2))

checkPrior <- function(prior, name) {
  checkClass(prior, "deadOrGonePrior", "priorNormal(), priorLogNormal(), priorGamma() or priorBeta()", name)
}

#' @export
format.deadOrGonePrior <- function(x, ...) {
  messageText(x$family, "(", signif(x$first, 4), ", ", signif(x$second, 4), ")")
}

#' @export
print.deadOrGonePrior <- function(x, ...) {
  writeLines(format(x))
  invisible(x)
}

#' Priors for the dispersal model
#'
#' The weak priors scale with a time scale T, so that they suit voles and elephants and any unit of age. The published
#' ones are those of Barthold et al. (2016), and assume years.
#'
#' | parameter | weak | published (normal: mean, sd) |
#' | --- | --- | --- |
#' | `a0` | Normal(1 - log T, 1.5) | -3, 0.5 |
#' | `a1` | Gamma(shape 2, rate 0.1 T) | 0.2, 0.25 |
#' | `c` | half-Normal(0, 3/T) | 0, 0.25 |
#' | `b0` (`"GO"`, `"LO"`) | Normal(-1.5 - log T, 2) | -4, 0.5 |
#' | `b1` (`"GO"`, `"LO"`) | LogNormal(log(3/T), 0.7) | 0.01, 0.25 |
#' | `b2` (`"LO"`) | half-Normal(0, 1) | as weak |
#' | `b0` (`"EX"`) | LogNormal(log(2/T), 1.5) | as weak |
#' | `b0` (`"WE"`) | LogNormal(log 2.5, 0.6) | as weak |
#' | `b1` (`"WE"`) | LogNormal(log(1.5/T), 0.7) | as weak |
#' | `natalShape`, `arrivalShape`, `secondaryShape` | LogNormal(log 4, 1) | 8, 2 |
#' | `natalRate`, `arrivalRate`, `secondaryRate` | LogNormal(log(4 shape/T), 1) | 2, 1 |
#' | `rate` of an age class | LogNormal(log(2.5/T), 2) | |
#' | `splineLevel`, the mean of a spline's log | Normal(log(2/T), 2) | |
#' | `splineSlope`, half its trend over all ages | Normal(0, 2) | |
#' | `splineSd`, a quarter of its sd about that trend | half-Normal(0, 1) | |
#' | probabilities | Uniform(0, 1) | as weak |
#' | `b1` under `negativeSenescence` | Normal(0, 6/T) | 0.01, 0.25, not cut |
#' | `beta` | Normal(0, 1/sd of the covariate); see [formulas] | as weak |
#' | `sd` of a random effect | half-Normal(0, 1) | as weak |
#'
#' In a small study the weak priors put the bottom of a bathtub too high, and its intervals cover too seldom. The
#' `"calibrated"` ones mend that, and are the better choice for a new analysis. They are the weak ones, except that with
#' `shape = "bathtub"` `a1` is LogNormal(log(10/T), 0.8), `c` is Gamma(shape 0.8, rate 0.8 T), and for `"GO"` and `"LO"`
#' `b0` is Normal(-1.25 - log T, 1.25) and `b1` is LogNormal(log(2.5/T), 0.55). Where a study is much shorter than the
#' animals' lives, set `timeScale` to the age that a twentieth of them reach.
#'
#' @param preset `"weak"`, `"published"` or `"calibrated"`.
#' @param timeScale T. By default, the 95th percentile of `lastAge - startAge` over the fitted records, with a
#'   likely age at entry added where ages are unknown. Where the oldest age is over 8 times that, it is half the oldest.
#' @param ... Single [priors] that replace the preset's, named by parameter: `b1 = ` for both sexes, and
#'   `"b1[m]" = ` or `b1 = list(m = )` for one.
#' @param spread Multiplies the standard deviation of every prior, or of its log. A prior on a probability goes no wider
#'   than the uniform.
#' @return Priors for [fitDispersal()] and [fitCompetingRisks()].
#' @examples
#' dispersalPriors(timeScale = 12, "b1[m]" = priorLogNormal(log(0.3), 0.2))
#' @export
dispersalPriors <- function(preset = c("weak", "published", "calibrated"), timeScale = NULL, ..., spread = 1) {
  preset <- checkChoice(preset)
  if (!is.null(timeScale)) timeScale <- checkPositive(timeScale)
  given <- list(...)
  if (length(given) > 0 && (is.null(names(given)) || !all(nzchar(names(given))))) {
    refuse("Name each prior after its parameter, as in dispersalPriors(a0 = priorNormal(-2, 1)).")
  }
  single <- unlist(unname(Map(priorsBySex, names(given), given)), recursive = FALSE) %||% list()
  if ("outsideRisk" %in% names(given)) {
    refuse("Give that prior as fitDispersal(outsideRisk = ), which then estimates it.")
  }
  known <- if (length(single) > 0) c(hazardParameterNames(), dispersalParameters, splineParameters)
  unknown <- names(single)[!(sub("\\[[fm]\\]$", "", names(single)) %in% known |
                               grepl("^(probFemale|identified|(beta|recapture|sd|rate)(\\[.+\\])?)$", names(single)))]
  if (length(unknown) > 0) {
    refuse("No parameter is called ", listed(ticked(unknown)), ". ?dispersalPriors lists the names.")
  }
  if (anyDuplicated(names(single))) refuse(ticked(names(single)[anyDuplicated(names(single))]), " has two priors.")
  structure(c(list(preset = preset, timeScale = timeScale, single = single),
              spread = if (checkNumber(spread, 0.1, 10) != 1) as.double(spread)), class = "dispersalPriors")
}

splineParameters <- c(outer(c("spline", "natalSpline", "arrivalSpline"), c("Level", "Slope", "Sd"), paste0))

# Those that each sex may have, beside the hazard's.
dispersalParameters <- c("natalShape", "natalRate", "secondaryShape", "secondaryRate", "found", "confirmed",
                         "flagDeath", "flagLeave", "flagDeathImmigrant", "stayers", "arrivalShape", "arrivalRate",
                         "deathAtBirth", "foundMarked", "foundYoung")

spreadPhrase <- function(settings, spread = settings[["priorSpread"]]) {
  if (!is.null(spread)) paste0(", all made ", format(spread), " times as wide")
}

priorsBySex <- function(name, prior) {
  bySex <- is.list(prior) && !inherits(prior, "deadOrGonePrior") && !is.null(names(prior))
  priors <- if (bySex) prior else list(prior)
  names(priors) <- if (bySex) paste0(name, "[", names(prior), "]") else name
  Map(checkPrior, priors, names(priors))
}

#' @export
print.dispersalPriors <- function(x, ...) {
  writeLines(c(
    paste0("The ", x$preset, " priors, with time scale ", x$timeScale %||% "taken from the data",
           spreadPhrase(spread = x[["spread"]])),
    sprintf("  %s ~ %s", names(x$single), vapply(x$single, format, ""))
  ))
  invisible(x)
}

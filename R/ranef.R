#' A fit's random effects
#'
#' A term such as `(1 | pride)` adds a normal effect for each level: see [formulas]. The effects are among the [draws],
#' as `effect[pride,A]`, and `summary()` gives only their standard deviation, `sd[pride]`.
#'
#' @param object A Bayesian fit with a random term.
#' @inheritParams summary.deadOrGoneFit
#' @return A data frame with a row for each effect: `term`, `level`, `mean`, `sd`, `lower`, `upper`. Effects are on the
#'   scale of their formula: the log of the hazard, or a logit. Where several formulas have one term, its name starts
#'   with the formula's.
#' @examples
#' animals <- simulateDispersal(800, effects = list(pride = c(levels = 12, sd = 0.5)), seed = 1)
#' fit <- fitDispersal(animals, 1.75, covariates = ~ (1 | pride), seed = 1)
#' ranef(fit)
#' @export
ranef <- function(object, ...) UseMethod("ranef")

#' @rdname ranef
#' @export
#' @rawNamespace S3method(nlme::ranef, deadOrGoneFit)
ranef.deadOrGoneFit <- function(object, level = 0.95, ...) {
  checkNoDots(...)
  draws <- drawsOf(object)
  spreads <- startsWith(colnames(draws), "sd[")
  effects <- which(startsWith(colnames(draws), "effect["))
  if (length(effects) == 0) refuse("This fit has no random effects. Add a term such as (1 | pride) to a formula.")
  # Each term's effects follow its sd.
  term <- sub("^sd.(.*).$", "\\1", colnames(draws)[spreads])[cumsum(spreads)[effects]]
  labels <- colnames(draws)[effects]
  asResult(data.frame(term, level = substring(labels, nchar(term) + 9, nchar(labels) - 1),
                      summariseDraws(draws[, effects], level)))
}

# Attaching this package masks the generic of nlme and lme4, whose methods must go on working.
#' @export
ranef.default <- function(object, ...) {
  if (!isNamespaceLoaded("nlme")) openFit(object)
  do.call(nlme::ranef, list(object, ...), envir = baseenv())
}

# The coefficients of a smooth are effects too: they are many, and their sd says what there is to say.
isEffect <- function(fit) {
  names <- colnames(fit$draws)
  startsWith(names, "effect[") | isSmoothSlope(names) | isSplineCoefficient(names)
}

mainDraws <- function(fit) {
  draws <- drawsOf(fit)
  if (any(isEffect(fit))) draws[, !isEffect(fit), drop = FALSE] else draws
}

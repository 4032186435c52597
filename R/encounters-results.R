openEncounterFit <- function(fit) openFit(fit, "causeSpecificFit", "fitCauseSpecific()")

openMaximum <- function(fit) {
  fit <- openEncounterFit(fit)
  if (fit$method != "ml") refuse("This needs a fit with method = \"ml\". Compare Bayesian fits with loo::loo().")
  fit
}

#' Results of a cause-specific fit
#'
#' Coefficients come cause by cause in the order given, then recapture, then recovery. They are named like
#' `natural:Age`, `recapture:(Intercept)` and `recovery.human:(Intercept)`. For a Bayesian fit `coef()`, `vcov()` and
#' `confint()` give posterior means, covariances and quantiles, and `summary()` is [summary.deadOrGoneFit()].
#'
#' @param object The result of [fitCauseSpecific()].
#' @param level The confidence or credible level.
#' @param ... Not used.
#' @return What each generic usually returns. `summary()` of a maximum-likelihood fit has `parameter`, `estimate`,
#'   `se`, `lower`, `upper` and the `status` of [identifiability()]. Variances are `NA` for a coefficient that is
#'   not identified. `nobs()` is the number of releases, which is MARK's effective sample size.
#'
#'   While some coefficient is on a boundary, the others' intervals come from the profile likelihood, and may be
#'   infinite. A standard error is then the 95% interval's width over 3.92, and `vcov()` is stretched to match.
#' @examples
#' fit <- fitCauseSpecific(simulateCauseSpecific(seed = 1), list(human = ~ I(Age > 0), natural = ~ I(Age == 0) + Age))
#' coef(fit)
#' confint(fit)
#' AIC(fit)
#' @name causeSpecificFit
#' @export
coef.causeSpecificFit <- function(object, ...) {
  fit <- openEncounterFit(object)
  if (fit$method == "ml") fit$coefficients else colMeans(mainDraws(fit))
}

#' @rdname causeSpecificFit
#' @export
vcov.causeSpecificFit <- function(object, ...) {
  fit <- openEncounterFit(object)
  if (fit$method == "bayes") return(NextMethod())
  stretch <- coefficientIntervals(fit, 0.95)$se / sqrt(pmax(diag(fit$information$covariance), 1e-300))
  structure(fit$information$covariance * outer(stretch, stretch), dimnames = list(fit$labels, fit$labels))
}

#' @rdname causeSpecificFit
#' @importFrom stats logLik
#' @export
logLik.causeSpecificFit <- function(object, ...) {
  fit <- openMaximum(object)
  structure(fit$logLik, df = fit$information$rank, nobs = nobs(fit), class = "logLik")
}

#' @rdname causeSpecificFit
#' @export
nobs.causeSpecificFit <- function(object, ...) countReleases(openEncounterFit(object)$histories)

#' @rdname causeSpecificFit
#' @export
summary.causeSpecificFit <- function(object, level = 0.95, ...) {
  fit <- openEncounterFit(object)
  if (fit$method == "bayes") return(NextMethod())
  checkNoDots(...)
  structure(data.frame(parameter = fit$labels, estimate = unname(fit$coefficients),
                       coefficientIntervals(fit, checkShare(level)), status = fit$information$status),
            class = c("deadOrGoneSummary", "data.frame"))
}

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
#' @param parm Which coefficients, by name or number.
#' @param level The confidence or credible level.
#' @param ... Not used.
#' @return What each generic usually returns. `summary()` of a maximum-likelihood fit has `parameter`, `estimate`,
#'   `se`, `lower`, `upper` and the `status` of [identifiability()]. Variances are `NA` for a coefficient that is
#'   not identified. `nobs()` is the number of releases, which is MARK's effective sample size.
#' @examples
#' fit <- fitCauseSpecific(simulateCauseSpecific(seed = 1), list(human = ~ I(Age > 0), natural = ~ I(Age == 0) + Age))
#' coef(fit)
#' confint(fit)
#' AIC(fit)
#' @name causeSpecificFit
#' @export
coef.causeSpecificFit <- function(object, ...) {
  fit <- openEncounterFit(object)
  if (fit$method == "ml") fit$coefficients else colMeans(fit$draws)
}

#' @rdname causeSpecificFit
#' @importFrom stats vcov
#' @export
vcov.causeSpecificFit <- function(object, ...) {
  fit <- openEncounterFit(object)
  if (fit$method == "bayes") return(stats::cov(fit$draws))
  known <- ifelse(fit$information$status == "identified", 1, NA)
  structure(fit$information$covariance * outer(known, known), dimnames = list(fit$labels, fit$labels))
}

#' @rdname causeSpecificFit
#' @importFrom stats logLik
#' @export
logLik.causeSpecificFit <- function(object, ...) {
  fit <- openMaximum(object)
  structure(fit$logLik, df = fit$information$rank, nobs = nobs(fit), class = "logLik")
}

#' @rdname causeSpecificFit
#' @importFrom stats nobs
#' @export
nobs.causeSpecificFit <- function(object, ...) countReleases(openEncounterFit(object)$histories)

#' @rdname causeSpecificFit
#' @importFrom stats confint
#' @export
confint.causeSpecificFit <- function(object, parm, level = 0.95, ...) {
  table <- summary(object, level = level, ...)
  bounds <- matrix(c(table$lower, table$upper), ncol = 2,
                   dimnames = list(table$parameter, paste(format(50 + c(-50, 50) * level, trim = TRUE), "%")))
  if (missing(parm)) bounds else bounds[parm, , drop = FALSE]
}

#' @rdname causeSpecificFit
#' @export
summary.causeSpecificFit <- function(object, level = 0.95, ...) {
  fit <- openEncounterFit(object)
  if (fit$method == "bayes") return(NextMethod())
  checkNoDots(...)
  status <- fit$information$status
  se <- unname(sqrt(diag(vcov(fit))))
  reach <- stats::qnorm((1 + checkShare(level)) / 2) * se
  estimate <- unname(fit$coefficients)
  structure(data.frame(parameter = fit$labels, estimate, se, lower = estimate - reach, upper = estimate + reach,
                       status),
            class = c("deadOrGoneSummary", "data.frame"))
}

#' @export
describeFit.causeSpecificFit <- function(fit) { # nolint: object_name_linter.
  histories <- fit$histories
  model <- fit$model
  written <- function(formulas, prefix = "") sprintf("%s%s %s", prefix, names(formulas), vapply(formulas, deparse1, ""))
  lines <- c(
    paste0(counted(sum(histories$count), "animal"), " on ", histories$occasions, " occasions; ",
           number(sum(histories$count[histories$removed])), " removed."),
    paste0("Mortality (", model$link, " link): ", paste(written(model$mortality), collapse = "; "), "."),
    paste0(paste(c(written(list(Recapture = model$recapture)), written(model$recovery, "recovery of ")),
                 collapse = "; "), ".")
  )
  if (fit$method == "bayes") {
    return(newDescription("Cause-specific mortality", c(lines, samplerLine(fit)),
                          list("Coefficients, with 95% intervals" = summary(fit)), convergenceProblems(fit)))
  }
  criteria <- modelCriteria(fit)
  lines <- c(lines, sprintf("-2 log L %.4f; %d parameters; %s %.4f; %d of %d starts reached this maximum.",
                            criteria$deviance, criteria$parameters, names(criteria)[3], criteria[[3]],
                            sum(fit$heights > fit$logLik - 0.01), length(fit$heights)))
  newDescription("Cause-specific mortality", lines, list("Coefficients, with 95% intervals" = summary(fit)),
                 searchProblems(fit))
}

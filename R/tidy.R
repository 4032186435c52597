#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

#' @importFrom generics augment
#' @export
generics::augment

#' A fit as tables with broom's column names
#'
#' @param x A fit of any of the package's models.
#' @param conf.level The probability inside each interval.
#' @param exponentiate Whether to give slopes as ratios: of hazards, of rates, or on a logit of odds. Their summaries
#'   are then those of the ratios' draws. Other parameters stay as they are.
#' @param conf.int Whether to give the intervals.
#' @param ... Not used.
#' @return `tidy()` has a row for each parameter of [summary()][summary.deadOrGoneFit]: `term`, `estimate`, `std.error`,
#'   `conf.low` and `conf.high`. For a Bayesian fit the first two numbers are the posterior mean and sd.
#'
#'   `glance()` has one row: `nobs`, `npar`, `algorithm`, the number of draws `pss`, `max.rhat`, `min.ess` and
#'   `divergences`; or for maximum likelihood `logLik`, `AIC`, `AICc` or `QAICc`, and `converged`.
#'
#'   `augment()` has a row for each animal: its `id`, sex, group and covariates as in its first record, `firstAge`,
#'   `lastAge` and its fate, and then `.observed`, `.fitted` and `.resid`, as in [residuals()][residuals.deadOrGoneFit].
#'   For fertility it has only the last three.
#' @seealso [verbs]
#' @examples
#' animals <- simulateDispersal(300, seed = 1)
#' animals$mass <- rnorm(nrow(animals))
#' fit <- fitDispersal(animals, minDispersalAge = 1.75, covariates = ~ mass, seed = 1)
#' tidy(fit, exponentiate = TRUE)
#' glance(fit)
#' head(augment(fit))
#' @export
tidy.deadOrGoneFit <- function(x, conf.level = 0.95, exponentiate = FALSE, conf.int = TRUE, ...) { # nolint
  # Packages that make tables pass arguments of their own to every tidy() method, so the dots are not checked.
  fit <- openFit(x)
  level <- checkShare(conf.level)
  table <- as.data.frame(summary(fit, level = level))
  numbers <- intersect(c("mean", "estimate", "sd", "se", "lower", "upper"), names(table))
  table <- stats::setNames(table[c("parameter", numbers)], c("term", "estimate", "std.error", "conf.low", "conf.high"))
  slopes <- if (checkFlag(exponentiate)) which(isSlope(fit, table$term))
  if (length(slopes) > 0) {
    table[slopes, -1] <- if (is.null(fit$draws)) {
      ratios <- exp(table[slopes, -1])
      replace(ratios, "std.error", list(ratios$estimate * table$std.error[slopes]))
    } else {
      summariseDraws(exp(fit$draws[, table$term[slopes], drop = FALSE]), level)
    }
  }
  asResult(table[seq_len(if (checkFlag(conf.int)) 5 else 3)])
}

# Whether each term is a slope on a log or a logit.
isSlope <- function(fit, terms) {
  if (inherits(fit, "spatialFit")) return(grepl("^log", terms) & !grepl("(Intercept)", terms, fixed = TRUE))
  if (!inherits(fit, "causeSpecificFit")) return(startsWith(terms, "beta["))
  if (fit$model$link %in% c("identity", "loglog")) {
    refuse("Under the ", fit$model$link, " link a slope is no log ratio. Leave out `exponentiate`.")
  }
  !grepl("(Intercept)", terms, fixed = TRUE) & !isRandomColumn(terms)
}

#' @rdname tidy.deadOrGoneFit
#' @export
glance.deadOrGoneFit <- function(x, ...) {
  fit <- openFit(x)
  if (is.null(fit$draws)) {
    criteria <- modelCriteria(fit)
    return(data.frame(nobs = nobs(fit), npar = criteria$parameters, algorithm = "maximum likelihood",
                      logLik = fit$logLik, AIC = stats::AIC(fit), criteria[3], converged = fit$converged))
  }
  diagnostics <- fit$diagnostics
  data.frame(nobs = nobs(fit), npar = sum(!isEffect(fit)), algorithm = "NUTS", pss = nrow(fit$draws),
             max.rhat = max(diagnostics$rhat), min.ess = min(diagnostics$essBulk, diagnostics$essTail),
             divergences = sum(fit$sampler$divergences))
}

#' @rdname tidy.deadOrGoneFit
#' @export
augment.deadOrGoneFit <- function(x, ...) {
  checkNoDots(...)
  fit <- openFit(x)
  counts <- lapply(eventCounts(fit), unname)
  table <- data.frame(.observed = counts$observed, .fitted = counts$expected,
                      .resid = counts$observed - counts$expected)
  if (inherits(fit, "fertilityFit")) return(table)
  records <- fit$records
  animal <- records[["animal"]] %||% seq_len(nrow(records))
  spell <- function(priority) perAnimal(seq_along(animal), animal, TRUE, priority)[unique(animal)]
  isRisks <- inherits(fit, "competingRisksFit")
  entries <- c(records[c("id", if (!isRisks) c("sex", "immigrant"))],
               if (!isRisks) takeRows(fit$groups, records$group),
               if (!is.null(fit[["settings"]])) covariatesOfRecords(fit),
               records["firstAge"])
  endings <- records[intersect(c("lastAge", if (!isRisks) "fate", "cause"), names(records))]
  cbind(takeRows(list2DF(entries), spell(-records$firstAge)), takeRows(endings, spell(records$lastAge)), table)
}

# A table of estimates, which prints to three digits, and as a table in knitr. Draws are too many to format.
asResult <- function(table) {
  if (".draw" %in% names(table) || inherits(table, "deadOrGoneSummary")) table else
    `class<-`(table, c("deadOrGoneSummary", class(table)))
}

# What every Bayesian fit can do with its draws.

drawsOf <- function(fit) {
  openFit(fit)$draws %||% refuse("A maximum-likelihood fit has no draws. Use ", updateCall("method = \"bayes\""), ".")
}

intervalColumns <- c("mean", "sd", "lower", "upper")

# A row for each column of the draws.
summariseDraws <- function(draws, level = 0.95) {
  level <- checkShare(level)
  draws <- as.matrix(draws)
  bounds <- apply(draws, 2, stats::quantile, c(1 - level, 1 + level) / 2, names = FALSE, na.rm = TRUE)
  data.frame(mean = colMeans(draws), sd = apply(draws, 2, stats::sd), lower = bounds[1, ], upper = bounds[2, ],
             row.names = NULL)
}

#' Summarise a fit's parameters
#'
#' @param object A Bayesian fit of any of the package's models.
#' @param level The probability inside each central credible interval.
#' @param ... Not used.
#' @return A data frame with a row for each parameter: `parameter`, `mean`, `sd`, `lower`, `upper`, `rhat`, `essBulk`
#'   and `essTail`. Fits of hazards add `likePrior`, which is `TRUE` where the posterior's interquartile range is over
#'   70% of the prior's (on the log scale for a positive parameter): the data say little about it. Random
#'   effects are left to [ranef()]. `summary()` also warns if the sampler struggled: see [convergence].
#'
#'   `coef()` gives the same table, with the parameters as row names too. `confint()` gives the credible
#'   intervals and `vcov()` the posterior covariances. `nobs()` counts the fitted animals.
#' @seealso [convergence], [draws]
#' @examples
#' fit <- fitDispersal(simulatedLions, minDispersalAge = 1.75, seed = 1)
#' summary(fit)
#' coef(fit)["b1[m]", "mean"]
#' @export
summary.deadOrGoneFit <- function(object, level = 0.95, ...) {
  table <- parameterTable(object, level, ...)
  cautionOnDraws(c(trajectoryProblems(object), gapProblem(object)))
  table
}

# The draws that a summary describes. A spline's hazard at a few ages stands for its parameters.
reportedDraws <- function(fit) {
  draws <- mainDraws(fit)
  isSpline <- isSplineParameter(colnames(draws))
  if (any(isSpline)) cbind(splineDraws(openFit(fit)), draws[, !isSpline, drop = FALSE]) else draws
}

parameterTable <- function(object, level = 0.95, ...) {
  checkNoDots(...)
  draws <- reportedDraws(object)
  own <- match(colnames(draws), colnames(object$draws))
  diagnostics <- takeRows(object$diagnostics, own)
  if (anyNA(own)) diagnostics[is.na(own), ] <- diagnose(draws[, is.na(own), drop = FALSE], object$sampler$chains)
  table <- data.frame(parameter = colnames(draws), summariseDraws(draws, level), diagnostics)
  if (!is.null(object$widthOverPrior)) table$likePrior <- replace(object$widthOverPrior[own] > 0.7, is.na(own), FALSE)
  structure(table, class = c("deadOrGoneSummary", "data.frame"))
}

#' @rdname summary.deadOrGoneFit
#' @export
coef.deadOrGoneFit <- function(object, level = 0.95, ...) {
  table <- as.data.frame(parameterTable(object, level, ...))
  rownames(table) <- table$parameter
  table
}

#' @rdname summary.deadOrGoneFit
#' @param parm Which parameters, by name or number.
#' @export
confint.deadOrGoneFit <- function(object, parm, level = 0.95, ...) {
  table <- summary(object, level = level, ...)
  bounds <- matrix(c(table$lower, table$upper), ncol = 2,
                   dimnames = list(table$parameter, paste(format(50 + c(-50, 50) * level, trim = TRUE), "%")))
  if (missing(parm)) return(bounds)
  checkArgument(parm, all(parm %in% table$parameter) || all(abs(suppressWarnings(as.numeric(parm))) <= nrow(table)),
                paste("among", listed(quoted(table$parameter), 10)), "parm")
  bounds[parm, , drop = FALSE]
}

#' @rdname summary.deadOrGoneFit
#' @export
vcov.deadOrGoneFit <- function(object, ...) stats::cov(reportedDraws(object))

#' A fit's draws, for other packages
#'
#' `as.data.frame()` gives `.chain`, `.iteration`, `.draw` and a column for each parameter. `as.array()` gives
#' iterations by chains by parameters, which bayesplot takes. The `as_draws()` family of posterior and
#' `coda::as.mcmc.list()` work too.
#'
#' @param x A Bayesian fit of any of the package's models.
#' @param ... Not used.
#' @return The draws in the format asked for.
#' @examples
#' fit <- fitDispersal(simulatedLions, minDispersalAge = 1.75, seed = 1)
#' head(as.data.frame(fit))
#' posterior::summarise_draws(posterior::as_draws_df(fit))
#' @name draws
#' @export
as.data.frame.deadOrGoneFit <- function(x, ...) {
  draws <- drawsOf(x)
  data.frame(
    .chain = rep(seq_len(x$sampler$chains), each = x$sampler$draws), .iteration = seq_len(x$sampler$draws),
    .draw = seq_len(nrow(draws)), draws, check.names = FALSE
  )
}

#' @rdname draws
#' @export
as.matrix.deadOrGoneFit <- function(x, ...) drawsOf(x)

#' @rdname draws
#' @export
as.array.deadOrGoneFit <- function(x, ...) {
  draws <- drawsOf(x)
  array(draws, c(x$sampler$draws, x$sampler$chains, ncol(draws)),
        list(iteration = NULL, chain = NULL, variable = colnames(draws)))
}

# posterior's other formats, as_draws_df() among them, all start from this.
#' @importFrom posterior as_draws
#' @export
as_draws.deadOrGoneFit <- function(x, ...) posterior::as_draws_array(as.array(x))

#' @exportS3Method coda::as.mcmc.list
as.mcmc.list.deadOrGoneFit <- function(x, ...) { # nolint: object_name_linter.
  chains <- split.data.frame(drawsOf(x), rep(seq_len(x$sampler$chains), each = x$sampler$draws))
  coda::mcmc.list(lapply(unname(chains), coda::mcmc, start = x$sampler$warmup + 1))
}

#' Pointwise log likelihood
#'
#' The log likelihood of each record at each draw, with sex and dispersal summed out. `loo::loo(fit)` uses it to
#' compare hazard families. Settings such as `minDispersalAge`, `expert` and `secondary` change what counts as data, and
#' fits that explain different outcomes cannot be ranked. `loo::loo_compare()` then warns that they do not have "the
#' same y variable": its ranking means nothing.
#'
#' @param object A fit of any model but the spatial one with a kernel. `loo::waic()` takes the same fits.
#' @param ... Not used.
#' @return A matrix of draws by fitted records, in the order of the input. An animal's spells are summed, and a row
#'   with a `freq` gives a column for each animal. A maximum-likelihood fit has one row.
#' @examples
#' fit <- fitDispersal(simulateDispersal(300, seed = 1), minDispersalAge = 1.75, seed = 1)
#' dim(log_lik(fit))
#' if (requireNamespace("loo")) loo::loo(fit)
#' @export
log_lik <- function(object, ...) UseMethod("log_lik") # nolint: object_name_linter.

#' @export
#' @rawNamespace S3method(rstantools::log_lik, deadOrGoneFit)
log_lik.deadOrGoneFit <- function(object, ...) { # nolint: object_name_linter.
  checkNoDots(...)
  pointwiseLogLik(openFit(object))
}

# Attaching this package masks the generic of rstantools, whose methods must go on working.
#' @export
log_lik.default <- function(object, ...) { # nolint: object_name_linter.
  if (!isNamespaceLoaded("rstantools")) openFit(object)
  do.call(rstantools::log_lik, list(object, ...), envir = baseenv())
}

pointwiseLogLik <- function(fit) UseMethod("pointwiseLogLik")

#' @exportS3Method loo::loo
loo.deadOrGoneFit <- function(x, ...) { # nolint: object_name_linter.
  drawsOf(x)
  pointwise <- withoutConstants(log_lik(x))
  chain <- rep(seq_len(x$sampler$chains), each = x$sampler$draws)
  efficiency <- loo::relative_eff(exp(pointwise), chain_id = chain)
  efficiency[!is.finite(efficiency)] <- 1
  structure(loo::loo(pointwise, r_eff = efficiency, ...), yhash = cli::hash_obj_md5(outcomesOf(openFit(x))))
}

# loo takes the flat tail of a record that no parameter touches for a heavy one. A trace of even noise shows it as
# light.
withoutConstants <- function(pointwise) {
  first <- pointwise[1, ]
  flat <- which(abs(first - pointwise[nrow(pointwise), ]) < 1e-12 & abs(first - colMeans(pointwise)) < 1e-12)
  if (length(flat) > 0) {
    pointwise[, flat] <- pointwise[, flat] + 1e-9 * ((seq_len(nrow(pointwise)) * 0.6180339887) %% 1 - 0.5)
  }
  pointwise
}

# The data that a fit's likelihood explains. loo_compare() warns where they differ.
outcomesOf <- function(fit) UseMethod("outcomesOf")

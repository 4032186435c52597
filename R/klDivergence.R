#' How far mortality parameters differ
#'
#' The Kullback-Leibler discrepancy k between two posteriors of a mortality parameter, computed as BaSTA does: each
#' posterior becomes a normal with its mean and standard deviation, cut at the parameter's lower bound, and the
#' integral is a sum over 100 points. The calibration runs from 0.5 (the same) to 1 (no overlap).
#'
#' @param fit The result of [fitDispersal()]. Alone, each pair of its sexes and groups is compared.
#' @param ... Further fits of the same hazard. Each sex and group is then compared between the fits, which take their
#'   names from these arguments.
#' @param calibration `"basta"` is 1 - exp(-k)/2, which BaSTA and the lion papers' code compute. `"mcculloch"` is
#'   (1 + sqrt(1 - exp(-2k)))/2, which they cite.
#' @return A data frame: `parameter`, `first`, `second`, `kl` (of the first from the second), `klReverse`, and
#'   `calibrated`, the mean of both directions' calibrations.
#' @examples
#' fit <- fitDispersal(simulatedLions, minDispersalAge = 1.75, seed = 1)
#' klDivergence(fit)
#' @export
klDivergence <- function(fit, ..., calibration = c("basta", "mcculloch")) {
  calibration <- checkChoice(calibration)
  fits <- lapply(list(fit, ...), openDispersalFit)
  hazards <- unique(lapply(fits, function(each) each$settings[c("model", "shape", "classBreaks")]))
  if (length(hazards) > 1) refuse("These fits have different hazards, so their parameters cannot be compared.")
  if (hasSplineOfDeath(fits[[1]]$settings)) {
    refuse("Each spline has knots of its own, so their coefficients cannot be compared. Compare the hazards with ",
           "contrast().")
  }
  if (length(unique(lapply(fits, function(each) each$settings$startAge))) > 1) {
    note("These fits start at different ages, so `a0` and `b0` refer to different ages.")
  }
  if (any(vapply(fits, function(each) hasCauses(each$settings), TRUE))) {
    note("With `causes`, these are the parameters of the cause \"other\" alone. contrast() compares the whole hazard.")
  }
  strata <- klStrata(fits)
  pairs <- which(upper.tri(diag(length(strata$label))), arr.ind = TRUE)
  if (length(fits) > 1) pairs <- pairs[strata$stratum[pairs[, 1]] == strata$stratum[pairs[, 2]], , drop = FALSE]
  if (nrow(pairs) == 0) {
    refuse("There is nothing to compare. Give a fit of two sexes or groups, or fits that share one.")
  }

  hazard <- hazardOf(fit$settings)
  grid <- expand.grid(parameter = seq_along(hazard$parameters), pair = seq_len(nrow(pairs)))
  k <- mapply(function(parameter, pair) {
    draws <- lapply(strata$hazard[pairs[pair, ]], function(theta) theta[, parameter])
    discrepancies(draws[[1]], draws[[2]], if (hazard$positive[parameter] == 1) 0 else -Inf)
  }, grid$parameter, grid$pair)
  data.frame(
    parameter = hazard$parameters[grid$parameter], first = strata$label[pairs[grid$pair, 1]],
    second = strata$label[pairs[grid$pair, 2]], kl = k[1, ], klReverse = k[2, ],
    calibrated = colMeans(calibrate(k, calibration))
  )
}

klStrata <- function(fits) {
  profiles <- lapply(fits, profilesOf)
  stratum <- lapply(profiles, function(each) groupLabels(each$labels))
  names <- names(fits) %||% rep("", length(fits))
  names[!nzchar(names)] <- paste("fit", which(!nzchar(names)))
  list(
    stratum = unlist(stratum, use.names = FALSE),
    label = if (length(fits) == 1) stratum[[1]] else paste0(rep(names, lengths(stratum)), ": ", unlist(stratum)),
    hazard = unlist(Map(hazardDraws, fits, profiles), recursive = FALSE)
  )
}

# For each profile, the draws of its hazard's parameters.
hazardDraws <- function(fit, profiles) {
  names <- hazardOf(fit$settings)$parameters
  Map(function(sex, group) `colnames<-`(parameterDraws(fit, names, sex, group), names), profiles$sex, profiles$group)
}

calibrate <- function(k, calibration) {
  if (calibration == "basta") 1 - exp(-k) / 2 else (1 + sqrt(1 - exp(-2 * k))) / 2
}

# Both directions: of the first from the second, and the reverse.
discrepancies <- function(first, second, bound) {
  normals <- lapply(list(first, second), function(draws) {
    normal <- list(mean = mean(draws), sd = stats::sd(draws))
    c(normal, cut = stats::pnorm(bound, normal$mean, normal$sd))
  })
  ends <- range(vapply(normals, function(n) stats::qnorm(n$cut + c(0.001, 0.999) * (1 - n$cut), n$mean, n$sd), c(0, 0)))
  grid <- seq(ends[1], ends[2], length.out = 100)
  logs <- lapply(normals, function(n) stats::dnorm(grid, n$mean, n$sd, log = TRUE) - log1p(-n$cut))
  # The sum over a cut range can fall just below 0 for posteriors that nearly coincide.
  directed <- function(p, q) max(0, sum(exp(p) * (p - q)) * diff(ends) / 99)
  c(directed(logs[[1]], logs[[2]]), directed(logs[[2]], logs[[1]]))
}

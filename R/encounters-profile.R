# Profile-likelihood intervals, for a maximum that lies on a boundary.

onBoundary <- function(fit) {
  fit$method == "ml" && is.null(fit$neverProfiled) && any(fit$information$status == "boundary")
}

# Each quantity has `weights` on the coefficients, and for a chance also its `link`, `fixed` values and `cause`.
# Gives quantities by ends of `limits`, and the coefficients at each end as the columns of `points`.
profileLimits <- function(fit, quantities, level) {
  basis <- fit$information$basis
  for (k in seq_along(quantities)) quantities[[k]]$weights <- crossprod(basis, quantities[[k]]$weights)
  reply <- callCore("encounters.profile", c(encounterRequest(fit, basis), list(
    point = solve(basis, fit$coefficients, tol = 0), quantities = quantities, cores = availableCores(),
    reach = stats::qnorm((1 + level) / 2) * sqrt(fit$model$cHat)
  )))
  list(limits = matrix(reply$limits, ncol = 2, byrow = TRUE), points = basis %*% matrix(reply$points, nrow(basis)))
}

profileCoefficients <- function(fit, columns, level) {
  profileLimits(fit, lapply(columns, function(k) list(weights = as.double(seq_along(fit$labels) == k))), level)
}

# `se`, `lower` and `upper` for the chosen coefficients, and NA for those that are not identified.
coefficientIntervals <- function(fit, level, chosen = seq_along(fit$labels)) {
  identified <- fit$information$status[chosen] == "identified"
  se <- ifelse(identified, sqrt(pmax(diag(fit$information$covariance)[chosen], 0)), NA)
  limits <- unname(fit$coefficients[chosen]) + outer(se, c(-1, 1) * stats::qnorm((1 + level) / 2))
  if (onBoundary(fit) && any(identified)) {
    limits[identified, ] <- profileCoefficients(fit, chosen[identified], level)$limits
    usual <- if (level == 0.95) limits[identified, , drop = FALSE] else
      profileCoefficients(fit, chosen[identified], 0.95)$limits
    se[identified] <- (usual[, 2] - usual[, 1]) / (2 * stats::qnorm(0.975))
  }
  data.frame(se = replace(se, is.infinite(se), NA), lower = limits[, 1], upper = limits[, 2])
}

# Replaces the delta method's intervals of predicted chances. Beyond 300 of them, each is only widened to hold its
# values at the coefficients' own limits.
profileChances <- function(intervals, fit, formulas, link, chancesAt, level) {
  open <- which(intervals$se > 0)
  if (length(open) == 0) return(intervals)
  if (length(open) > 300) {
    points <- profileCoefficients(fit, which(fit$information$status == "identified"), level)$points
    reached <- lapply(seq_len(ncol(points)), function(k) {
      as.vector(chancesAt(lapply(formulas, function(formula) formula$matrix %*% points[formula$slots, k])))[open]
    })
    limits <- cbind(Reduce(pmin, reached, intervals$lower[open]), Reduce(pmax, reached, intervals$upper[open]))
  } else {
    rows <- nrow(formulas[[1]]$matrix)
    limits <- stats::plogis(profileLimits(fit, Map(function(row, cause) {
      weights <- vapply(formulas, function(formula) {
        replace(numeric(length(fit$labels)), formula$slots, formula$matrix[row, ])
      }, numeric(length(fit$labels)))
      list(weights = weights, link = link, fixed = vapply(formulas, function(formula) formula$fixed[row], 1),
           cause = cause)
    }, (open - 1) %% rows + 1, (open - 1) %/% rows + 1), level)$limits)
  }
  intervals[open, c("lower", "upper")] <- limits
  intervals$se[open] <- (limits[, 2] - limits[, 1]) / (2 * stats::qnorm((1 + level) / 2))
  intervals
}

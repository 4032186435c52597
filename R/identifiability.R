# What the information matrix says the data can and cannot tell.

# The core's matrices are in the coordinates of `basis`, where a step of 1 moves a predictor by about 1.
assessInformation <- function(fit, reply, basis) {
  edges <- boundaryRows(fit)
  walls <- splitSpace(edges$walls %*% basis)
  atMaximum <- invertInformation(reply$information, walls$unmoved)
  assessed <- list(
    rank = nrow(basis) - ncol(atMaximum$flat), basis = basis, cHat = fit$model$cHat, flat = atMaximum$flat,
    covariance = basis %*% atMaximum$covariance %*% t(basis) * fit$model$cHat, walls = walls$moved,
    weak = weakDirections(fit, atMaximum$covariance),
    inner = if (ncol(atMaximum$flat) > 0) invertInformation(reply$innerInformation, walls$unmoved)$covariance
  )
  doubt <- doubtsAbout(diag(nrow(basis)), assessed)
  # A flat direction that moves no probability, other than those at 0 or 1 already, leads to a boundary.
  outwards <- assessed$flat %*% splitSpace(edges$inner %*% (basis %*% assessed$flat), 1e-3)$unmoved
  boundary <- leansOn(basis, outwards) | leansOn(basis, walls$moved)
  assessed$status <- ifelse(boundary, "boundary",
                            ifelse(doubt$flat, "confounded", ifelse(doubt$weak, "weak", "identified")))
  assessed$status[unboundedCoefficients(replace(fit, "information", list(assessed)))] <- "weak"
  assessed
}

# Beside a boundary the likelihood may level off, so that a profile never reaches its limit. A coefficient whose
# standard error moves no predictor by a twentieth is far from that, and is spared the search.
unboundedCoefficients <- function(fit) {
  if (!onBoundary(fit)) return(integer())
  reach <- numeric(length(fit$labels))
  for (formula in unlist(lapply(fit$processes, `[[`, "formulas"), recursive = FALSE)) {
    reach[formula$slots] <- pmax(reach[formula$slots], apply(rbind(abs(formula$matrix), 0), 2, max, na.rm = TRUE))
  }
  open <- which(fit$information$status == "identified" & reach^2 * diag(fit$information$covariance) > 0.05^2)
  if (length(open) == 0) return(open)
  open[rowSums(is.infinite(profileCoefficients(fit, open, 0.95)$limits)) > 0]
}

# Orthonormal directions that the rows of a matrix respond to, and those that they do not.
splitSpace <- function(rows, tolerance = 1e-6) {
  if (length(rows) == 0) return(list(moved = matrix(0, ncol(rows), 0), unmoved = diag(ncol(rows))))
  spectrum <- eigen(crossprod(rows), symmetric = TRUE)
  moved <- spectrum$values > tolerance^2 * max(1, spectrum$values[1])
  list(moved = spectrum$vectors[, moved, drop = FALSE], unmoved = spectrum$vectors[, !moved, drop = FALSE])
}

# The covariance within the directions `along`, and those among them in which the likelihood is flat.
invertInformation <- function(information, along) {
  if (ncol(along) == 0) return(list(covariance = tcrossprod(along), flat = along))
  information <- matrix(if (all(is.finite(information))) information else 0, nrow(along), nrow(along))
  isAll <- ncol(along) == nrow(along)
  spectrum <- eigen(if (isAll) information else t(along) %*% information %*% along, symmetric = TRUE)
  vectors <- if (isAll) spectrum$vectors else along %*% spectrum$vectors
  # Below the first bound a standard error would exceed 100 logits; the second is the numerical derivatives' noise.
  flat <- spectrum$values < max(1e-4, 2e-8 * spectrum$values[1])
  list(covariance = fromSpectrum(vectors, spectrum$values, !flat, -1), flat = vectors[, flat, drop = FALSE])
}

# Directions in which formulas that are each well determined alone can trade off against each other almost freely.
weakDirections <- function(fit, covariance) {
  sds <- sqrt(pmax(diag(covariance), 1e-300))
  owners <- sub(":.*", "", fit$labels)
  precision <- pseudoInverse(covariance / outer(sds, sds))
  alone <- pseudoInverse(precision * outer(owners, owners, `==`), power = 0.5)
  spectrum <- eigen(alone %*% precision %*% alone, symmetric = TRUE)
  weak <- spectrum$values > 1e-10 & spectrum$values < weakShare
  directions <- sds * (alone %*% spectrum$vectors[, weak, drop = FALSE])
  directions <- sweep(directions, 2, sqrt(spectrum$values[weak]), `/`)
  # Each is one standard error long. With enough data even such a trade-off is pinned down.
  directions[, apply(abs(directions), 2, max) > 0.1, drop = FALSE]
}

# The share of its information that a direction must keep once the other formulas are free.
weakShare <- 1e-3

pseudoInverse <- function(matrix, power = 1) {
  spectrum <- eigen(matrix, symmetric = TRUE)
  fromSpectrum(spectrum$vectors, spectrum$values, spectrum$values > 1e-12 * max(spectrum$values), -power)
}

fromSpectrum <- function(vectors, values, kept, power) {
  tcrossprod(vectors[, kept, drop = FALSE] * rep(values[kept]^(power / 2), each = nrow(vectors)))
}

leansOn <- function(gradients, directions) rowSums((gradients %*% directions)^2) > 1e-5 * rowSums(gradients^2)

# The variance of each row of `gradients` in the coefficients, and whether a normal interval for it is void.
doubtsAbout <- function(gradients, information) {
  inBasis <- gradients %*% information$basis
  variance <- rowSums((gradients %*% information$covariance) * gradients)
  plain <- variance / information$cHat
  inner <- if (is.null(information$inner)) -Inf else rowSums((inBasis %*% information$inner) * inBasis)
  heldByBoundary <- inner > 9 * plain
  list(flat = leansOn(inBasis, information$flat) | leansOn(inBasis, information$walls), variance = variance,
       weak = (rowSums((inBasis %*% information$weak)^2) > 0.9 * plain | heldByBoundary) & variance > 0)
}

# Over all coefficients: the design rows whose probability is clear of 0 and 1, and the gradient of each sum or
# probability that has met a limit which the link does not keep by itself.
boundaryRows <- function(fit) {
  widened <- function(formula, weights) {
    wide <- matrix(0, sum(weights != 0), length(fit$labels))
    wide[, formula$slots] <- formula$matrix[which(weights != 0), , drop = FALSE] * weights[weights != 0]
    wide
  }
  inner <- walls <- matrix(0, 0, length(fit$labels))
  for (process in fit$processes) {
    eta <- lapply(process$formulas, function(formula) formula$matrix %*% fit$coefficients[formula$slots])
    chancesAt <- function(shift) {
      linkChances(process$link, lapply(eta, `+`, shift), lapply(process$formulas, `[[`, "fixed"))
    }
    chances <- chancesAt(0)
    least <- 1e-5 / if (process$part == "mortality") max(usualSpan(fit$model), 1) else 1
    for (k in seq_along(eta)) {
      inner <- rbind(inner, widened(process$formulas[[k]], chances[, k] > least & chances[, k] < 1 - 1e-5))
      if (process$link == "identity") walls <- rbind(walls, widened(process$formulas[[k]], chances[, k] < 1e-5))
    }
    if (process$link %in% c("mlogit", "hazard") || (process$link != "identity" && length(eta) == 1)) next
    slopes <- pmax((chancesAt(1e-5) - chances) / 1e-5, 1e-300) * (rowSums(chances) > 1 - 1e-5)
    walls <- rbind(walls, Reduce(`+`, Map(widened, process$formulas, asplit(slopes, 2))))
  }
  list(inner = inner, walls = walls)
}

searchProblems <- function(fit) {
  status <- fit$information$status
  named <- function(kind, ...) if (any(status == kind)) paste0(listed(ticked(fit$labels[status == kind]), 8), ...)
  c(
    named("confounded",
          " cannot be told apart by these data, and get no interval. Simplify a formula, or use `fixed`."),
    named("weak", " can hardly be told apart by these data, so their estimates may be far off, and they get no ",
          "interval. Use ", if (length(fit$model$mortality) > 1 && length(fit$model$shared) == 0) "`shared` or ",
          "`fixed`, or simplify a formula."),
    named("boundary", ": on a boundary, where a probability or a sum of them has reached 0 or 1, so there is no ",
          "interval. predict() gives intervals where it can."),
    if (!fit$converged) paste("The search did not converge. Simplify the model, or raise `starts`:", moreStarts(fit)),
    if (length(fit$heights) > 1 && sum(fit$heights > fit$logLik - 0.01) == 1) {
      paste("Only one start reached the highest maximum, so there may be a higher one. Raise `starts`:",
            moreStarts(fit))
    }
  )
}

moreStarts <- function(fit) paste0(updateCall(paste("starts =", min(4 * length(fit$heights), 1000))), ".")

#' Which coefficients the data identify
#'
#' Reads the information matrix of a maximum-likelihood fit. A coefficient's `status` is:
#'
#' * `"confounded"` if the likelihood is flat in a direction that changes it, as for the last survival and recapture
#'   of a model with `time` in both;
#' * `"boundary"` if it has pushed a probability, or under a link that acts on each cause alone their sum, to 0 or 1;
#' * `"weak"` if nine tenths of its variance come from a trade-off between formulas that leaves under a thousandth of
#'   the information that each has alone. This is usual for the level of a cause whose recovery rate is unknown. The
#'   likelihood is then far from quadratic, and a normal interval would mislead. So it would where a ridge ends in a
#'   boundary: a coefficient is weak too if its standard error trebles once recapture and recovery are held off 0 and 1,
#'   or if its 95% profile-likelihood interval has no end;
#' * `"identified"` otherwise. Only these get intervals.
#'
#' Flat directions, which the first two usually are, do not count towards the number of parameters.
#'
#' @param fit A maximum-likelihood result of [fitCauseSpecific()].
#' @return A data frame with `parameter` and `status`. Its attribute `rank` is the number of parameters, and
#'   `deviances` is -2 log L at the end of each start.
#' @examples
#' birds <- simulateCauseSpecific(100, 5, mortality = list(all = 0.4), recovery = NULL, seed = 1)
#' fit <- suppressWarnings(fitCauseSpecific(birds, list(all = ~ time), ~ time, recovery = NULL))
#' identifiability(fit)
#' @export
identifiability <- function(fit) {
  fit <- openMaximum(fit)
  structure(data.frame(parameter = fit$labels, status = fit$information$status), rank = fit$information$rank,
            deviances = -2 * fit$heights)
}

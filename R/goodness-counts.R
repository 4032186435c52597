# Observed counts against the numbers that a fit expects. A comparison is a list: the `observed` counts, the `fitted`
# ones, their `variance` by chance, and `shifts`, whose cross-product is the covariance of the fitted counts. Where
# animals die together, it also has the covariance that they have `shared`.

# `expected` is draws by counts.
drawnCounts <- function(expected) {
  list(fitted = pmax(colMeans(expected), 1e-12),
       shifts = sweep(expected, 2, colMeans(expected)) / sqrt(max(nrow(expected) - 1, 1)))
}

poissonComparison <- function(observed, expected) {
  c(drawnCounts(expected), list(observed = observed, variance = pmax(colMeans(expected), 1e-9), isPoisson = TRUE))
}

# The counts' spread is compared, and their total is given.
withFixedTotal <- function(comparison) {
  comparison$shifts <- rbind(comparison$shifts, comparison$variance / sqrt(sum(comparison$variance)))
  comparison
}

# The `statistic`, and the share of chance that is `left` in each independent direction. Fitting has drawn the expected
# numbers towards the counts, by as much as they are uncertain.
discrepancyOf <- function(comparison) {
  kept <- comparison$variance > 1e-10
  observed <- comparison$observed[kept]
  fitted <- comparison$fitted[kept]
  shifts <- sweep(comparison$shifts[, kept, drop = FALSE], 2, sqrt(comparison$variance[kept]), `/`)
  leverage <- if (length(shifts) > 0) svd(shifts, 0, 0)$d^2
  statistic <- if (isTRUE(comparison$isPoisson)) {
    2 * sum(ifelse(observed > 0, observed * log(observed / fitted), 0) - observed + fitted)
  } else {
    sum((observed - fitted)^2 / comparison$variance[kept])
  }
  list(statistic = statistic, left = pmax(1 - c(leverage, numeric(sum(kept) - length(leverage))), 0))
}

# The chance of a discrepancy this large, by Satterthwaite's approximation. The floor allows for the leverages' own
# error.
comparisonP <- function(comparison) {
  discrepancy <- discrepancyOf(comparison)
  if (length(discrepancy$left) == 0) return(1)
  tail <- function(variances, clusters = Inf) {
    variances <- pmax(variances, 0.2)
    freedom <- sum(variances)^2 / sum(variances^2)
    stats::pf(discrepancy$statistic / sum(variances), freedom, freedom * (clusters - 1), lower.tail = FALSE)
  }
  max(tail(discrepancy$left), if (!is.null(comparison[["shared"]])) {
    tail(clusteredVariances(comparison), comparison[["clusters"]] %||% Inf)
  })
}

# The variance that is left in each independent direction, once the shared covariance is added (Rao and Scott's
# correction).
clusteredVariances <- function(comparison) {
  kept <- comparison$variance > 1e-10
  sds <- sqrt(comparison$variance[kept])
  leverage <- eigen(crossprod(sweep(comparison$shifts[, kept, drop = FALSE], 2, sds, `/`)), symmetric = TRUE)
  left <- pmax(1 - leverage$values, 0.2)
  shared <- crossprod(leverage$vectors, (comparison$shared[kept, kept] / outer(sds, sds)) %*% leverage$vectors)
  eigen(diag(left, length(left)) + shared * outer(left, left), symmetric = TRUE, only.values = TRUE)$values
}

# Sums the counts of each class. Classes are numbered from 1, and NA is left out.
pooled <- function(comparison, class) {
  kept <- !is.na(class)
  sums <- lapply(comparison[c("observed", "fitted", "variance")], function(counts) {
    as.vector(rowsum(counts[kept], class[kept]))
  })
  c(sums, list(shifts = t(rowsum(t(comparison$shifts[, kept, drop = FALSE]), class[kept]))))
}

# The `fitted` values at an estimate, and their `shifts` with its error. A posterior is probed a whole sd out, which
# also shows how curvature moves the values' mean; a maximum is probed close by.
linearised <- function(valuesAt, estimate, covariance, isPosterior) {
  sds <- sqrt(pmax(diag(covariance), 1e-300))
  spectrum <- eigen(covariance / outer(sds, sds), symmetric = TRUE)
  step <- if (isPosterior) 1 else 1e-4
  values <- centre <- valuesAt(estimate)
  shifts <- matrix(0, length(estimate), length(centre))
  for (k in which(spectrum$values > 1e-12)) {
    move <- step * sds * spectrum$vectors[, k] * sqrt(spectrum$values[k])
    above <- valuesAt(estimate + move)
    below <- if (isPosterior) valuesAt(estimate - move) else 2 * centre - above
    shifts[k, ] <- (above - below) / (2 * step)
    values <- values + (above + below) / 2 - centre
  }
  list(fitted = pmax(values, 0), shifts = shifts)
}

evenlySpread <- function(x, most) x[unique(round(seq(1, length(x), length.out = min(length(x), ceiling(most)))))]

# Default priors on a design's coefficients. They depend on what the formula can express, and not on how its columns
# happen to be written: a variable's origin and unit, or which level of a factor comes first.

# The coefficients are `basis` times parameters that are independent before the data. A `level` is an intercept at the
# means of the other columns, and takes its model's own prior. Every other parameter is standard normal, so that a
# number's slope has an sd of `slope` for each sd of it, and the difference between two classes has an sd of `contrast`.
# The coefficients of `apart` columns are only rescaled, since they have a prior of the user's or serve other formulas.
priorBasis <- function(matrix, blocks, weights, slope, contrast, apart = logical(ncol(matrix)), centre = TRUE) {
  fixed <- setdiff(seq_len(ncol(matrix)), which(isRandomColumn(colnames(matrix))))
  own <- fixedPriorBasis(matrix[, fixed, drop = FALSE], blocks, weights, slope, contrast, apart[fixed], centre)
  basis <- diag(ncol(matrix))
  basis[fixed, fixed] <- own$basis
  list(basis = basis, level = replace(logical(ncol(matrix)), fixed, own$level))
}

fixedPriorBasis <- function(matrix, blocks, weights, slope, contrast, apart, centre) {
  shares <- weights / sum(weights)
  constant <- constantCombination(matrix[shares > 0, , drop = FALSE])
  level <- constant != 0
  centred <- centre && any(level)
  basis <- diag(ncol(matrix))
  for (block in blocks) {
    for (column in block$columns[apart[block$columns] & !level[block$columns]]) {
      basis[column, column] <- c(scaledBlock(matrix, column, integer(), shares, any(level), block, slope, contrast))
    }
    own <- block$columns[!(apart | level)[block$columns]]
    if (length(own) == 0) next
    within <- Filter(function(other) all(other$variables %in% block$variables) && !identical(other, block), blocks)
    margins <- setdiff(unlist(lapply(within, `[[`, "columns")), which(apart))
    # The constant stands in for one of the columns that make it up.
    if (centred && all(which(level) %in% margins)) margins <- setdiff(margins, which(level)[1])
    basis[c(own, margins), own] <- scaledBlock(matrix, own, margins, shares, centred, block, slope, contrast)
  }
  if (centred) {
    basis[, !level] <- basis[, !level] - constant %*% (crossprod(shares, matrix) %*% basis[, !level, drop = FALSE])
  }
  list(basis = basis, level = level)
}

# The coefficients that give 1 in every row, or zeros if none do.
constantCombination <- function(matrix) {
  intercept <- colnames(matrix) == "(Intercept)"
  if (any(intercept)) return(as.double(intercept))
  line <- stats::lm.fit(matrix, rep(1, nrow(matrix)), tol = 1e-11)
  if (max(abs(line$residuals)) > 1e-8) return(numeric(ncol(matrix)))
  unname(ifelse(abs(line$coefficients) * sqrt(colMeans(matrix^2)) > 1e-8, line$coefficients, 0))
}

# Combinations of the `own` columns and their `margins` that are uncorrelated with each other and with the margins.
scaledBlock <- function(matrix, own, margins, shares, centred, block, slope, contrast) {
  columns <- matrix[shares > 0, c(margins, own), drop = FALSE]
  shares <- shares[shares > 0]
  if (block$categorical) {
    # Classes count alike however many animals they hold, or a rare one would get a very wide prior.
    columns <- columns[distinctRows(flatColumns(list(columns)))$first, , drop = FALSE]
    shares <- rep(1 / nrow(columns), nrow(columns))
    slope <- contrast / sqrt(nrow(columns) * if (centred) 2 else 1)
  }
  if (centred) columns <- sweep(columns, 2, crossprod(shares, columns))
  inverse <- backsolve(qr.R(qr(columns * sqrt(shares), tol = 0)), diag(ncol(columns)))
  last <- length(margins) + seq_along(own)
  slope * sweep(inverse[c(last, seq_along(margins)), last, drop = FALSE], 2, sign(diag(inverse))[last], `*`)
}

# A prior on a coefficient, as one on the parameter that is `scale` times smaller.
rescaledPrior <- function(prior, scale) {
  if (prior$family == "Normal") priorNormal(prior$first / scale, prior$second / scale) else prior
}

newParameter <- function(name, transform, scale, start, prior) {
  list(name = name, transform = transform, scale = scale, start = start, prior = prior)
}

# The sampler's parameters for a `priorBasis()`. `slopePrior` is the user's for every slope, or NULL.
basisParameters <- function(prior, labels, levelPrior, slopePrior, sdPrior, levelStart = 0) {
  unname(Map(function(label, isLevel, scale) {
    if (isRandomColumn(label)) return(randomParameters(label, sdPrior)[[1]])
    if (isLevel) return(newParameter(label, "Identity", 1, levelStart, levelPrior))
    newParameter(label, "Identity", 1, 0,
                 if (is.null(slopePrior)) priorNormal(0, 1) else rescaledPrior(slopePrior, scale))
  }, labels, prior$level, diag(prior$basis)))
}

checkPriorList <- function(priors, names) {
  ok <- is.null(priors) || (identical(class(priors), "list") && length(names(priors)) == length(priors) &&
                              all(names(priors) %in% names))
  checkArgument(priors, ok, paste("a list with elements among", listed(ticked(names), Inf)), "priors")
  for (name in setdiff(names(priors), "upper")) checkPrior(priors[[name]], paste0("priors$", name))
  priors
}

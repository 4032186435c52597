# The checks of a spatial fit. What it expects after each release comes from simulated paths, which are the same at all
# parameters so that differences between them are not noise.

pathsPerRelease <- 24

# The `steps` and `observed` recaptures of the m-array, and the releases that they follow.
spatialSteps <- function(fit) {
  captures <- fit$captures
  again <- c(diff(captures$animal) == 0, FALSE)
  toNext <- function(values) replace(c(diff(values), NA), !again, NA)
  releases <- data.frame(
    occasion = captures$number, isNew = !duplicated(captures$animal), pattern = fit$pattern[captures$animal],
    x = captures$x, y = captures$y, lag = toNext(captures$number), kind = 1, count = 1,
    distance = signif(sqrt(toNext(captures$x)^2 + toNext(captures$y)^2), 9),
    # Few animals are missed for longer, and the count of steps sets the time that a check takes.
    lags = pmin(length(fit$occasions) - captures$number, 4)
  )
  releases <- takeRows(releases, evenlySpread(which(releases$lags > 0), 3000))
  releases$type <- seq_len(nrow(releases))
  c(stepsOf(releases, releases[c("occasion", "isNew", "lags")], 1), list(releases = releases))
}

kernelQuantiles <- function(kernel, levels, df) {
  switch(kernel, normal = stats::qnorm(levels), t = stats::qt(levels, max(df, 0.5)),
         laplace = ifelse(levels < 0.5, log(2 * levels), -log(2 - 2 * levels)))
}

# Each path's `release` and start, and its `luck` for each lag and axis: a place among the kernel's quantiles.
releasedPaths <- function(fit, releases) {
  if (fit$kernel == "none") return(list(release = seq_len(nrow(releases))))
  release <- rep(seq_len(nrow(releases)), pathsPerRelease)
  starts <- takeRows(releases[c("x", "y")], release)
  for (occasion in unique(releases$occasion[is.na(releases$x)])) {
    unplaced <- which(is.na(starts$x) & releases$occasion[release] == occasion)
    starts[unplaced, ] <- placesInside(fit$region, occasion, length(unplaced))
  }
  # Each release's paths take one step from each band of the kernel, in random order.
  luck <- replicate(2 * max(releases$lags), simplify = FALSE, {
    band <- order(order(release, stats::runif(length(release)))) - (release - 1) * pathsPerRelease
    (band - 1) * 100 + sample.int(100, length(release), replace = TRUE)
  })
  list(release = release, starts = starts, luck = luck)
}

# For each step, the `chance` of a recapture among those still waiting; and recaptures `byDistance`, in classes.
expectedRecaptures <- function(fit, point, waits, paths, edges) {
  fit$draws <- t(point)
  releases <- waits$releases
  tables <- lapply(stats::setNames(nm = setdiff(fit$parts, c("dfX", "dfY"))),
                   spatialRateDraws, fit = fit)
  levels <- (seq_len(100 * pathsPerRelease) - 0.5) / (100 * pathsPerRelease)
  quantiles <- lapply(toupper(fit$axes), function(axis) kernelQuantiles(fit$kernel, levels, point[paste0("df", axis)]))
  moved <- matrix(0, length(paths$release), 2)
  hidden <- rep(nrow(releases) / length(paths$release), length(paths$release))
  unseen <- rep(1, nrow(releases))
  chance <- numeric(nrow(waits$steps))
  byDistance <- numeric(max(length(edges) - 1, 0))
  for (lag in seq_len(max(releases$lags))) {
    interval <- pmin(releases$occasion + lag - 1, length(fit$occasions) - 1)
    gap <- diff(fit$occasions)[interval]
    cell <- (releases$pattern - 1) * (length(fit$occasions) - 1) + interval
    rate <- function(part, submodel = part) tables[[part]][fit$submodels[[submodel]]$tableIndex[cell]]
    for (axis in seq_along(fit$axes)) {
      scale <- sqrt(gap) * rate(paste0("sigma", toupper(fit$axes[axis])), "movement")
      moved[, axis] <- moved[, axis] + scale * quantiles[[axis]][paths$luck[[2 * lag - 2 + axis]]]
    }
    inside <- if (fit$kernel == "none") 1 else
      isInside(fit$region, paths$starts$x + moved[, 1], paths$starts$y + moved[, 2], (interval + 1)[paths$release])
    hidden <- hidden * (lag <= releases$lags) * rate("survival")^gap
    caught <- hidden * inside * rate("recapture")
    hidden <- hidden - caught
    total <- rowSums(matrix(caught, nrow(releases)))
    chance[waits$steps$lag == lag] <- (total / pmax(unseen, 1e-12))[lag <= releases$lags]
    unseen <- unseen - total
    if (length(edges) > 0) {
      byDistance <- byDistance + distanceCounts(moved, caught * !is.na(releases$x), edges, fit$precision)
    }
  }
  list(chance = matrix(chance), byDistance = byDistance)
}

distanceCounts <- function(moved, weights, edges, precision) {
  if (precision > 0) moved <- round(moved / precision) * precision
  class <- findInterval(moved[, 1]^2 + moved[, 2]^2, edges^2, all.inside = TRUE)
  vapply(seq_len(length(edges) - 1), function(k) sum(weights[class == k]), 1)
}

# For each parameter, a scale on which its posterior is roughly normal.
unboundedScales <- function(fit) {
  lapply(fit$parts, function(part) {
    isRate <- part %in% c("survival", "recapture")
    if (startsWith(part, "df")) return(stats::make.link("log"))
    byLevel <- fit$submodels[[if (isRate) part else "movement"]]$byLevel
    stats::make.link(if (!byLevel) "identity" else if (isRate) "logit" else "log")
  })
}

#' @export
fitChecksOf.spatialFit <- function(fit) { # nolint: object_name_linter.
  waits <- spatialSteps(fit)
  paths <- withSeed(1, releasedPaths(fit, waits$releases))
  mArray <- mArrayOf(waits$steps, waits$observed)
  distances <- stats::na.omit(waits$releases$distance[which(waits$releases$lag <= waits$releases$lags)])
  edges <- if (fit$kernel != "none") eventClasses(distances, rep(1, length(distances)), 0, max(distances, 0), 8)
  if (length(edges) < 3) edges <- NULL
  scales <- unboundedScales(fit)
  draws <- mapply(function(scale, k) scale$linkfun(fit$draws[, k]), scales, seq_along(scales))
  recapturesAt <- function(point, edges) {
    natural <- stats::setNames(mapply(function(scale, value) scale$linkinv(value), scales, point), colnames(fit$draws))
    expectedRecaptures(fit, natural, waits, paths, edges)
  }
  expected <- linearised(function(point) {
    recaptures <- recapturesAt(point, edges)
    c(mArray$expected(recaptures$chance), length(distances) * prop.table(recaptures$byDistance))
  }, colMeans(draws), stats::cov(draws), TRUE)
  part <- function(columns) list(fitted = expected$fitted[columns], shifts = expected$shifts[, columns, drop = FALSE])
  cells <- seq_along(mArray$observed)
  variance <- mArray$variance(recapturesAt(colMeans(draws), NULL)$chance)
  checks <- mArrayChecks(mArray$cells, c(part(cells), list(observed = mArray$observed, variance = variance)),
                         fit$occasions,
                         spatialAdvice(fit))
  if (is.null(edges)) return(checks)
  moves <- c(part(-cells),
             list(observed = tabulate(findInterval(distances, edges, all.inside = TRUE), length(edges) - 1)))
  moves$variance <- moves$fitted <- pmax(moves$fitted, 1e-9)
  kernels <- sprintf("kernel = \"%s\"", setdiff(c("t", "laplace"), fit$kernel))
  c(checks, list(newCheck("distances moved", withFixedTotal(c(moves, isPoisson = TRUE)), spanLabels(edges), "distance",
                          paste("The kernel has the wrong shape.",
                                tryingAdvice(kernels, "a covariate in `movement`")))))
}

spatialAdvice <- function(fit) {
  kernel <- if (fit$kernel == "none") "a `kernel`" else "another `kernel`"
  list(
    "m-array" = function(cHat) {
      formulas <- lapply(fit$submodels[c("survival", "recapture")], function(submodel) submodel$recipe$terms)
      paste(ratesVary, tryingAdvice(additionsTo(formulas, "time"), "another covariate"))
    },
    "trap response" = paste0(trapResponse, "."),
    transients = paste0(newcomersDiffer, " Try ", kernel, ", or leave each animal's first capture out of `captures` ",
                        "to estimate the survival of residents.")
  )
}

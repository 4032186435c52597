# The covariates of the animals that predictions are for: rows of `newdata`, or typical animals.

# The core's request for the covariates, with a pattern for each row of `table`. The user has `given` some of its
# columns, and `offsets` may move each part's centred rows. The attribute `undetermined` marks rows that the data do not
# determine.
profileCovariates <- function(fit, table, given, offsets = NULL) {
  undetermined <- logical(nrow(table))
  designs <- Map(function(design, part) {
    rows <- withYearLevels(design, table)
    design <- withColumns(design, function(age) {
      x <- centredCovariates(design, atAge(rows, age), givesCovariates(fit, design, given))
      undetermined <<- undetermined | rowSums(is.na(x)) > 0
      moved <- setdiff(seq_len(ncol(x)), design[["ageSteps"]]$own)
      if (!is.null(offsets[[part]])) x[, moved] <- x[, moved] + offsets[[part]][, moved]
      replace(x, is.na(x), 0)
    })
    design$random <- lapply(design[["random"]], function(term) replace(term, "index", list(levelsIn(term, rows))))
    if (!is.null(design[["season"]])) design$season$phase <- rep(anySeason, nrow(table))
    design
  }, partsOf(fit), names(partsOf(fit)))
  structure(designRequest(designs), undetermined = undetermined)
}

atAge <- function(table, age) if (is.null(age)) table else replace(table, "Age", list(rep(age, nrow(table))))

# A design takes a table's values if it gives any of its variables, and otherwise those of a typical animal. A column
# that no formula knows may be a misspelt one.
givesCovariates <- function(fit, design, given) {
  any(setdiff(design$recipe$variables, design[["clocks"]]) %in% given) ||
    !all(given %in% c(covariateNames(fit), "fromAge", "path"))
}

# Where a formula has only `year`, a `Year` stands for it.
withYearLevels <- function(design, table) {
  isWanted <- identical(intersect(c("Year", "year"), design[["clocks"]]), "year") && is.null(table[["year"]])
  if (isWanted && is.numeric(table[["Year"]])) table$year <- floor(table$Year)
  table
}

# For each part, draws by rows of `table` of its linear predictor, averaged over the seasons.
predictorDraws <- function(fit, table, given) {
  lapply(partsOf(fit), function(design) {
    rows <- withYearLevels(design, table)
    slopeDraws(fit, design, centredCovariates(design, rows, givesCovariates(fit, design, given))) +
      effectDraws(fit, design, rows)
  })
}

# Draws by rows of the centred design `x`, of its slopes and smooths. Only the smooths of `curved` columns count.
slopeDraws <- function(fit, design, x, curved = seq_len(ncol(x))) {
  smooths <- Filter(function(smooth) smooth$column %in% curved, design[["smooths"]])
  columns <- c(list(x), lapply(smooths, function(smooth) smoothColumns(smooth, x[, smooth$column])))
  slopes <- unlist(lapply(c(list(design), smooths), slopeColumns, fit = fit))
  tcrossprod(fit$draws[, slopes, drop = FALSE], do.call(cbind, columns))
}

# Draws by rows of `table`, of the sum of the random effects that it names.
effectDraws <- function(fit, design, table) {
  Reduce(`+`, lapply(design[["random"]], function(term) {
    draws <- fit$draws[, match(term$names[-1], fit$parameters$name)[levelsIn(term, table)], drop = FALSE]
    replace(draws, is.na(draws), 0)
  }), 0)
}

# For each part, each pattern's predictor at the posterior mean, without the terms of `Age` in a hazard.
patternPredictors <- function(fit) {
  atMean <- replace(fit, "draws", list(t(colMeans(fit$draws))))
  lapply(partsOf(fit), function(design) {
    effects <- lapply(design[["random"]], function(term) {
      effects <- log(colMeans(exp(fit$draws[, match(term$names[-1], fit$parameters$name), drop = FALSE])))[term$index]
      replace(effects, is.na(effects), 0)
    })
    slopes <- if (length(design$names) > 0) {
      slopeDraws(atMean, design, do.call(cbind, design$columns), plainColumnsOf(design))
    }
    season <- if (!is.null(design[["season"]])) seasonDraws(atMean, design$season, design$season$phase)
    as.vector(Reduce(`+`, Filter(length, c(list(slopes, season), effects))))
  })
}

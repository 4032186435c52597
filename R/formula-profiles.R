# What the formulas say of the animals that predictions and checks are for.

atAge <- function(table, age) if (is.null(age)) table else replace(table, "Age", list(rep(age, nrow(table))))

# A design takes a table's values if it gives any of its variables, and otherwise those of a typical animal.
givesCovariates <- function(fit, design, given) {
  any(setdiff(design$recipe$variables, design[["clocks"]]) %in% given) || hasStrangers(fit, given)
}

# A column that no formula knows may be a misspelt one.
hasStrangers <- function(fit, given) !all(given %in% c(covariateNames(fit), "fromAge", "path"))

# Columns of `newdata` that look as if they set a clock of the formulas, and do not.
cautionOnUnusedTimes <- function(fit, given) {
  clocks <- unlist(lapply(partsOf(fit), `[[`, "clocks"))
  hasSeason <- any(vapply(partsOf(fit), hasCalendarTerm, TRUE, "season"))
  remedies <- c(Age = if ("Age" %in% clocks) "Give the ages as `ages`.",
                year = if ("Year" %in% clocks && !"year" %in% clocks) "Give `Year`.",
                birthDate = if (hasSeason || any(clocks != "Age")) "Curves are for one `Year`, and the average season.",
                day = if (hasSeason) "predict(fit, \"season\") gives the factor on each day.")
  for (name in intersect(names(remedies), setdiff(given, setdiff(covariateNames(fit), clocks)))) {
    caution("`newdata$", name, "` has no effect on these results. ", remedies[[name]])
  }
}

# Where the formulas have only `year`, a `Year` stands for it.
withYearLevels <- function(fit, table) {
  clocks <- unlist(lapply(partsOf(fit), `[[`, "clocks"))
  isWanted <- "year" %in% clocks && !"Year" %in% clocks && is.null(table[["year"]])
  if (isWanted && is.numeric(table[["Year"]])) table$year <- floor(table$Year)
  table
}

# The segments of one animal's path, cut further where `Age` changes a part other than a hazard.
withAgeSegments <- function(fit, path) {
  edges <- unlist(unique(lapply(partsOf(fit), `[[`, "ageEdges")))
  if (is.null(edges)) return(path)
  own <- c(fit$settings$startAge, path[["fromAge"]][-1])
  starts <- sort(unique(c(own, edges[edges > own[1] & edges < max(edges)])))
  replace(takeRows(path, findInterval(starts, own)), c("fromAge", "Age"),
          list(starts, classMiddles(edges)[findInterval(starts, edges, all.inside = TRUE)]))
}

pathSteps <- function(fit, path) if (nrow(path) > 1) path$fromAge[-1] - fit$settings$startAge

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

# Spells of the checks cut where a hazard's terms of age step, with their `risk` multiplied by those terms.
withAgeStepRisks <- function(spells, fit) {
  design <- fit$covariates
  steps <- design[["ageSteps"]]
  if (is.null(steps)) return(spells)
  kept <- c("pattern", "origin")
  spells[paste0(".", kept)] <- spells[kept]
  spells[c("pattern", "firstChange", "changeShift", "changeCount")] <-
    list(1L, 1L, 0, findInterval(spells$lastAge, steps$breaks, left.open = TRUE))
  classes <- list(at = steps$breaks, pattern = 1L + seq_along(steps$breaks))
  spells <- splitAtChanges(spells, classes, numeric(nrow(spells)))
  slopes <- colMeans(fit$draws[, slopeColumns(fit)[steps$own], drop = FALSE])
  risks <- do.call(cbind, lapply(steps$columns, function(columns) exp(do.call(cbind, columns) %*% slopes)))
  spells$risk <- spells$risk * risks[cbind(spells$.pattern, spells$pattern)]
  replace(spells, kept, spells[paste0(".", kept)])
}

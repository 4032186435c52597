# Departures counted in classes of age, beside the numbers that the fitted hazards expect of the animals at risk.

# What the counts need of a fit: each record's chance of being female, its risk and whether it departed, and some draws.
# Ages within bounds are imputed.
residualSample <- function(fit, most = Inf, draws = 200) {
  fit$records <- records <- spreadRecords(fit$records, most)
  outcomes <- recordOutcomes(fit)
  if (!isSighted(fit) && hasLatentAges(fit)) {
    # Ages that are imputed under one draw would seem to misfit another, so one central draw gives both.
    fit <- withDraws(fit, rep(centralDraw(fit), min(nrow(fit$draws), 30)))
    records <- imputedRecords(withDraws(fit, 1))
  }
  records[c("departed", "arrived")] <- list(bitwAnd(outcomes, 1L) > 0, bitwAnd(outcomes, 4L) > 0)
  records$female <- as.double(records$sex == "f")
  if (anyNA(records$sex)) {
    records$female <- callCore("dispersal.fates", requestAtDraws(withDraws(fit, spacedDraws(fit, 12))))$female
  }
  records <- splitAtChanges(records, if (!isSighted(fit)) fit[["changes"]], records$lastAge - fit$records$lastAge)
  means <- meanPredictors(fit)
  records$risk <- exp(means[["hazard"]] %||% 0)[if (is.null(means[["hazard"]])) 1 else records$pattern]
  records$finding <- exp(means[["found"]] %||% 0)[if (is.null(means[["found"]])) 1 else records$pattern]
  records$shifts <- do.call(cbind, lapply(means[setdiff(names(means), c("hazard", "found"))], `[`, records$pattern))
  list(fit = withDraws(fit, spacedDraws(fit, draws)), records = records)
}

# For each part, each pattern's predictor at the posterior mean.
meanPredictors <- function(fit) {
  lapply(partsOf(fit), function(design) {
    slopes <- colMeans(fit$draws[, slopeColumns(fit, design), drop = FALSE])
    effects <- lapply(design[["random"]], function(term) {
      log(colMeans(exp(fit$draws[, match(term$names[-1], fit$parameters$name), drop = FALSE])))[term$index]
    })
    unname(Reduce(`+`, c(Map(`*`, design$columns, slopes), effects)))
  })
}

# Sums `count(records, request)` over a few kinds of animal, where covariates do more than multiply the hazard.
overKinds <- function(records, request, count) {
  shifts <- records[["shifts"]]
  if (is.null(shifts)) return(count(records, request))
  bins <- max(2, floor(10^(1 / ncol(shifts))))
  kind <- distinctRows(lapply(flatColumns(list(shifts)), function(shift) {
    if (length(unique(shift)) <= bins) shift else ceiling(bins * rank(shift, ties.method = "min") / length(shift))
  }))$index
  Reduce(`+`, lapply(split(seq_along(kind), kind), function(rows) {
    count(takeRows(records, rows),
          withPredictors(request, as.list(colMeans(shifts[rows, , drop = FALSE])), request[["move"]] %||% "natal"))
  }))
}

centralDraw <- function(fit) {
  rows <- spacedDraws(fit, 500)
  ranks <- matrix(apply(mainDraws(withDraws(fit, rows)), 2, rank), length(rows))
  rows[which.min(rowSums((ranks - mean(ranks))^2))]
}

# A large study is represented by records spread evenly over its ages.
spreadRecords <- function(records, most) {
  if (nrow(records) <= most) return(records)
  ordered <- order(records$group, records$lastAge, records$firstAge, records$sex, records$fate, method = "radix")
  takeRows(records, ordered[floor(seq(0.5, most) * nrow(records) / most) + 1])
}

withDraws <- function(fit, rows) replace(fit, "draws", list(fit$draws[rows, , drop = FALSE]))

# The records that may be of one sex and group, weighted by their chance of being so.
stratumRecords <- function(sample, sex, group, immigrant = c(FALSE, TRUE)) {
  records <- sample$records
  settings <- sample$fit$settings
  records$weight <- if (sex == 1) records$female else 1 - records$female
  records <- takeRows(records, which(records$group == group & records$weight > 0 & records$immigrant %in% immigrant))
  records$entry <- pmax(records$firstAge, settings$startAge)
  moved <- records$departed & records$lastAge == settings$startAge & settings$censusInterval == 0
  records$exit <- records$lastAge + moved * settings$timeScale / 2000
  records
}

# Classes with about equal numbers of events. Edges lie between recorded ages, so that none cuts a heap in two.
ageClasses <- function(ages, weights, from, to, most) {
  count <- min(most, floor(sum(weights) / 10))
  if (count < 2) return(c(from, to))
  sorted <- order(ages)
  distinct <- unique(ages[sorted])
  ends <- ages[sorted][findInterval(sum(weights) * seq_len(count - 1) / count, cumsum(weights[sorted])) + 1]
  unique(c(from, stats::na.omit((ends + distinct[match(ends, distinct) + 1]) / 2), to))
}

# The mean weight at risk within each cell of a grid of ages.
weightAtRisk <- function(grid, entry, exit, weight) {
  timeUpTo <- function(ages) {
    sorted <- order(ages)
    below <- findInterval(grid, ages[sorted]) + 1
    c(0, cumsum((weight * ages)[sorted]))[below] + grid * (sum(weight) - c(0, cumsum(weight[sorted]))[below])
  }
  pmax(diff(timeUpTo(exit) - timeUpTo(entry)) / diff(grid), 0)
}

# Draws by ages of the cumulative hazards of dying and of leaving.
cumulativeHazards <- function(request, ages) {
  lapply(c(dying = "cumulative", leaving = "cumulativeLeaving"), function(curve) {
    matrix(callCore("hazard.curve", c(request, list(curve = curve, ages = ages))), length(request$logRisk))
  })
}

hazardSteps <- function(request, grid) lapply(cumulativeHazards(request, grid), function(values) t(diff(t(values))))

# Places each departure within its census interval by the fitted hazards, at evenly spread quantiles.
placeDepartures <- function(records, hazardsAt, interval) {
  departed <- which(records$departed)
  departed <- departed[order(records$lastAge[departed], records$risk[departed])]
  total <- function(ages) {
    at <- hazardsAt(ages)
    records$risk[departed] * at$dying + at$leaving
  }
  age <- records$lastAge[departed]
  start <- total(age)
  target <- start - log1p((seq_along(age) * 0.6180339887) %% 1 * expm1(start - total(age + interval)))
  for (step in interval / 2^(1:10)) age <- age + step * (total(age + step) < target)
  records$exit[departed] <- age + interval / 2^11
  records
}

# `request` holds the draws of the records' hazards at a risk of 1. The result has the classes' `edges`, the `observed`
# counts, draws by classes of the `expected` ones, and each class's cumulative `hazard` for the animals in it.
countDepartures <- function(records, request, classes = 12, events = records$departed, weighLeaving = 1, weighDying = 1,
                            sinceEntry = FALSE) {
  settings <- request$settings
  span <- c(min(records$entry), max(records$exit) + settings$censusInterval)
  if (sum(records$weight[events]) == 0 || span[1] == span[2]) return(NULL)
  grid <- sort(unique(c(span[1] + diff(span) * seq(0, 1, length.out = 60)^2,
                        stats::quantile(records$exit, 1:40 / 41, names = FALSE),
                        settings$minDispersalAge[settings$minDispersalAge > span[1] &
                                                   settings$minDispersalAge < span[2]])))
  if (settings$censusInterval > 0) {
    means <- lapply(cumulativeHazards(request, grid), colMeans)
    interpolate <- function(ages) lapply(means, function(values) stats::approx(grid, values, ages, rule = 2)$y)
    records <- placeDepartures(records, interpolate, settings$censusInterval)
  }
  if (sinceEntry) return(countSinceEntry(records, request, classes, events, grid))
  edges <- ageClasses(records$exit[events], records$weight[events], span[1], span[2], classes)
  grid <- sort(unique(c(grid, edges)))
  exposure <- function(some, risk = 1) weightAtRisk(grid, some$entry, some$exit, some$weight * risk)
  atRisk <- exposure(records)
  cells <- overKinds(records, request, function(some, own) {
    steps <- hazardSteps(own, grid)
    t(steps$dying * weighDying) * exposure(some, some$risk) + t(steps$leaving * weighLeaving) * exposure(some)
  })
  classOf <- function(ages) findInterval(ages, edges, left.open = TRUE, all.inside = TRUE)
  class <- classOf(grid[-1])
  list(edges = edges, expected = t(rowsum(cells, class)),
       observed = sumsBy(records$weight[events], classOf(records$exit[events]), length(edges) - 1),
       hazard = as.vector(rowsum(ifelse(atRisk > 1e-6, rowMeans(cells) / atRisk, 0), class)))
}

# The same in classes of time since each animal's entry.
countSinceEntry <- function(records, request, classes, events, grid) {
  records$origin <- pmax(records$origin, request$settings$startAge)
  stay <- records$exit - records$origin
  if (max(stay) == 0) return(NULL)
  edges <- ageClasses(stay[events], records$weight[events], 0, max(stay), classes)
  expected <- overKinds(records, request, function(some, own) {
    steps <- hazardSteps(own, grid)
    ageAt <- function(edge) pmin(pmax(some$origin + edge, some$entry), some$exit)
    vapply(seq_along(edges)[-1], function(k) {
      atRisk <- function(weight) weightAtRisk(grid, ageAt(edges[k - 1]), ageAt(edges[k]), weight)
      steps$dying %*% atRisk(some$weight * some$risk) + steps$leaving %*% atRisk(some$weight)
    }, numeric(nrow(steps$dying)))
  })
  class <- findInterval(stay[events], edges, left.open = TRUE, all.inside = TRUE)
  list(edges = edges, expected = expected, observed = sumsBy(records$weight[events], class, length(edges) - 1))
}

sumsBy <- function(values, index, count) as.vector(rowsum(c(values, numeric(count)), c(index, seq_len(count))))

# The share still present at the end of each class, as fitted and as the counts would have it.
presenceByClass <- function(counts) {
  list(expected = exp(-cumsum(counts$hazard)),
       observed = exp(-cumsum(counts$hazard * counts$observed / pmax(colMeans(counts$expected), 1e-9))))
}

# Departures counted in classes of age, beside the numbers that the fitted hazards expect of the animals at risk.

# What the counts need of a fit: some draws, and each spell's chance of being female, its risk and whether it departed.
# What was not seen of a life is imputed.
residualSample <- function(fit, most = Inf, draws = 200) {
  fit$records <- stated <- spreadRecords(fit$records, most)
  outcomes <- recordOutcomes(fit)
  widths <- lossIntervals(stated, fit$settings) * bitwAnd(outcomes, 1L)
  hasHiddenAges <- hasHiddenLives(fit) && hasLatentAges(fit)
  # Ages that are imputed under one draw would seem to misfit another, so one central draw gives both.
  if (hasHiddenAges) fit <- atCentralDraw(fit, min(nrow(fit$draws), 30))
  imputing <- if (hasHiddenAges) withDraws(fit, 1) else fit
  if (hasHiddenLives(fit)) {
    imputing <- withImputedOrigin(withImputedSex(imputing))
  }
  records <- if (hasHiddenAges) imputedRecords(imputing) else imputing$records
  records$female <- if (anyNA(records$sex)) hiddenStates(fit)$female else as.double(records$sex == "f")
  shortened <- records[["shortened"]] %||% 0
  moved <- records$lastAge - shortened - stated$lastAge
  widths <- pmax(widths - shortened, 1e-6 * widths)
  unknown <- ifelse(hasUnknownAge(stated), NA, 0)
  records[c("record", "departed", "arrived", "lastFate", "statedFirst", "statedLast", "seenAge", "lostWithin",
            "lastAge")] <- list(
    seq_along(widths), bitwAnd(outcomes, 1L) > 0, bitwAnd(outcomes, 4L) > 0, stated$fate, stated$firstAge + unknown,
    stated$lastAge + unknown, records$lastAge, widths, records$lastAge + widths
  )
  spells <- splitAtChanges(records, changesByAge(fit), moved)
  # Where a life is cut into rows can depend on how it went on, so time counts from the start of the stay.
  spells$origin <- records$firstAge[stayEnds(stated)$first][spells$record]
  list(fit = withDraws(fit, spacedDraws(fit, draws)), records = placeLosses(withRisks(spells, fit), fit))
}

# The changes of covariates, where they are timed by each animal's age.
changesByAge <- function(fit) UseMethod("changesByAge")

#' @export
changesByAge.default <- function(fit) fit[["changes"]]

withRisks <- function(records, fit) {
  means <- patternPredictors(fit)
  records$risk <- exp(means[["hazard"]] %||% 0)[if (is.null(means[["hazard"]])) 1 else records$pattern]
  records$finding <- exp(means[["found"]] %||% 0)[if (is.null(means[["found"]])) 1 else records$pattern]
  records$shifts <- do.call(cbind, lapply(means[!partOfCause(names(means)) %in% c("hazard", "found")], `[`,
                                          records$pattern))
  if (hasCauses(fit$settings)) withCauseRisks(records, fit, means) else withAgeStepRisks(records, fit)
}

# A few kinds of animal, where covariates do more than multiply the hazard. Each has its `rows` and `request`.
kindsOf <- function(records, request) {
  shifts <- records[["shifts"]]
  if (is.null(shifts)) return(list(list(rows = seq_len(nrow(records)), request = request)))
  bins <- max(2, floor(min(max(10, nrow(records) / 100), 64)^(1 / ncol(shifts))))
  kind <- distinctRows(lapply(flatColumns(list(shifts)), function(shift) {
    if (length(unique(shift)) <= bins) shift else ceiling(bins * rank(shift, ties.method = "min") / length(shift))
  }))$index
  lapply(split(seq_along(kind), kind), function(rows) {
    means <- as.list(colMeans(shifts[rows, , drop = FALSE]))
    list(rows = rows, request = withShifts(request, means))
  })
}

# Sums `count(records, request)` over those kinds.
overKinds <- function(records, request, count) {
  if (is.null(records[["shifts"]])) return(count(records, request))
  Reduce(`+`, lapply(kindsOf(records, request), function(kind) count(takeRows(records, kind$rows), kind$request)))
}

# And over the causes too, for a count that is a sum of hazards.
overCauses <- function(records, request, count) {
  Reduce(`+`, lapply(hazardsByCause(records, request), function(own) {
    overKinds(replace(records, "risk", list(own$risk)), own$request, count)
  }))
}

# A function that gives some `rows` of the records their mean cumulative hazards at `ages`, up to the `oldest`.
# `weights` multiply that of dying, with a column for each cause.
meanHazards <- function(records, request, oldest) {
  causes <- lapply(hazardsByCause(records, request), function(own) {
    meanHazardsOfCause(replace(records, "risk", list(own$risk)), own$request, oldest)
  })
  function(at, rows = seq_along(at), weights = 1) {
    own <- lapply(causes, function(hazardsAt) hazardsAt(at, rows))
    list(dying = rowSums(weights * do.call(cbind, lapply(own, `[[`, "dying"))), leaving = own[[1]]$leaving)
  }
}

meanHazardsOfCause <- function(records, request, oldest) {
  start <- request$settings$startAge
  span <- max(oldest - start, 1e-6 * request$settings$timeScale)
  points <- 400
  kinds <- kindsOf(records, request)
  kind <- integer(nrow(records))
  for (k in seq_along(kinds)) kind[kinds[[k]]$rows] <- k
  edges <- causeEdges(request$settings)
  ages <- sort(unique(c(start + span * (0:points / points)^3, edges[edges > start & edges < start + span])))
  curves <- lapply(kinds, function(each) lapply(cumulativeHazards(each$request, ages), colMeans))
  curves <- lapply(c(dying = "dying", leaving = "leaving"), function(name) {
    pmin(unlist(lapply(curves, `[[`, name), use.names = FALSE), 1e4)
  })
  function(at, rows = seq_along(at)) {
    at <- pmax(at, start)
    cell <- findInterval(at, ages, all.inside = TRUE)
    share <- (at - ages[cell]) / (ages[cell + 1] - ages[cell])
    cell <- cell + (kind[rows] - 1) * length(ages)
    values <- lapply(curves, function(curve) curve[cell] + share * (curve[cell + 1] - curve[cell]))
    list(dying = values$dying * records$risk[rows], leaving = values$leaving)
  }
}

# The hazards of a native at `home` and of an immigrant `away`, at a risk of 1.
lossRequests <- function(fit, sex, group) {
  list(home = lifeRequest(fit, sex, group, "home"), away = lifeRequest(fit, sex, group, "away", "secondary"))
}

# Copies of one central draw. Any single draw of a spline is rough, so splines are at their means.
atCentralDraw <- function(fit, copies) {
  isLinear <- isSplineParameter(colnames(fit$draws)) | isSmoothSlope(colnames(fit$draws))
  central <- withDraws(fit, rep(centralDraw(fit), copies))
  central$draws[, isLinear] <- rep(colMeans(fit$draws[, isLinear, drop = FALSE]), each = copies)
  central
}

centralDraw <- function(fit) {
  rows <- spacedDraws(fit, 500)
  ranks <- matrix(apply(mainDraws(withDraws(fit, rows)), 2, rank), length(rows))
  rows[which.min(rowSums((ranks - mean(ranks))^2))]
}

# The records that may be of one sex and group, weighted by their chance of being so.
stratumRecords <- function(sample, sex, group, immigrant = c(FALSE, TRUE)) {
  records <- sample$records
  settings <- sample$fit$settings
  records$weight <- if (sex == 1) records$female else 1 - records$female
  records <- takeRows(records, which(records$group == group & records$weight > 0 & records$immigrant %in% immigrant))
  records$entry <- pmax(records$firstAge, settings$startAge)
  moved <- records$departed & records$lastAge == settings$startAge & records$lostWithin == 0 &
    !hasDeathAtBirth(settings)
  records$exit <- pmax(records$lastAge, records$entry) + moved * settings$timeScale / 2000
  records
}

# The share that dies at birth has a parameter to itself, so only the lives after it can misfit.
livesAfterBirth <- function(records, settings) {
  if (!hasDeathAtBirth(settings)) return(records)
  records$entry <- pmax(records$entry, settings$startAge + 1e-6 * settings$timeScale)
  recordsWhere(records, records$exit >= records$entry)
}

# Classes with about equal numbers of events. Edges lie between recorded ages, so that none cuts a heap in two.
eventClasses <- function(ages, weights, from, to, most) {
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

hazardSteps <- function(request, grid) {
  steps <- lapply(cumulativeHazards(request, grid), function(values) t(diff(t(values))))
  if (isTRUE(request[["isOnlyDying"]])) steps$leaving[] <- 0
  steps
}

# `request` holds the draws of the records' hazards at a risk of 1. The result is a comparison, with the classes'
# `edges` and each class's cumulative `hazard` for the animals in it.
countDepartures <- function(records, request, classes = 12, events = records$departed, weighLeaving = 1, weighDying = 1,
                            sinceEntry = FALSE) {
  settings <- request$settings
  records$isEvent <- events
  records <- livesAfterBirth(records, settings)
  events <- records$isEvent
  if (sum(records$weight[events]) == 0) return(NULL)
  span <- c(min(records$entry), max(records$exit))
  if (span[1] == span[2]) return(NULL)
  jumps <- c(settings$minDispersalAge, causeEdges(settings))
  grid <- sort(unique(c(span[1] + diff(span) * seq(0, 1, length.out = 60)^2,
                        stats::quantile(records$exit, 1:40 / 41, names = FALSE),
                        jumps[jumps > span[1] & jumps < span[2]])))
  records$origin <- if (sinceEntry) pmax(records$origin, settings$startAge) else 0
  times <- (records$exit - records$origin)[events]
  if (sinceEntry) span <- c(0, max(records$exit - records$origin))
  if (span[2] == 0) return(NULL)
  edges <- eventClasses(times, records$weight[events], span[1], span[2], classes)
  class <- replace(integer(nrow(records)), events, findInterval(times, edges, left.open = TRUE, all.inside = TRUE))
  counts <- if (sinceEntry) expectedSinceEntry(records, request, edges, grid) else
    expectedByAge(records, request, edges, grid, weighDying, weighLeaving)
  c(poissonComparison(sumsBy(records$weight[events], class[events], length(edges) - 1), counts$expected),
    list(edges = edges, hazard = counts[["hazard"]]),
    sharedDepartures(records, request, edges, class, weighLeaving))
}

# Draws by classes of the `expected` counts. `weighDying` may have several columns of draws, of which each record is
# `confirming` at one.
expectedByAge <- function(records, request, edges, grid, weighDying, weighLeaving) {
  grid <- sort(unique(c(grid, edges)))
  exposure <- function(some, risk = 1) weightAtRisk(grid, some$entry, some$exit, some$weight * risk)
  atRisk <- exposure(records)
  weighDying <- as.matrix(weighDying)
  cells <- overCauses(records, request, function(some, own) {
    steps <- hazardSteps(own, grid)
    column <- some[["confirming"]] %||% 1
    Reduce(`+`, lapply(unique(column), function(k) {
      t(steps$dying * weighDying[, k]) * exposure(some, some$risk * (column == k))
    })) + t(steps$leaving * weighLeaving) * exposure(some)
  })
  class <- findInterval(grid[-1], edges, left.open = TRUE, all.inside = TRUE)
  list(expected = t(rowsum(cells, class)),
       hazard = as.vector(rowsum(ifelse(atRisk > 1e-6, rowMeans(cells) / atRisk, 0), class)))
}

expectedSinceEntry <- function(records, request, edges, grid) {
  list(expected = overCauses(records, request, function(some, own) {
    steps <- hazardSteps(own, grid)
    vapply(seq_along(edges)[-1], function(k) {
      atRisk <- function(weight) weightAtRisk(grid, ageAtEdge(some, edges[k - 1]), ageAtEdge(some, edges[k]), weight)
      steps$dying %*% atRisk(some$weight * some$risk) + steps$leaving %*% atRisk(some$weight)
    }, numeric(nrow(steps$dying)))
  }))
}

ageAtEdge <- function(records, edge) pmin(pmax(records$origin + edge, records$entry), records$exit)

# `class` is that of each record's event, or 0.
sharedDepartures <- function(records, request, edges, class, weighLeaving) {
  count <- length(edges) - 1
  if (is.null(records[["cluster"]])) {
    return(sharedInTies(records$statedLast[class > 0], records$weight[class > 0], class[class > 0], count))
  }
  hazardsAt <- meanHazards(records, request, max(records$exit))
  reached <- matrix(vapply(edges, function(edge) {
    at <- hazardsAt(ageAtEdge(records, edge))
    records$weight * (at$dying + weighLeaving * at$leaving)
  }, records$weight), nrow(records))
  expected <- reached[, -1, drop = FALSE] - reached[, -length(edges), drop = FALSE]
  sharedInClusters(centredResiduals(inClasses(records$weight, class, count), expected), records$cluster, records$record)
}

# The share still present at the end of each class, as fitted and as the counts would have it.
presenceByClass <- function(counts) {
  list(expected = exp(-cumsum(counts$hazard)),
       observed = exp(-cumsum(counts$hazard * counts$observed / pmax(counts$fitted, 1e-9))))
}

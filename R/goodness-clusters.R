# Animals that die together, such as a litter, make counts vary more than those of independent animals would. These
# give the covariance that is `shared` among the classes of a count, beyond the animals' own.

# The fit with each record's `cluster` as a number. An animal with NA is alone.
withClusters <- function(fit, cluster) {
  if (is.null(cluster)) return(fit)
  if (inherits(fit, "competingRisksFit")) {
    random <- unlist(lapply(unname(causeFits(fit)), randomClusters), recursive = FALSE)
    fit$records$cluster <- clusterIndex(fit, cluster, random)
  } else if (inherits(fit, "dispersalFit")) {
    fit$records$cluster <- clusterIndex(fit, cluster, c(takeRows(fit$groups, fit$records$group), randomClusters(fit)))
  } else {
    refuse("`cluster` is for fits of fitDispersal() and fitCompetingRisks(). In a capture model, `cHat` measures how ",
           "far animals share their fates. Leave it out.")
  }
  fit
}

# Where a random term's level changes, a record has its last.
randomClusters <- function(fit) {
  records <- fit$records
  changing <- which(records[["changeCount"]] > 0)
  last <- (records[["firstChange"]] + records[["changeCount"]] - 1)[changing]
  pattern <- replace(records$pattern, changing, fit[["changes"]]$pattern[last] %||% integer())
  lapply(unlist(lapply(unname(partsOf(fit)), `[[`, "random"), recursive = FALSE), function(term) term$index[pattern])
}

# `columns` are those that the fit has beside its `extra` ones.
clusterIndex <- function(fit, cluster, columns) {
  checkArgument(cluster, is.atomic(cluster) && length(cluster) > 0,
                "the name of a column, or a vector with a value for each record", "cluster")
  columns <- c(fit[["extra"]], columns)
  count <- nrow(fit$records)
  if (isText(cluster)) {
    known <- setdiff(names(columns), ".row")
    if (!cluster %in% known) {
      refuse("`cluster` is ", quoted(cluster), ", and the fit has kept no such column",
             if (length(known) > 0) paste0(", only ", listed(quoted(known), 10)),
             ". Give its values instead, as in cluster = data$litter.")
    }
    cluster <- columns[[cluster]]
  } else if (!is.null(columns[[".row"]]) && length(cluster) >= max(columns$.row) &&
               length(cluster) <= max(columns$.row) + (fit[["dropped"]] %||% 0)) {
    cluster <- cluster[columns$.row]
  } else if (length(cluster) != count) {
    refuse("`cluster` has ", counted(length(cluster), "value"), ", and the fit has ", counted(count, "record"),
           ". Give a value for each, or the name of a column.")
  }
  index <- ifelse(is.na(cluster), -(fit$records[["animal"]] %||% seq_len(count)), match(cluster, cluster))
  if (length(unique(index)) < 5) {
    refuse("`cluster` makes only ", counted(length(unique(index)), "cluster"), ", and the checks need at least 5. Use ",
           "smaller ones, such as litters.")
  }
  index
}

# `residuals` is rows by classes. The covariance is itself an estimate, from about so many `clusters`.
sharedInClusters <- function(residuals, cluster, record = seq_along(cluster)) {
  sizes <- rowsum(rowSums(abs(residuals)), cluster)
  clusters <- max(sum(sizes)^2 / sum(sizes^2), 2, na.rm = TRUE)
  list(shared = crossprod(rowsum(residuals, cluster)) * clusters / (clusters - 1) -
         crossprod(rowsum(residuals, record)), clusters = clusters)
}

# Rows by classes of what happened less what was expected. The expected are scaled to the classes' totals, or else a
# wrong model would look like clustering.
centredResiduals <- function(observed, expected) {
  observed - sweep(expected, 2, colSums(observed) / pmax(colSums(expected), 1e-300), `*`)
}

inClasses <- function(values, class, count) outer(class, seq_len(count), `==`) * values

# The same from events at tied `ages`, each in a `class`. NULL if chance explains the ties.
sharedInTies <- function(ages, weights, class, count) {
  known <- which(!is.na(ages))
  companions <- companionsOf(ages[known], weights[known])
  if (is.null(companions)) return(NULL)
  list(shared = diag(pmax(sumsBy(weights[known] * companions, class[known], count), 0), count))
}

# For each event, how many others came with it. Rounded ages tie too, but such a heap has another like it one step away,
# and a litter has none. So each age's ties are set against the events one step to either side.
companionsOf <- function(ages, weights) {
  ages <- signif(ages, 9)
  if (anyDuplicated(ages) == 0) return(NULL)
  distinct <- sort(unique(ages))
  at <- match(ages, distinct)
  sizes <- tabulate(at)
  if (sum(sizes > 1) < 7) return(NULL)
  # Larger ties are heaps, unless ages are so fine that the next ones show what chance gives.
  crowding <- if (length(distinct) >= 500) eventsOneStepAway(distinct, sizes, min(diff(distinct))) else 0
  isSmall <- sizes <= min(30, 5 + 5 * stats::median(sizes[sizes > 1])) + 2 * crowding
  totals <- as.vector(rowsum(weights, at))
  pairs <- totals^2 - as.vector(rowsum(weights^2, at))
  excessAt <- function(step, ...) isSmall * (pairs - totals * eventsOneStepAway(distinct, totals, step, ...))
  # Births in a season and a yearly census give runs of heaps, which recur only after a whole unit.
  excesses <- c(lapply(roundingSteps(distinct, sizes), excessAt), list(excessAt(1, min(0.12, 0.4 * diff(distinct)))))
  excess <- excesses[[which.min(vapply(excesses, sum, 1))]]
  # A few heaps can look like large litters, so the more company is claimed, the surer it must be.
  if (sum(excess) > (2.5 + 0.5 * max(sum(excess), 0) / sum(totals)) * sqrt(sum(excess^2))) (excess / totals)[at]
}

# The gaps that recur between ages, and between the commoner ones, such as a day, a month and a year.
roundingSteps <- function(ages, sizes) {
  least <- unique(c(1, 2, stats::quantile(sizes, c(0.5, 0.8, 0.9, 0.97), type = 1)))
  recurring <- unlist(lapply(least, function(size) {
    gaps <- sort(diff(ages[sizes >= size]))
    alike <- findInterval(1.12 * gaps, gaps) - seq_along(gaps) + 1
    if (max(alike, 0) >= max(4, 0.25 * length(gaps))) gaps[which.max(alike) + max(alike) %/% 2]
  }))
  unique(c(min(diff(ages)), recurring))
}

# The mean of the two sides, or the one side that lies among the ages.
eventsOneStepAway <- function(ages, totals, step, slack = 0.12 * step) {
  upTo <- function(limits) c(0, cumsum(totals))[findInterval(limits, ages) + 1]
  near <- function(centres) upTo(centres + slack) - upTo(centres - slack)
  sides <- (ages - step + slack >= ages[1]) + (ages + step - slack <= ages[length(ages)])
  (near(ages - step) + near(ages + step)) / pmax(sides, 1)
}

# How many times the variance of independent animals a comparison's counts have.
designEffect <- function(comparison) {
  1 + if (is.null(comparison[["shared"]])) 0 else max(sum(diag(comparison$shared)) / sum(comparison$variance), 0)
}

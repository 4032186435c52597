# Takes one design from its world to a verdict, through the package's public readers and fitters.

# Few designs in which every level of each factor meets every level of each other. Each is the best of some random ones.
pairwiseDesigns <- function(factors, tries = 400) {
  sizes <- lengths(factors)
  pairs <- utils::combn(length(sizes), 2)
  codesOf <- function(levels) {
    ((seq_len(ncol(pairs)) - 1) * max(sizes) + levels[pairs[1, ]] - 1) * max(sizes) + levels[pairs[2, ]]
  }
  grid <- expand.grid(second = seq_len(max(sizes)), first = seq_len(max(sizes)), pair = seq_len(ncol(pairs)))
  unmet <- grid$first <= sizes[pairs[1, grid$pair]] & grid$second <= sizes[pairs[2, grid$pair]]
  chosen <- NULL
  while (any(unmet)) {
    candidates <- vapply(sizes, sample.int, integer(tries), tries, TRUE)
    lacking <- grid[which(unmet)[1], ]
    candidates[, pairs[, lacking$pair]] <- rep(c(lacking$first, lacking$second), each = tries)
    best <- candidates[which.max(apply(candidates, 1, function(levels) sum(unmet[codesOf(levels)]))), ]
    unmet[codesOf(best)] <- FALSE
    chosen <- rbind(chosen, best)
  }
  as.data.frame(Map(function(levels, k) names(levels)[chosen[, k]], factors, seq_along(factors)))
}

# How two levels that both set something are joined. Anything else is replaced.
joiners <- list(
  traits = function(a, b) function(animals, world) b(a(animals, world), world),
  risk = function(a, b) function(...) a(...) * b(...), steady = function(a, b) function(...) pmin(a(...), b(...)),
  covariates = function(a, b) stats::reformulate(c(deparse1(a[[2]]), deparse1(b[[2]]))),
  rates = function(a, b) function(year) c(a(year), b(year)),
  columns = c, slopes = c, shares = c, typical = c, world = function(a, b) joined(a, b),
  protocol = function(a, b) joined(a, b), fit = function(a, b) joined(a, b)
)

joined <- function(plan, level) {
  for (name in names(level)) {
    isJoined <- name %in% intersect(names(joiners), names(plan))
    plan[[name]] <- if (isJoined) do.call(joiners[[name]], list(plan[[name]], level[[name]])) else level[[name]]
  }
  plan
}

planOf <- function(design, factors = c(fieldFactors, hazardFactors)) {
  ordinary <- list(world = ordinaryWorld, protocol = ordinaryProtocol, fit = list(), startAge = 0, unit = "years",
                   size = 1, rates = function(year) NULL)
  Reduce(joined, Map(function(name, level) factors[[name]][[level]], names(design), design), ordinary)
}

# A design with the first level of each factor that it does not name.
completed <- function(design, factors = c(fieldFactors, hazardFactors)) {
  as.data.frame(replace(lapply(factors, function(factor) names(factor)[1]), names(design), design))
}

# Each line names the levels of one design, as in `shape=hump losses=census`.
listedDesigns <- function(lines, factors = c(fieldFactors, hazardFactors)) {
  do.call(rbind, lapply(strsplit(trimws(lines[!grepl("^\\s*(#|$)", lines)]), " +"), function(settings) {
    levels <- stats::setNames(sub(".*=", "", settings), sub("=.*", "", settings))
    stopifnot(mapply(function(name, level) level %in% names(factors[[name]]), names(levels), levels))
    completed(levels)
  }))
}

throughFile <- function(table) {
  path <- tempfile(fileext = ".csv")
  utils::write.csv(table, path, row.names = FALSE, na = "")
  path
}

# The `data` as a reader gives them, and their `episodes`. `perYear` is the length of a year in the unit of age.
readSheet <- function(lives, plan, perYear) {
  protocol <- plan$protocol
  if (protocol$losses != "sightings") {
    kept <- watchLives(lives, plan$world, protocol, plan$startAge)
    return(list(data = readLifeHistories(throughFile(kept$sheet), unit = plan$unit, studyEnd = kept$end,
                                         columns = protocol[["roles"]]),
                episodes = protocol$episodes(kept$lives, plan$world, identity)))
  }
  kept <- surveyLives(lives, plan$world, protocol, plan$startAge)
  clock <- function(years) perYear * years
  sheet <- kept$sheet
  sheet[c("minBirth", "maxBirth", "fateTime")] <- clock(sheet[c("minBirth", "maxBirth", "fateTime")])
  seen <- which(kept$seen, arr.ind = TRUE)
  data <- if (protocol$seasons) {
    readSightings(throughFile(data.frame(id = sheet$id[seen[, 1]], occasion = clock(kept$years[seen[, 2]]))),
                  animals = throughFile(sheet), occasions = clock(kept$years), columns = protocol[["roles"]])
  } else {
    readSightings(throughFile(cbind(sheet, ch = do.call(paste0, as.data.frame(kept$seen + 0)))),
                  occasions = clock(kept$years), columns = protocol[["roles"]])
  }
  list(data = data, episodes = protocol$episodes(kept$lives, plan$world, clock))
}

# Each estimate beside its truth. Life expectancy at 3 stays sharp where the young were hardly watched.
estimatesOf <- function(fit, plan, perYear) {
  lives <- lapply(unique(c(plan$startAge, 3)), function(age) {
    life <- lifeExpectancy(fit, age * perYear, newdata = if (!is.null(plan$typical)) as.data.frame(plan$typical))
    data.frame(quantity = paste("life of", life$sex, "at", age), mean = life$mean / perYear, sd = life$sd / perYear,
               truth = vapply(life$sex, yearsLeft, 1, plan$world, age))
  })
  rates <- plan$rates(perYear)
  truths <- c(stats::setNames(as.double(plan$slopes), sprintf("beta[%s]", names(plan$slopes))), plan$shares, rates)
  draws <- as.matrix(fit)
  colnames(draws) <- sub("([[,][fm]),A]$", "\\1]", colnames(draws))
  draws <- sweep(draws[, names(truths), drop = FALSE], 2, perYear^(names(truths) %in% names(rates)), `*`)
  rbind(do.call(rbind, lives), seasonEstimates(fit, plan),
        data.frame(quantity = names(truths), mean = colMeans(draws), sd = apply(draws, 2, stats::sd), truth = truths))
}

seasonEstimates <- function(fit, plan) {
  if (is.null(plan[["days"]])) return(NULL)
  season <- stats::predict(fit, "season")
  season <- season[match(plan$days, season$day), ]
  data.frame(quantity = paste("day", plan$days), mean = season$mean, sd = (season$upper - season$lower) / 3.92,
             truth = plan$world$calendar((plan$days - 0.5) / 365))
}

# `births` is their number in the study. `...` goes to fitDispersal().
runDesign <- function(design, births, seed, ...) {
  plan <- planOf(design)
  world <- plan$world
  perYear <- c(years = 1, days = 365.25)[[plan$unit]]
  set.seed(seed)
  lives <- liveWorld(world, plan$size * births / (world$closes - world$opens))
  warned <- character()
  result <- tryCatch(withCallingHandlers(suppressMessages({
    read <- readSheet(lives, plan, perYear)
    fit <- do.call(fitDispersal, c(list(
      read$data, if (length(world$leavers) > 0) world$youngestLeaver * perYear else Inf, episodes = read$episodes,
      probFemale = if (plan$protocol$sexedAt > plan$startAge) femaleShare(world, plan$startAge),
      startAge = plan$startAge * perYear, growthRate = world$growth / perYear, seed = seed, ...
    ), lapply(plan$fit, function(value) if (is.function(value)) value(perYear) else value)))
    list(animals = stats::nobs(fit), estimates = estimatesOf(fit, plan, perYear), checks = as.data.frame(checkFit(fit)))
  }), warning = function(warning) {
    if (!inherits(warning, "deadOrGoneConvergenceWarning")) warned <<- c(warned, conditionMessage(warning))
    invokeRestart("muffleWarning")
  }), deadOrGoneError = function(error) list(refusal = conditionMessage(error)))
  result$warned <- warned
  c(result, verdict = verdictOf(design, result))
}

# A right model fails checkFit() in 1 design of 20, so a check counts as failed only beyond the chance of 1 in 1,000.
verdictOf <- function(design, result) {
  said <- Filter(function(excuse) {
    excuse$applies(completed(design)) && any(grepl(excuse$says, c(result[["refusal"]], result$warned), fixed = TRUE))
  }, fieldExcuses)
  if (!is.null(result[["refusal"]])) return(if (length(said) > 0) "refused" else "WRONG")
  estimates <- result$estimates
  faults <- c(estimates$quantity[abs(estimates$mean - estimates$truth) >= 3 * estimates$sd],
              result$checks$check[result$checks$p < 0.001 / nrow(result$checks)])
  for (excuse in said) faults <- faults[!grepl(paste0(".*", excuse[["excuses"]]), faults)]
  if (length(faults) > 0) "WRONG" else if (length(said) > 0) "warned" else "right"
}

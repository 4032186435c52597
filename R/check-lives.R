# The checks of fits to life histories: dispersal, and competing risks.

mostCheckedRecords <- 50000

#' @export
fitChecksOf.dispersalFit <- function(fit) { # nolint: object_name_linter.
  if (isSighted(fit)) return(sightingChecks(fit))
  sample <- residualSample(fit, if (hasLatentAges(fit)) 10000 else mostCheckedRecords)
  profiles <- profilesOf(sample$fit)
  who <- stratumNames(fit, profiles)
  unlist(lapply(seq_along(who), function(k) {
    stratum <- checkedStratum(sample, profiles$sex[k], profiles$group[k])
    stratum$newCheck <- function(check, counts, axis, advice,
                                 comparison = poissonComparison(counts$observed, counts$expected)) {
      if (!is.null(counts)) {
        newCheck(check, comparison, spanLabels(counts$edges), axis, advice, profiles$labels[k, , drop = FALSE], who[k])
      }
    }
    list(checkNatives(stratum), checkArrivals(stratum), checkImmigrants(stratum), checkConfirmedDeaths(stratum))
  }), recursive = FALSE)
}

checkedStratum <- function(sample, sex, group) {
  fit <- sample$fit
  request <- stratumRequest(fit, sex, group)
  records <- stratumRecords(sample, sex, group)
  # Counts take one risk for each animal, so the factor's spread over the draws is put in the request.
  away <- c(atPlace(stratumRequest(fit, sex, group, "secondary"), "away"), move = "secondary")
  list(records = records, settings = fit$settings, home = atPlace(request, "home"), away = away,
       disperses = leavesHome(fit$settings, curveSexes[sex]),
       arrival = stratumRequest(fit, sex, group, "arrival")$gamma, found = parameterDraws(fit, "found", sex, group))
}

recordsWhere <- function(records, kept) takeRows(records, which(kept))

checkNatives <- function(stratum) {
  natives <- recordsWhere(stratum$records, !stratum$records$immigrant)
  if (nrow(natives) == 0) return(NULL)
  stratum$newCheck("natives' presence", countDepartures(natives, stratum$home), "age when lost",
                   leavingAdvice(stratum) %||% hazardAdvice(stratum$settings))
}

checkArrivals <- function(stratum) {
  arrivals <- recordsWhere(stratum$records, stratum$records$arrived)
  if (nrow(arrivals) < 5) return(NULL)
  settings <- stratum$settings
  earliest <- max(settings$minDispersalAge, settings$startAge)
  edges <- ageClasses(arrivals$firstAge, arrivals$weight, earliest, max(arrivals$firstAge), 10)
  if (length(edges) < 3) return(NULL)
  counts <- list(edges = edges,
                 observed = tabulate(findInterval(arrivals$firstAge, edges, all.inside = TRUE), length(edges) - 1),
                 expected = overKinds(arrivals, stratum$home, function(some, own) {
                   nrow(some) * arrivalShares(replace(stratum, "home", list(own)), edges, some$risk)
                 }))
  advice <- if (!hasOwnArrivals(settings)) leavingAdvice(stratum)
  stratum$newCheck("arrival ages", counts, "age at arrival", advice %||% paste(
    "Arrival ages do not follow a gamma. Try a `minDispersalAge` just below the youngest; with ages that were guessed",
    "in round numbers, no model will pass."
  ), withFixedTotal(poissonComparison(counts$observed, counts$expected)))
}

# Draws by classes. The last class has no end. Arrivals of natives' kind are thinned by death, at each of a few risks.
arrivalShares <- function(stratum, edges, risks) {
  own <- !is.null(stratum$arrival)
  request <- replace(stratum$home, c("gamma", "stayers"), list(stratum$arrival %||% stratum$home$gamma, NULL))
  last <- edges[length(edges) - 1]
  grid <- unique(c(stats::approx(utils::head(edges, -1), n = 12 * (length(edges) - 2) + 1)$y,
                   last + (edges[length(edges)] + 2 * stratum$settings$timeScale - last) * (1:80 / 80)^2))
  hazards <- cumulativeHazards(request, grid)
  notYet <- exp(hazards$leaving[, 1] - hazards$leaving)
  leaving <- notYet - cbind(notYet[, -1], 0)
  dying <- (hazards$dying + hazards$dying[, c(seq_along(grid)[-1], length(grid))]) / 2 - hazards$dying[, 1]
  class <- findInterval(grid + 1e-9 * diff(range(edges)), edges, all.inside = TRUE)
  levels <- if (own) 0 else unique(stats::quantile(risks, (1:9 - 0.5) / 9, names = FALSE))
  Reduce(`+`, lapply(levels, function(risk) {
    masses <- t(rowsum(t(leaving * exp(-risk * dying)), class))
    masses / rowSums(masses)
  })) / length(levels)
}

checkImmigrants <- function(stratum) {
  immigrants <- recordsWhere(stratum$records, stratum$records$immigrant)
  if (nrow(immigrants) == 0) return(NULL)
  settings <- stratum$settings
  ways <- if (stratum$disperses) {
    c(if (settings$secondary != "all") "secondary = \"all\"", if (!is.na(outsideRiskOf(settings))) "an `outsideRisk`")
  }
  advice <- if (length(ways) > 0) {
    paste0("Immigrants are lost sooner or later than expected. Try ", listed(ways, last = "or"), ".")
  }
  stratum$newCheck("immigrants' presence", countDepartures(immigrants, stratum$away, sinceEntry = TRUE),
                   "time from entry until lost",
                   c(leavingAdvice(stratum), advice %||% hazardAdvice(settings)))
}

checkConfirmedDeaths <- function(stratum) {
  if (!stratum$disperses || is.null(stratum$found)) return(NULL)
  minimum <- stratum$settings$minDispersalAge
  old <- recordsWhere(stratum$records, stratum$records$lastAge + stratum$settings$censusInterval > minimum)
  if (nrow(old) == 0) return(NULL)
  # Labels count only from the first census past the minimum age.
  interval <- stratum$settings$censusInterval
  from <- if (interval > 0) old$lastAge - floor((old$lastAge - minimum) / interval + 1e-9) * interval else minimum
  old$entry <- pmax(old$entry, from)
  old <- recordsWhere(old, old$exit >= old$entry)
  if (nrow(old) == 0) return(NULL)
  old$risk <- old$risk * ifelse(old$immigrant, exp(mean(stratum$away$logRisk)),
                                1) * old$finding / (1 + mean(stratum$found) * (old$finding - 1))
  counts <- countDepartures(old, stratum$home, 8, old$fate == "dead", weighLeaving = 0,
                            weighDying = as.vector(stratum$found))
  mayLeaveAgain <- any(old$immigrant) && stratum$settings$secondary != "all"
  advice <- c(if (mayLeaveAgain) "Immigrants may leave again. Try secondary = \"all\".", leavingAdvice(stratum))
  stratum$newCheck("confirmed deaths", counts, "age at death", advice %||% paste(
    "Deaths are confirmed at other ages than expected. If young and old are equally easy to find, try another `model`",
    "or `outsideRisk`."
  ))
}

# NULL once both assumptions about leaving are relaxed.
leavingAdvice <- function(stratum) {
  if (!stratum$disperses) return(NULL)
  ways <- c(if (!hasStayers(stratum$settings)) "stayers = TRUE",
            if (!hasOwnArrivals(stratum$settings) && any(stratum$records$arrived)) "arrivals = \"own\"")
  if (length(ways) > 0) paste0("Animals may not leave as the model assumes. Try ", listed(ways), ".")
}

hazardAdvice <- function(settings) {
  paste0("The hazard may have the wrong form. Try another `model` or `shape`",
         if (settings$censusInterval == 0) ", or a `censusInterval` if ages are rounded",
         ", or a later `startAge` if the misfit is among the youngest.")
}

#' @export
fitChecksOf.competingRisksFit <- function(fit) { # nolint: object_name_linter.
  Map(function(part, cause) {
    sample <- residualSample(part, mostCheckedRecords)
    counts <- countDepartures(stratumRecords(sample, 1, 1), stratumRequest(sample$fit, 1, 1), 10)
    if (is.null(counts)) return(NULL)
    settings <- part$settings
    onlyRises <- settings$model %in% c("GO", "LO") && !isTRUE(settings$negativeSenescence)
    ways <- c(if (onlyRises) "negativeSenescence = TRUE",
              if (settings$model != "WE") "model = \"WE\"", if (settings$model != "GO") "model = \"GO\"",
              if (settings$shape != "bathtub") "shape = \"bathtub\"")
    newCheck("incidence", poissonComparison(counts$observed, counts$expected), spanLabels(counts$edges), "age at death",
             paste0("The hazard may have the wrong form. Try ", listed(ways, last = "or"), "."), data.frame(cause),
             quoted(cause))
  }, unname(fit$parts), names(fit$parts))
}

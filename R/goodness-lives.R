# The checks of fits to life histories: dispersal, and competing risks.

mostCheckedRecords <- 50000

#' @export
fitChecksOf.dispersalFit <- function(fit) { # nolint: object_name_linter.
  sample <- residualSample(fit, if (hasLatentAges(fit)) 10000 else mostCheckedRecords)
  profiles <- profilesOf(sample$fit)
  who <- stratumNames(fit, profiles)
  unlist(lapply(seq_along(who), function(k) {
    stratum <- checkedStratum(sample, profiles$sex[k], profiles$group[k])
    stratum$newCheck <- function(check, counts, axis, advice) {
      if (!is.null(counts)) {
        newCheck(check, counts, spanLabels(counts$edges), axis, advice, profiles$labels[k, , drop = FALSE], who[k])
      }
    }
    c(list(checkNatives(stratum), checkArrivals(stratum), checkImmigrants(stratum)),
      if (hasCauses(fit$settings)) checkCauseDeaths(stratum, sample$fit, profiles$sex[k], profiles$group[k]) else
        list(checkConfirmedDeaths(stratum)))
  }), recursive = FALSE)
}

checkedStratum <- function(sample, sex, group) {
  fit <- sample$fit
  c(lossRequests(fit, sex, group),
    list(records = stratumRecords(sample, sex, group), settings = fit$settings,
         disperses = leavesHome(fit$settings, curveSexes[sex]),
         found = parameterDraws(fit, "found", sex, group)))
}

checkNatives <- function(stratum) {
  natives <- recordsWhere(stratum$records, !stratum$records$immigrant)
  if (nrow(natives) == 0) return(NULL)
  stratum$newCheck("natives' presence", countDepartures(natives, stratum$home), "age when lost",
                   leavingAdvice(stratum) %||% hazardAdvice(stratum$settings, natives))
}

checkArrivals <- function(stratum) {
  settings <- stratum$settings
  earliest <- max(settings$minDispersalAge, settings$startAge)
  if (settings$startAge > settings$minDispersalAge && hasAgeBounds(stratum$records, settings)) {
    # Only arrivals whose bounds lie wholly past the start age are outcomes, so some of the youngest are lacking.
    widths <- (stratum$records$ageBelow + stratum$records$ageAbove)[stratum$records$arrived]
    earliest <- earliest + max(0, widths[is.finite(widths)])
  }
  arrivals <- recordsWhere(stratum$records, stratum$records$arrived & stratum$records$origin >= earliest)
  if (nrow(arrivals) < 5) return(NULL)
  edges <- eventClasses(arrivals$firstAge, arrivals$weight, earliest, max(arrivals$firstAge), 10)
  count <- length(edges) - 1
  if (count < 2) return(NULL)
  class <- findInterval(arrivals$firstAge, edges, all.inside = TRUE)
  expected <- overKinds(arrivals, stratum$home, function(some, own) {
    pooled <- pooledCauses(some, own, range(edges))
    nrow(some) * arrivalShares(pooled$request, edges, pooled$risk)
  })
  shared <- if (is.null(arrivals[["cluster"]])) sharedInTies(arrivals$statedFirst, arrivals$weight, class, count) else
    sharedInClusters(scale(inClasses(1, class, count), scale = FALSE), arrivals$cluster)
  counts <- c(withFixedTotal(poissonComparison(tabulate(class, count), expected)), list(edges = edges), shared)
  stratum$newCheck("arrival ages", counts, "age at arrival",
                   arrivalAdvice(stratum, arrivals$firstAge, !any(hasUncertainAge(arrivals))))
}

# Draws by classes. The last class has no end. Arrivals of natives' kind are thinned by death, at each of a few risks.
arrivalShares <- function(request, edges, risks) {
  own <- hasMove(request, "arrival")
  if (own) request$move <- "arrival"
  last <- edges[length(edges) - 1]
  grid <- unique(c(stats::approx(utils::head(edges, -1), n = 12 * (length(edges) - 2) + 1)$y,
                   last + (edges[length(edges)] + 2 * request$settings$timeScale - last) * (1:80 / 80)^2))
  left <- curveDraws(request, "cumulativeLeaving", c(grid, farAge(request$settings)))
  leaving <- -t(diff(t(exp(left[, 1] - left))))
  dying <- curveDraws(request, "cumulative", grid)
  dying <- (dying + dying[, c(seq_along(grid)[-1], length(grid))]) / 2 - dying[, 1]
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
  stratum$newCheck("immigrants' presence", countDepartures(immigrants, stratum$away, sinceEntry = TRUE),
                   "time from entry until lost",
                   c(leavingAdvice(stratum), immigrantAdvice(stratum) %||% hazardAdvice(stratum$settings, immigrants)))
}

checkConfirmedDeaths <- function(stratum) {
  if (!stratum$disperses || is.null(stratum$found)) return(NULL)
  old <- stratum$records
  # Labels count only for losses whose whole interval lies past the minimum age.
  from <- stratum$settings$minDispersalAge + stats::quantile(c(0, old$lostWithin[old$departed]), 0.95, names = FALSE)
  old <- recordsWhere(old, old$exit > from)
  if (nrow(old) == 0) return(NULL)
  old$entry <- pmax(old$entry, from)
  old$confirming <- 1L + flagOf(old, "tracked")
  old$risk <- old$risk * ifelse(old$immigrant, exp(mean(log(awayRatios(stratum$home)))), 1) *
    ifelse(flagOf(old, "tracked"), 1 / mean(stratum$found), old$finding / (1 + mean(stratum$found) * (old$finding - 1)))
  counts <- countDepartures(old, stratum$home, 8, old$fate == "dead", weighLeaving = 0,
                            weighDying = cbind(stratum$found, mean(stratum$found)))
  mayLeaveAgain <- any(old$immigrant) && stratum$settings$secondary != "all"
  advice <- c(if (mayLeaveAgain) secondaryAdvice(), leavingAdvice(stratum))
  stratum$newCheck("confirmed deaths", counts, "age at death", advice %||% paste(
    "Deaths are confirmed at other ages than expected. If young and old are equally easy to find, try",
    paste0(listed(updateCall(c(otherHazards(stratum$settings), otherOutsideRisk(stratum$settings))), last = "or"), ".")
  ))
}

#' @export
fitChecksOf.competingRisksFit <- function(fit) { # nolint: object_name_linter.
  parts <- causeFits(withDeathsPlaced(fit))
  Map(function(part, cause) {
    part$records$cluster <- fit$records[["cluster"]]
    sample <- residualSample(part, mostCheckedRecords)
    counts <- countDepartures(stratumRecords(sample, onlySex(part), 1), lifeRequest(sample$fit, onlySex(part), 1), 10)
    if (is.null(counts)) return(NULL)
    newCheck("incidence", counts, spanLabels(counts$edges), "age at death",
             paste("The hazard may have the wrong form.", tryingAdvice(otherHazardsOfCause(part, cause))),
             data.frame(cause), quoted(cause))
  }, unname(parts), names(parts))
}

# The checks of a fit to sighting histories. Each sighting releases an animal, and what follows is compared with its
# chance given the history so far. That is a ratio of the likelihoods of two made-up histories.

#' @export
fitChecksOf.sightingsFit <- function(fit) { # nolint: object_name_linter.
  fit <- withDraws(fit, spacedDraws(fit, 100))
  profiles <- profilesOf(fit)
  who <- stratumNames(fit, profiles)
  releases <- releasesOf(fit)
  if (nrow(releases) == 0) return(list())
  outcomes <- releaseOutcomes(fit, releases)
  unlist(lapply(seq_along(who), function(k) {
    own <- releases$sex == curveSexes[profiles$sex[k]] & releases$group == profiles$group[k]
    stratum <- list(settings = fit$settings, disperses = leavesHome(fit$settings, curveSexes[profiles$sex[k]]),
                    records = data.frame(arrived = any(releases$arrived & own)))
    check <- function(name, counts, axis, advice) {
      if (!is.null(counts)) {
        newCheck(name, counts, counts$classes, axis, advice, profiles$labels[k, , drop = FALSE], who[k])
      }
    }
    arrivals <- recordsWhere(releases, own & releases$arrived & releases$isFirst & releases$ageAbove == 0)
    c(releaseChecks(releases, own, outcomes, stratum, check, fit$survey),
      list(check("arrival ages", arrivalCounts(fit, arrivals), "age at first sighting",
                 c(arrivalAdvice(stratum, (arrivals$entry - arrivals$latestBirth - 1) * fit$survey$step),
                   "If the first survey looked much less hard than the second, try leaving it out."))))
  }), recursive = FALSE)
}

releaseChecks <- function(releases, own, outcomes, stratum, check, survey) {
  count <- function(outcome, kept, classify) {
    if (any(kept)) {
      some <- recordsWhere(releases, kept)
      releaseCounts(outcomes[[outcome]], outcomes$kind[kept], some[[outcome]], classify(some), some)
    }
  }
  byAge <- function(some) wholeValueClasses((some$time - some$latestBirth) * survey$step, some$ageAbove > 0)
  lost <- leavingAdvice(stratum) %||% hazardAdvice(stratum$settings)
  unmarked <- own & !(releases$isFirst & releases$markedAtBirth)
  causes <- if (hasCauses(stratum$settings)) allCauses(stratum$settings)
  ofCauses <- lapply(seq_along(causes), function(k) {
    if (!any(releases[[recoveredOf(k)]][own])) return(NULL)
    check(causeCheckName(causes[k]), count(recoveredOf(k), own, byAge), "age when last seen",
          causeAdvice(stratum, causes[k], k))
  })
  c(list(
    check("natives' presence", count("vanished", own & !releases$immigrant, byAge),
          "age when last seen", lost),
    check("immigrants' presence", count("vanished", own & releases$immigrant,
                                        function(some) wholeValueClasses((some$time - some$entry) * survey$step)),
          "time since entry",
          c(lost, if (stratum$disperses && stratum$settings$secondary != "all") secondaryAdvice())),
    if (stratum$disperses) check("confirmed deaths", count("recovered", own, byAge), "age when last seen", lost),
    check("recapture", count("seenNext", own & survey$surveyed[releases$time + 1],
                             function(some) wholeValueClasses(survey$times[some$time + 1], most = 15)),
          "occasion", recaptureAdvice(survey)),
    if (any(unmarked & releases$isFirst) && any(unmarked & !releases$isFirst)) {
      check("transients", count("vanished", unmarked,
                                function(some) factor(some$isFirst, c(TRUE, FALSE), c("first", "later"))), "sighting",
            paste("Newly seen animals vanish at another rate than the rest. Some may only pass through: try leaving",
                  "out each animal's first sighting."))
    }
  ), ofCauses)
}

# The outcome of being found dead of the kth of allCauses().
recoveredOf <- function(k) paste0("recovered", k)

# A row for each sighting that can be followed by another, with what did follow. Animals are often sexed only if they
# live long enough, so the sexed alone would seem to survive too well, and the others' sex is imputed.
releasesOf <- function(fit) {
  fit$records <- spreadRecords(fit$records, 10000)
  records <- withImputedOrigin(withImputedSex(fit))$records
  records[c("record", "arrived")] <- list(seq_len(nrow(records)), bitwAnd(recordOutcomes(fit), 4L) > 0)
  seen <- isMark(marksOf(records$ch), "1")
  seen[cbind(records$entry, seq_len(nrow(records)))] <- TRUE
  at <- which(seen & row(seen) >= records$entry[col(seen)] & row(seen) < nrow(seen), arr.ind = TRUE)
  releases <- takeRows(records, at[, 2])
  releases$time <- at[, 1]
  isLast <- releases$time == releases$lastSeen
  releases[c("isFirst", "seenNext", "vanished", "recovered")] <- list(
    releases$time == releases$entry, seen[cbind(at[, 1] + 1, at[, 2])], isLast & releases$fate == "missing",
    isLast & releases$fate == "dead"
  )
  if (hasCauses(fit$settings)) {
    codes <- causeCodes(releases, fit$settings)
    for (k in seq_along(allCauses(fit$settings))) releases[[recoveredOf(k)]] <- isLast & codes %in% (k - 1)
  }
  # A tracked animal cannot vanish, so the made-up histories are not among its own.
  recordsWhere(releases, !(isLast & releases$fate == "alive") & !flagOf(releases, "tracked"))
}

# Draws by histories. Each is one of `records`, last seen at `time`, and then of this fate at a time that is not known.
madeUpLogLik <- function(fit, records, fate, time = records$time, seenToo = time) {
  marks <- matrix(charToRaw("0"), length(fit$survey$times), nrow(records))
  marks[cbind(c(time, seenToo), seq_len(nrow(records)))] <- charToRaw("1")
  records[c("ch", "fate", "fateTime")] <- list(chOf(marks), fate, NA_real_)
  matrix(callCore("dispersal.logLik", c(requestAtDraws(fit), list(others = recordsRequest(records, fit)))),
         nrow(fit$draws))
}

# The `kind` of each release, and draws by kinds of the chance of each outcome.
releaseOutcomes <- function(fit, releases) {
  kinds <- distinctRows(releases[c("group", "sex", "immigrant", "pattern", "recapturePattern", "firstSeen", "entry",
                                   "minBirth",
                                   "latestBirth", "markedAtBirth", "time",
                                   if (!is.null(fit[["changes"]])) "firstChange")])
  distinct <- takeRows(releases, kinds$first)
  soFar <- madeUpLogLik(fit, distinct, "alive")
  chance <- function(...) pmin(exp(madeUpLogLik(fit, distinct, ...) - soFar), 1)
  outcomes <- list(kind = kinds$index, vanished = chance("missing"),
                   seenNext = chance("alive", seenToo = distinct$time + 1))
  if (!hasCauses(fit$settings)) {
    return(c(outcomes, list(recovered = if (is.finite(fit$settings$minDispersalAge)) chance("dead"))))
  }
  causes <- c(allCauses(fit$settings), if ("identified" %in% fit$parameters$name) NA)
  recovered <- lapply(causes, function(cause) {
    distinct$cause <<- rep(cause, nrow(distinct))
    chances <- chance("dead")
    replace(chances, is.na(chances), 0)
  })
  c(outcomes, list(recovered = pmin(Reduce(`+`, recovered), 1)),
    stats::setNames(recovered, recoveredOf(seq_along(causes))))
}

releaseCounts <- function(chances, kind, happened, class, releases) {
  tally <- function(values) rowsum(values, class)
  cell <- distinctRows(list(kind, class))
  inCells <- t(chances[, kind[cell$first], drop = FALSE]) * tabulate(cell$index)
  mean <- colMeans(chances)[kind]
  c(drawnCounts(t(rowsum(inCells, class[cell$first]))),
    list(observed = as.vector(tally(as.double(happened))), variance = as.vector(tally(mean * (1 - mean))),
         classes = levels(class)),
    if (!is.null(releases[["cluster"]])) {
      spread <- function(values) inClasses(values, as.integer(class), nlevels(class))
      sharedInClusters(centredResiduals(spread(happened), spread(mean)), releases$cluster, releases$record)
    })
}

# Classes of whole values with about equal numbers. Ages that are only lower bounds get classes of their own.
wholeValueClasses <- function(values, isBound = FALSE, most = 8) {
  isBound <- rep_len(isBound, length(values))
  classes <- character(length(values))
  for (bound in unique(isBound)) {
    own <- values[isBound == bound]
    counts <- table(own)
    least <- max(30, length(own) / if (bound) 4 else 2 * most)
    class <- Reduce(function(state, count) if (state[2] >= least) c(state[1] + 1, count) else state + c(0, count),
                    counts, c(1, 0), accumulate = TRUE)
    class <- vapply(class[-1], `[`, 1, 1)
    if (sum(counts[class == max(class)]) < 30) class <- pmin(class, max(1, max(class) - 1))
    labels <- tapply(as.double(names(counts)), class,
                     function(span) paste(unique(signif(range(span), 6)), collapse = "-"))
    classes[isBound == bound] <- paste0(if (bound) "at least ", labels[class][match(as.character(own), names(counts))])
  }
  factor(classes, unique(classes[order(isBound, values)]))
}

# Immigrants of known birth by their age when first seen. A class's chance is that of a history with those bounds.
arrivalCounts <- function(fit, arrivals) {
  age <- arrivals$entry - arrivals$latestBirth
  class <- if (nrow(arrivals) > 0) wholeValueClasses(age * fit$survey$step)
  if (nlevels(class) < 2) return(NULL)
  youngest <- c(1, tapply(age, class, min)[-1], Inf)
  expected <- vapply(seq_len(nlevels(class)), function(k) {
    arrivals[c("latestBirth", "minBirth")] <- list(arrivals$entry - youngest[k], arrivals$entry - youngest[k + 1] + 1)
    rowSums(exp(madeUpLogLik(fit, arrivals, "alive")))
  }, numeric(nrow(fit$draws)))
  c(withFixedTotal(poissonComparison(as.vector(table(class)), expected)), list(classes = levels(class)),
    if (!is.null(arrivals[["cluster"]])) {
      sharedInClusters(scale(inClasses(1, as.integer(class), nlevels(class)), scale = FALSE), arrivals$cluster)
    })
}

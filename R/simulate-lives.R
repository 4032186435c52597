# New endings for a fit's lives. The core's likelihood gives both the chance of staying to each age and the chance of
# each way of ending there, so no biology is stated here.

# A function that gives the data of one draw.
lifeSimulator <- function(fit) {
  isRisks <- inherits(fit, "competingRisksFit")
  given <- fit
  fit <- asDispersalFit(fit)
  checkSimulable(c("sighting histories" = isSighted(fit)))
  records <- fit$records
  settings <- fit$settings
  checkSimulable(c(
    "the published likelihood" = settings$likelihood == "published", "uncertain ages" = hasAgeBounds(records, settings),
    "animals of unknown origin" = any(mayBeEither(records, settings)),
    "deathAtBirth = TRUE" = hasDeathAtBirth(settings),
    "several spells of one animal" = anyDuplicated(records[["animal"]]) > 0,
    "covariates that change with time" = !is.null(fit[["changes"]]) ||
      any(unlist(lapply(partsOf(fit), `[[`, "clocks")) != "Age")
  ))
  covariates <- covariatesOfRecords(given) %||%
    refuse("This fit has not kept its covariates. Fit it again with update(fit, data = ), and simulate that.")
  wasLost <- bitwAnd(recordOutcomes(fit), 1L) > 0
  function(draw) {
    lives <- simulatedEndings(replace(fit, "draws", list(draw)), wasLost)
    columns <- if (isRisks) trackedColumns else
      c(setdiff(lifeHistoryColumns, if (isSexless(fit)) "sex"), "departWithin", originRoles, "tracked", "cause")
    table <- c(lives[intersect(columns, names(lives))], takeRows(fit$groups, lives$group), covariates)
    if (anyDuplicated(table$id)) table$id <- make.unique(as.character(table$id))
    list2DF(table[!duplicated(names(table))])
  }
}

simulatedEndings <- function(fit, wasLost) {
  records <- withDrawnSexes(fit)
  entry <- pmax(records$firstAge, fit$settings$startAge)
  # Each animal is looked for at steps of its own interval, or else of that of some animal that was lost.
  widths <- lossIntervals(records, fit$settings)
  widths[!wasLost] <- if (any(wasLost)) widths[wasLost][sample.int(sum(wasLost), sum(!wasLost), replace = TRUE)] else 0
  spans <- potentialFollowUp(pmax(records$lastAge - entry, 0), wasLost, fit$settings$timeScale)
  spans <- ifelse(widths > 0, round(spans / widths) * widths, spans)
  if (!is.null(records[["departWithin"]])) records$departWithin <- NA_real_
  ages <- drawnLossAges(fit, records, entry, spans)
  lost <- which(!is.na(ages))
  records[c("lastAge", "fate", "likelyDispersed")] <- list(firstKnown(ages, entry + spans), "alive", FALSE)
  if (hasCauses(fit$settings)) records$cause <- NA_character_
  if (length(lost) == 0) return(records)
  endings <- drawnEndings(fit, takeRows(records, lost))
  records[lost, names(endings)] <- endings
  if (!is.null(records[["departWithin"]])) records$departWithin[lost] <- widths[lost]
  rounded <- lost[widths[lost] > 0]
  records$lastAge[rounded] <- (entry + floor((ages - entry) / widths) * widths)[rounded]
  records
}

withDrawnSexes <- function(fit) {
  records <- fit$records
  unsexed <- is.na(records$sex)
  if (!any(unsexed)) return(records)
  states <- callCore("dispersal.fates", c(requestAtDraws(fit), seed = chooseSeed(NULL)))
  records$sex[unsexed] <- sexes[2L - states$female[unsexed]]
  withoutArrivals(records, unsexed & records$immigrant)
}

# How long each animal would have been watched, had it stayed. That of a lost animal is drawn from the Kaplan-Meier
# curve of the ends of follow-up, beyond its loss. Where all were lost, it is far longer than any.
potentialFollowUp <- function(spans, wasLost, timeScale) {
  if (all(wasLost)) return(rep(3 * max(timeScale, spans), length(spans)))
  watched <- stayingCurve(numeric(length(spans)), spans, !wasLost)
  target <- stats::runif(length(spans)) * watched$share[findInterval(spans, watched$time)]
  ifelse(wasLost, watched$time[pmin(findInterval(-target, -watched$share) + 1, nrow(watched))], spans)
}

# The age at which each animal is lost, by bisection of its chance of staying. NA if it outlasts its span.
drawnLossAges <- function(fit, records, entry, spans) {
  # In the cube root of the time since entry, which is fine where the hazard of the newborn is steep.
  ageAt <- function(root, rows) entry[rows] + spans[rows] * root^3
  staying <- function(root, rows) pmax(presenceLogLik(fit, takeRows(records, rows), ageAt(root, rows))[1, ], -1e6)
  all <- seq_along(entry)
  above <- staying(0, all)
  target <- above - stats::rexp(length(entry))
  below <- staying(1, all)
  lost <- which(!(below >= target) | is.na(below))
  ages <- rep(NA_real_, length(entry))
  if (length(lost) == 0) return(ages)
  root <- numeric(length(entry))
  for (step in 2^-(1:12)) {
    middle <- firstKnown(staying(root[lost] + step, lost), -1e6)
    stays <- middle >= target[lost]
    root[lost] <- root[lost] + step * stays
    above[lost[stays]] <- middle[stays]
    below[lost[!stays]] <- middle[!stays]
  }
  replace(ages, lost, ageAt((root + step * firstKnown((above - target) / (above - below), 0.5))[lost], lost))
}

# The `fate`, flag and `cause` of records that are lost at their `lastAge`.
drawnEndings <- function(fit, records) {
  fit$settings$censusInterval <- 0
  causes <- if (!hasCauses(fit$settings)) NA_character_ else
    c(namedCauses(fit$settings), if (!isFALSE(fit$settings[["hasOther"]])) c("other", NA))
  endings <- data.frame(fate = c("missing", "missing", "dispersed", rep("dead", length(causes))),
                        likelyDispersed = seq_len(3 + length(causes)) == 2, cause = c(NA, NA, NA, causes))
  isPossible <- possibleEndings(fit, records, causes)
  if (!hasCauses(fit$settings)) endings$cause <- NULL
  candidates <- takeRows(records, row(isPossible)[isPossible])
  candidates[names(endings)] <- takeRows(endings, col(isPossible)[isPossible])
  logs <- replace(ifelse(isPossible, 0, -Inf), isPossible, firstKnown(logLikOf(fit, candidates)[1, ], -Inf))
  weights <- exp(logs - apply(logs, 1, max))
  # The model says nothing of finding the young, so they are found as often as they were.
  isYoung <- !hasCauses(fit$settings) & records$lastAge <= fit$settings$minDispersalAge & !flagOf(records, "tracked")
  young <- fit$records$fate[fit$records$lastAge <= fit$settings$minDispersalAge & !flagOf(fit$records, "tracked")]
  weights[isYoung, 1] <- sum(young == "missing") + 1e-9
  weights[isYoung, 4] <- sum(young == "dead")
  if (anyNA(weights)) refuse("A simulated animal was lost in a way that the fit has no parameters for. Use checkFit().")
  takeRows(endings, drawnColumns(weights))
}

# Records by endings: missing, missing and flagged, dispersed, and dead of each of the `causes`. The likelihood would
# take one that it has no chance for as another.
possibleEndings <- function(fit, records, causes) {
  settings <- fit$settings
  strata <- distinctRows(records[c("sex", "group")])
  has <- function(name) {
    vapply(strata$first, function(row) {
      !is.null(parameterDraws(fit, name, match(records$sex[row], curveSexes), records$group[row]))
    }, TRUE)[strata$index]
  }
  isTracked <- flagOf(records, "tracked")
  mayLeave <- mayDisperse(records, settings) & records$lastAge > settings$minDispersalAge &
    (!records$immigrant | has("secondaryShape"))
  readsFlag <- ifelse(records$immigrant, settings$secondary == "flagged", settings$expert != "ignore")
  mayBeDead <- matrix(TRUE, nrow(records), length(causes))
  if (hasCauses(settings)) mayBeDead[, is.na(causes)] <- has("identified")
  for (k in seq_along(settings[["causes"]])) {
    cause <- settings$causes[[k]]
    mayBeDead[, k] <- records$sex %in% c(sexes[cause[["sexes"]] %||% 1:2], "all") &
      records$lastAge >= (cause[["from"]] %||% 0) & records$lastAge <= (cause[["to"]] %||% Inf) &
      (isTracked | !identical(cause[["reported"]], 0))
  }
  cbind(!isTracked, !isTracked & mayLeave & readsFlag, mayLeave & (isTracked | has("confirmed")), mayBeDead)
}

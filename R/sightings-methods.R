# Sighting histories are a subclass of the dispersal model's studies and fits. These methods are where they differ from
# life histories, whose own are the defaults.

isSighted <- function(fit) !is.null(fit[["survey"]])

withSubclass <- function(study) {
  if (isSighted(study)) structure(study, class = union("sightingsFit", oldClass(study))) else study
}

# nolint start: object_name_linter.

#' @export
startedRecords.sightingsFit <- function(study) {
  records <- enterSightings(study$records, study$survey$step, study$settings$startAge)
  list(records = records, reaches = !is.na(records$entry))
}

#' @export
withObservation.sightingsFit <- function(study, table, options) {
  withRecapture(study, table, options$recapture, options$recapturePeriods)
}

#' @export
dispersalRequest.sightingsFit <- function(study) {
  survey <- study$survey[names(study$survey) %in% c("step", "periods", "names", "bySex", "unmarked", "firstShift")]
  c(NextMethod(), list(survey = c(survey, list(design = designRequest(list(recapture = study$survey$design))))))
}

#' @export
timesRequest.sightingsFit <- function(study, records) {
  c(records[c("firstAge", "lastAge", "ageAbove", "ch", "minBirth", "markedAtBirth", "fateTime", "firstSeen", "entry",
              "recapturePattern")],
    # The core counts occasions from 0.
    list(maxBirth = records$latestBirth, changeMove = if (!is.null(study[["changes"]])) rep(-1, nrow(records))))
}

#' @export
followUp.sightingsFit <- function(study) {
  records <- study$records
  last <- length(study$survey$times) - 1
  from <- pmin(records$entry, last)
  to <- pmax(firstKnown(records$fateTime, ifelse(records$fate == "alive", records$lastSeen - 1, last)), from)
  weighsPast <- any(hasUncertainAge(records) | is.na(records$sex) | flagOf(records, "originUnknown"))
  oldest <- max(min(records$minBirth), 1 - ceiling(3 * study$settings$timeScale / study$survey$step))
  # A value holds for the whole interval that starts under it.
  list(from = from + 1e-6, to = to + 2e-6, until = to + 1, within = 0, isIdle = records$entry > last, slack = 1e-9,
       earliest = rep((if (weighsPast) min(oldest, 1) else 1) + 1e-6, nrow(records)),
       averages = rep(weighsPast, nrow(records)), isCut = oldest > min(records$minBirth))
}

# Each interval between occasions is a step, and times are taken as years.
#' @export
calendarOf.sightingsFit <- function(study, table, spells, plans, uses) {
  survey <- study$survey
  if (uses[["season"]] && (survey$step > 0.4 || !areYears(survey$times))) {
    refuse("season() in ", ticked(plans[[1]]$argument), " needs three or more occasions a year, with their times in ",
           "years, such as 2001.25. Give those as `occasions` to readSightings(), or take season() out.")
  }
  opens <- survey$times[-length(survey$times)]
  middle <- opens + survey$step / 2
  perYear <- min(max(round(1 / survey$step), 1), 365)
  list(origin = numeric(nrow(table)), unit = 1, slack = 1e-4, window = range(survey$times), runsToEnd = TRUE,
       yearsOf = function(at) survey$times[1] + survey$step * (at - 1),
       steps = data.frame(start = seq_along(opens), Year = middle, year = floor(opens + 1e-3),
                          .season = round(middle %% 1, 6)),
       cycle = (middle[1] + seq_len(perYear) / perYear) %% 1)
}

#' @export
ageClock.sightingsFit <- function(study) {
  records <- study$records
  excess <- pmin(records$ageAbove, study$settings$timeScale) / 2
  list(origin = excess - records$latestBirth * study$survey$step, unit = study$survey$step, isExact = FALSE)
}

# An immigrant may have come long before it was first seen.
#' @export
restsOnOwnPast.sightingsFit <- function(study) {
  hasUnknownAge(study$records) | wasSeenArriving(study$records, study$settings)
}

# Ages on occasions are always heaped and rounded.
#' @export
adviseOnAges.sightingsFit <- function(study) invisible()

#' @export
leastAges.sightingsFit <- function(fit) {
  list(ages = pmax(fit$records$firstSeen - fit$records$maxBirth, 1) * fit$survey$step,
       remedy = paste("Say that they had, in `maxBirth`; or if they may not have, give the earliest possible birth in",
                      "`minBirth`."))
}

#' @export
entryLogLik.sightingsFit <- function(fit, records) madeUpLogLik(fit, records, "alive", records$entry)

#' @export
observationVariants.sightingsFit <- function(fit) {
  isConstant <- describedRecapture(fit$survey) == "constant" && sum(fit$survey$surveyed) %in% 3:60
  c(NextMethod(), if (isConstant) list("recapture by time" = list(recapture = ~ time)))
}

# nolint end

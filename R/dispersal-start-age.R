# Which records reach the start age, and from when they count as watched. docs/dispersal-model.md gives the rules.

# The study without the records that end too young. Its attribute `kept` has the rows that remain.
fromStartAge <- function(study) {
  records <- study$records
  started <- startedRecords(study)
  kept <- which(started$reaches)
  if (length(kept) == 0) {
    refuse("No animal was seen at or after `startAge` = ", study$settings$startAge, "; the oldest `lastAge` is ",
           format(max(records$lastAge)), ". Lower `startAge`, or check the unit of age.")
  }
  study$records <- started$records
  if (length(kept) < nrow(records)) {
    study$records <- takeRows(study$records, kept)
    if (!is.null(study[["extra"]])) study$extra <- takeRows(study$extra, kept)
    study$dropped <- study$dropped + nrow(records) - length(kept)
  }
  structure(study, kept = kept)
}

# The `records` as they enter the model, and whether each `reaches` the start age.
startedRecords <- function(study) UseMethod("startedRecords")

#' @export
startedRecords.default <- function(study) {
  if (study$settings$startAge == 0) return(list(records = study$records, reaches = rep(TRUE, nrow(study$records))))
  enterAtStart(withArrivalsBeforeStart(study$records, study$settings), study$settings)
}

# The model has no deaths before the start age, so an arrival that may lie before it can be no outcome.
withArrivalsBeforeStart <- function(records, settings) {
  if (settings$startAge <= settings$minDispersalAge || !hasAgeBounds(records, settings)) return(records)
  early <- wasSeenArriving(records, settings) & hasUncertainAge(records) & !hasUnknownAge(records) &
    records$firstAge - records$ageBelow < settings$startAge
  if (any(early)) enteringLater(records, early, records$firstAge[early]) else records
}

enteringLater <- function(records, moved, ages) {
  records$metAge <- ifelse(moved, metAges(records), records[["metAge"]] %||% NA)
  records$resumes <- flagOf(records, "resumes") | (moved & records$immigrant)
  if (!is.null(records[["fromBirth"]])) records$fromBirth[moved] <- FALSE
  records$firstAge[moved] <- ages
  records
}

# A loss that may lie on either side of the start age can be neither counted nor left out. If there is any, all animals
# enter at the first check at which they were surely past it, and those lost by then are left out.
enterAtStart <- function(records, settings) {
  start <- settings$startAge
  if (!hasAgeBounds(records, settings) && !hasLossIntervals(records, settings)) {
    return(list(records = records, reaches = records$lastAge >= start))
  }
  above <- if (usesAgeBounds(settings)) boundsOf(records, "ageAbove") else 0
  isPast <- hasUnknownAge(records) | (start <= settings$minDispersalAge & wasSeenArriving(records, settings) &
                                        metAges(records) + above > settings$minDispersalAge)
  surely <- start + usesAgeBounds(settings) * boundsOf(records, "ageBelow")
  within <- lossIntervals(records, settings)
  # Ages are rounded, and years differ in length.
  slack <- function(interval) pmin(0.05 * interval, 0.01 * start)
  isAcross <- !isPast & records$fate != "alive" & records$lastAge < surely - 1e-6 * start &
    records$lastAge + within + above > start + slack(within)
  if (!any(isAcross)) return(list(records = records, reaches = isPast | records$lastAge >= start))

  ends <- stayEnds(records)
  gap <- checkGaps(records, within, surely)[ends$last]
  beyond <- records$lastAge[ends$last] - surely + slack(gap)
  entry <- pmin(surely + ifelse(gap > 0, pmax(beyond %% gap - slack(gap), 0), 0), records$lastAge[ends$last])
  early <- !isPast & records$firstAge[ends$first] < surely - slack(gap)
  reaches <- !early | (beyond >= 0 & (records$lastAge > entry | ends$last == seq_along(entry)))
  moved <- early & reaches & records$firstAge < entry
  note("The loss of ", counted(sum(isAcross), "animal"), " may lie on either side of `startAge` = ", format(start),
       ". So each animal counts from when it was surely seen past that age.")
  records <- enteringLater(records, moved, entry[moved])
  list(records = records, reaches = reaches)
}

# The time between each animal's checks. The living take those of the lost in turn, apart from any that an entry or
# the start age cuts short.
checkGaps <- function(records, within, surely) {
  alive <- records$fate == "alive"
  isWhole <- !alive & records$lastAge > pmax(records$firstAge, surely)
  known <- sort(within[if (any(isWhole)) isWhole else !alive])
  shares <- (order(order(records$lastAge[alive])) * 0.6180339887) %% 1
  replace(within, alive, known[floor(shares * length(known)) + 1])
}

# An animal of unknown age counts as having reached the start age, and the data cannot say whether it had.
startAgeDoubt <- function(fit) {
  records <- fit$records
  settings <- fit$settings
  if (settings$startAge < 0.05 * settings$timeScale) return(NULL)
  least <- leastAges(fit)
  mayBeYoung <- hasUnknownAge(records) & least$ages < settings$startAge * (1 - 1e-9) &
    !(wasSeenArriving(records, settings) & settings$startAge <= settings$minDispersalAge)
  if (mean(mayBeYoung) < 0.05 || hazardOf(settings)$isAgeless == 1) return(NULL)
  paste0("Animals of unknown age count as having reached `startAge` = ", format(settings$startAge), " when first ",
         "seen. If some were younger, the curve is biased. ", least$remedy)
}

# The least `ages` that the animals can have had when first seen, and how a user would state others.
leastAges <- function(fit) UseMethod("leastAges")

#' @export
leastAges.default <- function(fit) {
  list(ages = metAges(fit$records),
       remedy = paste("Say that they had, by adding that age to their `firstAge` and `lastAge`; or if they may not",
                      "have, give the species' greatest age as their `ageAbove`."))
}

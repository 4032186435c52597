# The records as a fit takes them: their origins, their ages and bounds, and the intervals in which they were lost.

# The columns of a table of animals that the likelihood reads.
recordsOf <- function(table, sighted) {
  optional <- c(originRoles, if (sighted) sightingFields else c(boundRoles, "departWithin"))
  records <- table[c(if (sighted) setdiff(lifeHistoryColumns, c("firstAge", "lastAge")) else lifeHistoryColumns,
                     intersect(optional, names(table)))]
  if (!is.null(records[["arrivedEarlier"]])) records$immigrant <- records$immigrant | records$arrivedEarlier
  if (is.null(table$.animal)) list2DF(records) else withSpells(list2DF(c(records, list(animal = table$.animal))))
}

flagOf <- function(records, name) records[[name]] %||% logical(nrow(records))

# How long after `lastAge` each record's loss may have come.
lossIntervals <- function(records, settings) {
  own <- records[["departWithin"]]
  (if (is.null(own)) settings$censusInterval else replace(own, is.na(own), settings$censusInterval)) *
    (records$fate != "alive")
}

hasLossIntervals <- function(records, settings) {
  settings$censusInterval > 0 || any(records[["departWithin"]] > 0 & records$fate != "alive", na.rm = TRUE)
}

# Whether each record's sex may be one that leaves.
mayDisperse <- function(records, settings) {
  is.finite(settings$minDispersalAge) & records$sex %in% c(NA, dispersingSexes(settings))
}

# An unsexed animal that is known to have left is of the sex that leaves. As the other it would count as alive.
withLeaversSexed <- function(records, settings, step = NULL) {
  if (!anyNA(records$sex) || !settings$dispersingSex %in% sexes || settings$likelihood == "published") return(records)
  left <- which(is.na(records$sex) & records$fate == "dispersed")
  some <- takeRows(records, left)
  latest <- oldestAges(some, "lastAge") + if (is.null(step)) lossIntervals(some, settings) else
    ifelse(is.na(some$fateTime), Inf, step / 2)
  left <- left[latest > settings$minDispersalAge & (!some$immigrant | settings$secondary == "all")]
  if (!is.null(records[["animal"]])) left <- which(records$animal %in% records$animal[left])
  if (length(left) > 0) records$sex[left] <- settings$dispersingSex
  records
}

# Whether each record is of an animal that may be a native or an immigrant.
mayBeEither <- function(records, settings) {
  flagOf(records, "originUnknown") & mayDisperse(records, settings) &
    oldestAges(records, "firstAge") > settings$minDispersalAge
}

# Whether each record is of an immigrant whose arrival was seen, at this spell's entry or before.
wasSeenArriving <- function(records, settings) {
  records$immigrant & !flagOf(records, "arrivedEarlier") & !is.na(records$sex) & mayDisperse(records, settings)
}

# The stated age at which each record's animal arrived, or was found there.
metAges <- function(records) {
  if (is.null(records[["metAge"]])) records$firstAge else firstKnown(records$metAge, records$firstAge)
}

checkAgeBounds <- function(records, settings) {
  if (is.null(records[["ageAbove"]])) return(invisible())
  unknown <- which(if (is.null(records[["latestBirth"]])) hasUnknownAge(records) else hasUncertainAge(records))
  if (!usesAgeBounds(settings) && length(unknown) > 0) {
    refuse("ageBounds = FALSE takes stated ages as exact, and ", counted(length(unknown), "animal"), " (",
           listed(quoted(records$id[unknown])), ") had none. Leave out either that argument or those animals.")
  }
}

# A fit that was saved without this setting kept no bounds.
usesAgeBounds <- function(settings) !isFALSE(settings[["ageBounds"]])

hasAgeBounds <- function(records, settings) {
  usesAgeBounds(settings) && !is.null(records[["ageAbove"]]) && any(hasUncertainAge(records))
}

# Whether the likelihood sums over each record's age.
isShifted <- function(records, settings) usesAgeBounds(settings) & hasUncertainAge(records)

# The ages and bounds that the likelihood takes.
fittedAges <- function(records, settings) {
  if (!hasAgeBounds(records, settings)) return(records[intersect(c("firstAge", "lastAge", "metAge"), names(records))])
  met <- metAges(records)
  animal <- records[["animal"]] %||% seq_len(nrow(records))
  entered <- perAnimal(met, animal, TRUE, -met)[animal]
  unknown <- hasUnknownAge(records)
  lift <- ifelse(unknown, pmax(settings$startAge - entered, 0), 0)
  first <- records$firstAge + lift
  # An entry before the earliest possible birth follows the animal from birth.
  fromBirth <- which(records[["fromBirth"]] & !unknown)
  first[fromBirth] <- -records$ageAbove[fromBirth]
  list(firstAge = first, lastAge = records$lastAge + lift, ageAbove = records$ageAbove,
       metAge = if (!is.null(records[["metAge"]])) records$metAge + lift,
       ageBelow = ifelse(unknown, pmin(records$ageBelow, entered + lift - settings$startAge), records$ageBelow))
}

# The span of life that the default priors suit.
studyTimeScale <- function(records, settings) {
  last <- records$lastAge
  if (!is.null(records[["departWithin"]])) last <- last + lossIntervals(records, list(censusInterval = 0)) / 2
  if (hasAgeBounds(records, settings)) {
    last <- last + hasUnknownAge(records) * pmax(settings$startAge - metAges(records), 0) +
      likelyExcess(records, settings)
  }
  if (!is.null(records[["animal"]])) last <- perAnimal(last, records$animal, TRUE, last)
  timeScaleOf(last, settings$startAge)
}

# A guess at how much older than stated each animal is, where its bounds reach far above its stated age. In a steady
# population the time that animals have lived is spread as is the time that they have left.
likelyExcess <- function(records, settings) {
  most <- (records$ageAbove - boundsOf(records, "ageBelow")) / 2
  wide <- which(most > 0 & !flagOf(records, "fromBirth"))
  if (length(wide) == 0) return(0)
  watched <- (records$lastAge - records$firstAge)[wide]
  left <- min(sum(watched) / (1 + sum(records$fate[wide] != "alive")), 10 * max(watched))
  shares <- (order(order(records$lastAge[wide], records$firstAge[wide])) * 0.6180339887) %% 1
  excess <- left * sqrt(pi / 2) * stats::qnorm((1 + shares) / 2)
  arrived <- wasSeenArriving(records, settings)[wide]
  excess[arrived] <- pmax(1.5 * settings$minDispersalAge - pmax(metAges(records)[wide][arrived], settings$startAge), 0)
  replace(numeric(nrow(records)), wide, pmin(excess, most[wide]))
}

timeScaleOf <- function(lastAge, startAge) {
  lived <- lastAge[which(is.finite(lastAge) & lastAge >= startAge)] - startAge
  if (length(lived) == 0) return(0)
  scale <- stats::quantile(lived, 0.95, names = FALSE)
  if (scale > 0) reachingScale(scale, lived) else max(lived)
}

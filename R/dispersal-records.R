# The records as a fit takes them: which reach the start age, and their ages and bounds in the likelihood.

# Whether each record may have been seen at or after the start age. One of unknown age has reached it at entry.
reachesStart <- function(records, startAge) {
  if (is.null(records[["ageAbove"]])) records$lastAge >= startAge else records$lastAge >= startAge |
    hasUnknownAge(records)
}

checkAgeBounds <- function(records, settings) {
  if (is.null(records[["ageAbove"]])) return(invisible())
  unknown <- which(if (is.null(records[["latestBirth"]])) hasUnknownAge(records) else hasUncertainAge(records))
  if (!usesAgeBounds(settings) && length(unknown) > 0) {
    refuse("ageBounds = FALSE takes stated ages as exact, and ", counted(length(unknown), "animal"), " (",
           listed(quoted(records$id[unknown])), ") had none. Leave out either that argument or those animals.")
  }
  if (settings$likelihood == "published" && hasAgeBounds(records, settings)) {
    refuse("The papers' model has no uncertain ages, so the published likelihood does not define `ageBelow` and ",
           "`ageAbove`. Use likelihood = \"exact\", or ageBounds = FALSE.")
  }
}

# A fit that was saved without this setting kept no bounds.
usesAgeBounds <- function(settings) !isFALSE(settings[["ageBounds"]])

hasAgeBounds <- function(records, settings) {
  usesAgeBounds(settings) && !is.null(records[["ageAbove"]]) && any(hasUncertainAge(records))
}

# The ages and bounds that the likelihood takes.
fittedAges <- function(records, settings) {
  if (!hasAgeBounds(records, settings)) return(records[c("firstAge", "lastAge")])
  animal <- records[["animal"]] %||% seq_len(nrow(records))
  entered <- perAnimal(records$firstAge, animal, TRUE, -records$firstAge)[animal]
  unknown <- hasUnknownAge(records)
  lift <- ifelse(unknown, pmax(settings$startAge - entered, 0), 0)
  first <- records$firstAge + lift
  # An entry before the earliest possible birth follows the animal from birth.
  fromBirth <- which(records[["fromBirth"]] & !unknown)
  first[fromBirth] <- -records$ageAbove[fromBirth]
  list(firstAge = first, lastAge = records$lastAge + lift, ageAbove = records$ageAbove,
       ageBelow = ifelse(unknown, pmin(records$ageBelow, entered + lift - settings$startAge), records$ageBelow))
}

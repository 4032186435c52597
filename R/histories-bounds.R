# Ages that are known within bounds. The true ages are the stated ones plus one shift, from -ageBelow to ageAbove.

boundRoles <- c("ageBelow", "ageAbove", "ageError", "fromBirth")

# The columns that a table of ages gives, or NULL.
readAgeBounds <- function(read, rows) {
  if (!any(vapply(boundRoles[1:3], read$has, TRUE))) return(NULL)
  width <- function(role, otherwise) {
    if (!read$has(role)) return(otherwise)
    values <- read$bounds(role)
    negative <- which(values < 0)
    read$log$add(negative, read$name(role), "is negative, so the bounds of the age are reversed",
                 "Give how far the true age may lie from the stated one, as 0 or more.", values[negative])
    ifelse(isEmpty(values), otherwise, values)
  }
  error <- width("ageError", numeric(rows))
  c(list(ageBelow = width("ageBelow", error), ageAbove = width("ageAbove", error)),
    if (read$has("fromBirth")) list(fromBirth = readYesNo(read, "fromBirth", rows)))
}

# The columns for births between two days, or NULL if all are exact. `fromBirth` marks those followed from birth,
# whenever that was.
birthBounds <- function(birth, earliest, latest, fromBirth, unit) {
  known <- function(days) replace(pmax(days, 0) / unit, is.na(days), 0)
  bounds <- list(ageBelow = known(latest - birth), ageAbove = known(birth - earliest))
  uncertain <- bounds$ageBelow + bounds$ageAbove > 0
  fromBirth <- fromBirth %in% TRUE & uncertain & is.finite(bounds$ageAbove)
  if (any(uncertain)) c(bounds, if (any(fromBirth)) list(fromBirth = fromBirth))
}

boundsOf <- function(records, side) records[[side]] %||% numeric(nrow(records))

# The oldest that each record's `firstAge` or `lastAge` may be.
oldestAges <- function(records, age) records[[age]] + (records[["ageAbove"]] %||% 0)

hasUnknownAge <- function(records) is.infinite(boundsOf(records, "ageAbove"))

hasUncertainAge <- function(records) boundsOf(records, "ageBelow") + boundsOf(records, "ageAbove") > 0

# Such as "12 of unknown age and 30 with bounds on it", or NULL.
uncertaintyCounts <- function(records) {
  if (is.null(records[["ageAbove"]])) return(NULL)
  unknown <- sum(hasUnknownAge(records))
  counts <- c("of unknown age" = unknown,
              "with an age within bounds" = sum(hasUncertainAge(records), na.rm = TRUE) - unknown)
  if (any(counts > 0)) listed(paste(number(counts), names(counts))[counts > 0])
}

# The day on which each stated age is 0, which episodes by date need; and the unit of age, unless that is years.
birthColumns <- function(birth, unit) {
  name <- names(daysInUnit)[match(unit, daysInUnit)]
  c(list(birthDate = .Date(as.vector(birth))), if (name != "years") list(ageUnit = rep(name, length(birth))))
}

# What a reader adds about births comes after the user's columns, which scripts may pick by position.
withBirthsLast <- function(records, added) {
  if (length(added) == 0) records else records[order(names(records) %in% added)]
}

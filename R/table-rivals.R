# Two columns that could take one role are compared. The more precise wins if they agree; if not, the user is asked.

# The unused columns whose names would give them this role.
rivalsOf <- function(table, where, role) {
  if (role %in% names(attr(table, "columns"))) return(list())
  spare <- plainSpareColumns(table, where)
  if (length(spare) == 0) return(list())
  spare[plainName(names(spare)) %in% plainName(c(role, roleAliases[[role]]))]
}

cautionOnRival <- function(read, role, name, differing) {
  caution(ticked(read$name(role)), " was taken for ", ticked(role), ", and ", ticked(name), " could be it too, but ",
          "differs for id ", listed(quoted(read$ids[differing]), 3), ". Say which is right, as in columns = c(", role,
          " = ", quoted(name), ").")
}

# For ages and sexes. `asValues` reads a column as the role's own was read.
compareRivals <- function(read, role, values, asValues) {
  rivals <- if (read$has(role)) read$rivals(role)
  for (name in names(rivals)) {
    other <- asValues(rivals[[name]])
    differing <- which(if (is.numeric(values)) abs(other - values) > 0.01 * pmax(abs(values), 1) else other != values)
    if (length(differing) > 0) cautionOnRival(read, role, name, differing)
  }
}

# A column's days, or NULL if it does not hold dates.
datesIn <- function(values, dateFormat) {
  if (inherits(values, c("Date", "POSIXt"))) return(clockDays(values))
  if (!looksLikeDates(values)) return(NULL)
  distinct <- unique(values)
  parsed <- function(format) attempted(suppressMessages(parseDates(as.character(distinct), format)))
  days <- parsed(dateFormat)
  if (all(is.na(days))) days <- parsed(NULL)
  at <- match(values, distinct)
  if (!all(is.na(days))) structure(days[at], width = attr(days, "width")[at])
}

datesAgree <- function(one, other) {
  halves <- (widthOf(one) + widthOf(other)) / 2
  abs(as.vector(one) - as.vector(other)) < halves + 1
}

withFinerRivals <- function(days, role, read, dateFormat) {
  rivals <- Filter(Negate(is.null), lapply(read$rivals(role), datesIn, dateFormat))
  for (name in names(rivals)) days <- withFinerRival(days, rivals[[name]], role, name, read)
  if (any(widthOf(days) > 0) && !read$isChosen(role)) cautionOnFinerDates(days, role, read, names(rivals), dateFormat)
  days
}

withFinerRival <- function(days, other, role, name, read) {
  differing <- which(!datesAgree(days, other))
  if (length(differing) > 0) cautionOnRival(read, role, name, differing)
  finer <- which(!is.na(other) & (isEmpty(days) | widthOf(other) < widthOf(days)))
  if (length(differing) > 0 || length(finer) == 0 || all(c(widthOf(days), widthOf(other)) == 0)) return(days)
  note(ticked(name), " says more than ", ticked(read$name(role)), " in ", counted(length(finer), "row"),
       ", and was used there.")
  structure(replace(days, finer, other[finer]), width = replace(widthOf(days), finer, widthOf(other)[finer]))
}

# Whatever its name, a column of days that all fall in the role's years may be the same dates in full.
cautionOnFinerDates <- function(days, role, read, compared, dateFormat) {
  rows <- judgedRows(length(days))
  days <- structure(days[rows], width = widthOf(days)[rows])
  spare <- read$spare()
  stemOf <- function(name) gsub("date|year|yr|month|of", "", plainName(name))
  months <- names(spare)[grepl("month", plainName(names(spare))) & stemOf(names(spare)) == stemOf(read$name(role))]
  if (length(months) > 0) {
    caution(ticked(read$name(role)), " gives only years, and ", ticked(months[1]), " was not used. Join them into ",
            "dates such as 2001-03, or keep to the years with columns = c(", role, " = ", quoted(read$name(role)), ").")
  }
  for (name in setdiff(names(spare), compared)) {
    other <- datesIn(spare[[name]][rows], dateFormat)
    agree <- if (!is.null(other)) datesAgree(days, other)[widthOf(other) < widthOf(days)]
    if (sum(agree, na.rm = TRUE) >= max(sum(!is.na(days)) / 2, 1) && mean(agree, na.rm = TRUE) > 0.9) {
      return(caution(ticked(read$name(role)), " gives only years or months, and the dates in ", ticked(name), " fall ",
                     "in them. If those are the same dates in full, say columns = c(", role, " = ", quoted(name), ")."))
    }
  }
}

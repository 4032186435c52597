# Where each animal's life lies in the calendar. Dates are in days since 1970.

daysInAge <- function(table) daysInUnit[[as.character(table[["ageUnit"]][1] %||% "years")]]

# Where births are decimal years, every year has the same length.
yearOpenings <- function(years, isDecimal) {
  if (isDecimal) (years - 1970) * daysInUnit[["years"]] else as.double(as.Date(paste0(years, "-01-01"), "%Y-%m-%d"))
}

decimalYears <- function(days) {
  clock <- as.POSIXlt(as.Date(days, "1970-01-01"))
  1900 + clock$year + clock$yday / 366
}

# The `days` on which each record's stated age is 0, from the date of its birth or of its entry. `label` names what
# needs them.
birthDays <- function(table, label, otherwise) {
  where <- locateColumns(table, rolesFor("birthDate"))
  if (length(where) == 0 || areAllBlank(table[[where]])) where <- locateColumns(table, rolesFor("entryDate"))
  if (length(where) == 0) {
    refuse(ticked(label), " goes by date, which needs each animal's date of birth or of entry. Add a column ",
           "`birthDate` or `entryDate` to the data", otherwise, ".")
  }
  role <- names(where)
  read <- columnReader(table, c(where, id = match("id", names(table))))
  values <- read$column(role)
  isDecimal <- is.numeric(values) && areYears(stats::na.omit(values))
  days <- if (isDecimal) yearOpenings(values, TRUE) else readDates(read, role, NULL)[[role]]
  read$log$add(whichEmpty(days), read$name(role), "is empty", paste0(
    ticked(label), " goes by date, and needs it: give the date at which the stated age is ",
    if (role == "birthDate") "0." else "`firstAge`."
  ))
  reportProblems(read$log$all())
  isYearOnly <- if (isDecimal) all(values == round(values)) else mean(widthOf(days) > 300) > 0.5
  days <- as.vector(days)
  if (role == "entryDate") {
    # An animal's later spells may repeat the date of its first entry.
    entry <- distinctRows(list(animalNumbers(table$id), days))$index
    days <- days - daysInAge(table) * perAnimal(table$firstAge, entry, TRUE, -table$firstAge)[entry]
  }
  list(days = days, isDecimal = isDecimal, isYearOnly = isYearOnly, column = read$name(role))
}

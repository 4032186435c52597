# What a fit's time axis measures, and in which unit.

# Ages that come with dates are years, unless `ageUnit` says otherwise. So are occasions that are calendar years.
timeAxisOf <- function(table, occasions = NULL, name = "Age") {
  isYears <- if (is.null(occasions)) any(c("birthDate", "entryDate") %in% names(table)) && max(table$lastAge) < 200 else
    all(occasions > 1800 & occasions < 2200)
  list(name = name, unit = if (!is.null(table[["ageUnit"]])) as.character(table$ageUnit[1]) else if (isYears) "years")
}

# Tracked animals have no age if their `data` give only dates without a birth, or times such as `entry` and `exit`.
trackedAxisOf <- function(table, data, columns) {
  headings <- if (isText(data)) headingsOf(data, NULL, NULL) else names(data)
  namesAge <- any(plainName(headings) %in% plainName(c("lastAge", rolesFor("lastAge")[[1]]))) ||
    any(grepl("age", unlist(columns)["lastAge"], ignore.case = TRUE))
  hasAge <- !is.null(table[["birthDate"]]) || (namesAge && is.null(table[["entryDate"]]))
  timeAxisOf(table, name = if (hasAge) "Age" else "Time")
}

withUnit <- function(title, unit) if (is.null(unit)) title else paste0(title, " (", unit, ")")

ageTitle <- function(fit, title = fit[["timeAxis"]]$name %||% "Age") withUnit(title, fit[["timeAxis"]]$unit)

hazardTitle <- function(fit) {
  unit <- fit[["timeAxis"]]$unit
  withUnit("Mortality", if (is.null(unit)) "hazard" else perUnit(unit))
}

perUnit <- function(unit) paste("per", if (is.null(unit)) "unit of time" else sub("s$", "", unit))

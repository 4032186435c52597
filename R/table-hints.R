# Columns that took no role, but whose name or values say that they should. Ignoring one would give a wrong fit.

spareColumns <- function(table, where) as.list(table)[setdiff(seq_along(table), where)]

plainSpareColumns <- function(table, where) {
  Filter(function(column) is.atomic(column) && NCOL(column) == 1, spareColumns(table, where))
}

# The roles that have a column, or that the user has said have none.
settledRoles <- function(table, where) c(names(where), names(attr(table, "columns")))

cautionOnColumn <- function(role, name, reason) {
  caution("There is no ", ticked(role), " column, and ", ticked(name), " was not taken for it", reason,
          ". If it is, say columns = c(", role, " = ", quoted(name), ").")
}

# `hints` has a pattern of names for each role. Returns the roles that it warned of.
cautionOnNearMisses <- function(table, where, hints) {
  spare <- names(spareColumns(table, where))
  if (length(spare) == 0) return(character())
  plain <- substr(plainName(spare), 1, 100)
  Filter(function(role) {
    near <- spare[grepl(hints[[role]], plain) | (nchar(role) > 4 & utils::adist(plain, tolower(role))[, 1] <= 2)]
    if (length(near) > 0) cautionOnColumn(role, near[1], "")
    length(near) > 0
  }, setdiff(names(hints), settledRoles(table, where)))
}

# Enough rows to judge a column by.
judgedRows <- function(rows, most = 2000) {
  if (rows <= most) seq_len(rows) else round(seq.int(1, rows, length.out = most))
}

someValues <- function(values) listed(quoted(utils::head(unique(as.character(values[!is.na(values)])), 3)))

cautionOnValues <- function(table, where, role, looksRight, reason) {
  if (role %in% settledRoles(table, where) || all(seq_along(table) %in% where)) return(invisible())
  rows <- judgedRows(nrow(table))
  spare <- lapply(plainSpareColumns(table, where), `[`, rows)
  found <- Position(isTRUE, Map(looksRight, spare, names(spare), list(rows)))
  if (!is.na(found)) {
    cautionOnColumn(role, names(spare)[found],
                    paste0(", though its values (", someValues(spare[[found]]), ") ", reason))
  }
}

cautionOnCounts <- function(table, where, names = c("n", "count", "counts", "number", "nanimals", "numberofanimals")) {
  cautionOnValues(table, where, "freq", function(values, name, rows) {
    plainName(name) %in% names && is.numeric(values) && isTRUE(all(values == round(values) & values >= 0)) &&
      any(values != 1) && !identical(as.double(values), as.double(rows))
  }, "could be numbers of animals")
}

cautionOnCodes <- function(table, where, role, spellings) {
  cautionOnValues(table, where, role, function(values, name, rows) {
    codes <- setdiff(plainCode(unique(values[!is.na(values)])), blankSpellings)
    !is.numeric(values) && !is.logical(values) &&
      sum(codes %in% c(names(spellings), unlist(spellings))) >= max(2, length(codes) / 2)
  }, paste("look like a", role))
}

# `asTime` reads a column on the scale of `birth` and `exit`.
cautionOnUnusedEntry <- function(table, where, role, birth, exit, asTime) {
  cautionOnValues(table, where, role, function(values, name, rows) {
    times <- attempted(suppressMessages(asTime(values)))
    known <- which(!is.na(times) & !is.na(birth[rows] + exit[rows]))
    if (length(known) < max(2, length(rows) / 4)) return(FALSE)
    age <- times[known] - birth[rows][known]
    last <- exit[rows][known] - birth[rows][known]
    # Small numbers lie below the last ages whichever animal they belong to, and that is no evidence.
    byChance <- if (role == "firstAge") mean(findInterval(age, sort(last), left.open = TRUE)) / length(last) else 1
    outside <- mean(age < 0 | age > last)
    outside <= 0.05 && byChance > 0.02 + 2 * outside && length(unique(age)) > min(2, length(age) - 1) &&
      any(age > 0) && mean(age < last) > 0.5
  }, "lie between birth and departure")
}

# Two unused columns of dates that lie on either side of each birth, and about as far from it. Returns their names.
cautionOnBirthBrackets <- function(read, birth, dateFormat) {
  if (any(vapply(c("minBirthDate", "maxBirthDate"), function(role) read$has(role) || read$isChosen(role), TRUE))) {
    return(invisible())
  }
  rows <- judgedRows(length(birth))
  spare <- read$spare()
  gaps <- lapply(spare[!isAboutOthers(names(spare))], function(values) {
    days <- datesIn(values[rows], dateFormat)
    stats::na.omit(as.vector(ifelse(datesAgree(days %||% NA, birth[rows]), 0, (days %||% NA) - birth[rows])))
  })
  reach <- vapply(gaps, function(gap) if (isTRUE(mean(gap * sum(gap) >= 0) >= 0.95)) mean(gap) else 0, 1)
  for (before in names(which(reach < 0))) {
    after <- names(which(reach > -reach[[before]] / 4 & reach < -reach[[before]] * 4))
    if (length(after) > 0) {
      caution("The dates in ", ticked(before), " and ", ticked(after[1]), " lie on either side of the births, which ",
              "were taken as exact. If they are bounds, say columns = c(minBirthDate = ", quoted(before),
              ", maxBirthDate = ", quoted(after[1]), ").")
      return(c(before, after[1]))
    }
  }
}

cautionOnAgeErrors <- function(table, where) {
  if (any(c("ageBelow", "ageAbove", "minBirthDate") %in% names(where))) return(invisible())
  cautionOnValues(table, where, "ageError", function(values, name, rows) {
    grepl("^(birth|dob|age).*(err|accura|uncert|precis)", plainName(name)) && is.numeric(values) &&
      any(values > 0, na.rm = TRUE)
  }, "could say how far an age may be off, in the unit of age")
}

# A label that repeats only in rows that follow one another, as the spells of one animal do.
cautionOnUnnamedSpells <- function(table, where, first, last) {
  if ("id" %in% settledRoles(table, where) || !any(first > 0, na.rm = TRUE)) return(invisible())
  rows <- seq_len(min(nrow(table), 2000))
  spare <- plainSpareColumns(table, where)
  name <- Find(function(name) {
    records <- list2DF(list(id = spare[[name]][rows], firstAge = first[rows], lastAge = last[rows]))
    spells <- if (!is.double(records$id) || isWhole(stats::na.omit(records$id))) spellsOf(records)
    joined <- records$firstAge[spells$row] == records$lastAge[spells$previous]
    !is.null(spells) && mean(overlaps(records, spells)) < 0.05 &&
      (isNamedLikeId(name) || (sum(joined, na.rm = TRUE) >= 3 && mean(joined, na.rm = TRUE) > 0.5))
  }, names(spare)[order(!isNamedLikeId(names(spare)))])
  if (!is.null(name)) cautionOnColumn("id", name, ", though its rows follow one another like the spells of one animal")
}

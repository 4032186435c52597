# Columns that took no role, but whose name or values say that they should. Ignoring one would give a wrong fit.

spareColumns <- function(table, where) as.list(table)[setdiff(seq_along(table), where)]

cautionOnColumn <- function(role, name, reason) {
  caution("There is no ", ticked(role), " column, and ", ticked(name), " was not taken for it", reason,
          ". If it is, say columns = c(", role, " = ", quoted(name), ").")
}

# `hints` has a pattern of names for each role. Returns the roles that it warned of.
cautionOnNearMisses <- function(table, where, hints) {
  spare <- names(spareColumns(table, where))
  plain <- substr(plainName(spare), 1, 100)
  Filter(function(role) {
    near <- spare[grepl(hints[[role]], plain) | (nchar(role) > 4 & utils::adist(plain, tolower(role))[, 1] <= 2)]
    if (length(near) > 0) cautionOnColumn(role, near[1], "")
    length(near) > 0
  }, setdiff(names(hints), names(where)))
}

# Enough rows to judge a column by.
judgedRows <- function(rows) unique(round(seq(1, rows, length.out = min(rows, 2000))))

someValues <- function(values) listed(quoted(utils::head(unique(as.character(values[!is.na(values)])), 3)))

cautionOnValues <- function(table, where, role, looksRight, reason) {
  if (role %in% names(where)) return(invisible())
  rows <- judgedRows(nrow(table))
  spare <- lapply(Filter(function(column) is.atomic(column) && NCOL(column) == 1, spareColumns(table, where)), `[`,
                  rows)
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

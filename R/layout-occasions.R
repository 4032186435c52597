# Capture histories with a column for each occasion.

# The positions of those columns, in order of time. They are numbered alike, as X2001 and X2002 are; or failing that,
# and unless `byName`, they are the longest run of columns of 0 and 1.
occasionColumns <- function(table, where, byName = FALSE) {
  rows <- judgedRows(nrow(table))
  spare <- setdiff(seq_along(table), where)
  symbols <- lapply(table[spare], function(column) if (is.atomic(column)) unique(occasionSymbols(column[rows])))
  coded <- spare[vapply(symbols, function(found) all(nchar(found[!is.na(found)]) == 1), TRUE)]
  columns <- numberedAlike(table, spare, spare %in% coded, symbols)
  if (length(columns) > 0) return(columns[order(occasionTimes(names(table)[columns]) %||% seq_along(columns))])
  binary <- spare[vapply(symbols, function(found) all(found %in% c(NA, "0", "1")) && "1" %in% found, TRUE)]
  runs <- split(binary, binary - seq_along(binary))
  if (byName || !any(lengths(runs) >= 3)) return(integer())
  columns <- runs[[which.max(lengths(runs))]]
  caution("The columns from ", ticked(names(table)[columns[1]]), " to ", ticked(names(table)[max(columns)]),
          " were taken for the occasions. If one is a covariate, list the others, as in columns = list(occasions = c(",
          paste(quoted(names(table)[columns]), collapse = ", "), ")).")
  columns
}

# The largest set of columns whose names differ only in a number, and which hold codes or counts of sightings.
numberedAlike <- function(table, spare, isCoded, symbols) {
  stems <- tolower(gsub("[0-9]+", "#", validText(names(table)[spare])))
  isCount <- vapply(symbols, function(found) all(grepl("^[0-9]{1,4}$", found[!is.na(found)])), TRUE)
  numbered <- grep("#", stems, fixed = TRUE)
  sets <- lapply(split(numbered, stems[numbered]), function(set) {
    areCounts <- all(isCount[set]) && "0" %in% unlist(symbols[set]) &&
      (mean(isCoded[set]) >= 0.5 || grepl("^(x|v|y|yr|year|occ|occasion|survey)?[._ ]?#$", stems[set[1]]))
    # One odd column among the occasions is a fault to report, and no reason to skip that occasion.
    if (areCounts || mean(isCoded[set]) > 0.5) set else set[isCoded[set]]
  })
  if (any(lengths(sets) >= 2)) spare[sets[[which.max(lengths(sets))]]]
}

# Unused columns of sightings that stand among the `occasions`, or whose names begin as theirs do, such as 2002b.
# `remedy` gives the advice from the names of the occasions with and without them.
cautionOnSkippedOccasions <- function(table, where, occasions, remedy, areChosen = FALSE) {
  if (areChosen) return(invisible())
  names <- tolower(validText(names(table)))
  prefixes <- ifelse(grepl("[0-9]", names), sub("[0-9].*", "", names), NA)
  isAlone <- is.na(prefixes) | !prefixes %in% prefixes[duplicated(prefixes)]
  isAmong <- seq_along(table) > min(occasions) & seq_along(table) < max(occasions)
  rows <- judgedRows(nrow(table))
  symbolsIn <- function(column) if (is.atomic(column)) stats::na.omit(occasionSymbols(unique(column[rows])))
  isAlike <- prefixes %in% stats::na.omit(prefixes[occasions])
  suspects <- setdiff(which(isAlike | (isAmong & isAlone)), c(where, occasions))
  skipped <- Filter(function(k) {
    found <- symbolsIn(table[[k]])
    any(found != "0") && all(found %in% c(0:2, unlist(lapply(table[occasions], symbolsIn))))
  }, suspects)
  if (length(skipped) == 0) return(invisible())
  caution(listed(ticked(names(table)[skipped])), " could hold sightings, like the occasions, but took no part. ",
          remedy(names(table)[sort(c(occasions, skipped))], names(table)[occasions]))
}

offerOccasions <- function(with, without) {
  argument <- function(names) paste0("columns = list(occasions = c(", toString(quoted(names)), "))")
  paste0("If so, say ", argument(with), ", and give the fit the times of uneven surveys as `occasions`. If not, ",
         "say ", argument(without), ".")
}

occasionSymbols <- function(column) {
  distinct <- unique(column)
  symbols <- trimws(as.character(if (is.logical(distinct)) as.integer(distinct) else distinct))
  symbols[tolower(symbols) %in% c("true", "yes")] <- "1"
  symbols[tolower(symbols) %in% c("false", "no")] <- "0"
  replace(symbols, plainCode(symbols) %in% blankSpellings, NA)[match(column, distinct)]
}

# The one number in each name, or NULL.
occasionTimes <- function(names) {
  numbers <- regmatches(names, gregexpr("[0-9]+", names))
  if (all(lengths(numbers) == 1) && !anyDuplicated(as.double(unlist(numbers)))) as.double(unlist(numbers))
}

# `given` are the user's codes of events.
symbolsOfColumns <- function(cells, given) {
  symbols <- lapply(cells, occasionSymbols)
  recoded <- symbolsOfCodes(given)
  if (length(recoded) > 0) {
    symbols <- lapply(symbols, function(column) {
      distinct <- unique(column)
      firstKnown(unname(recoded[plainCode(distinct)]), distinct)[match(column, distinct)]
    })
  }
  found <- lapply(symbols, unique)
  large <- vapply(found, function(own) any(grepl("^[1-9][0-9]+$", own)), TRUE)
  if (!any(large) || any(grepl("[^0-9]", unlist(found)))) return(symbols)
  tell <- if (sum(large) > 1) note else caution
  tell(listed(ticked(names(symbols)[large])), if (sum(large) > 1) " have" else " has", " numbers above 9, so all ",
       "cells were read as counts, and any above 0 as a live capture.")
  lapply(symbols, function(column) replace(column, which(column != "0"), "1"))
}

historiesOfColumns <- function(table, columns, given, faulty) {
  symbols <- symbolsOfColumns(table[columns], given)
  log <- problemLog(table)
  for (k in seq_along(symbols)) {
    long <- which(nchar(symbols[[k]]) > 1)
    log$add(long, names(symbols)[k], "is not one digit or letter", "Write 1 for a capture and 0 for none.",
            symbols[[k]][long])
  }
  if (faulty == "stop") reportProblems(log$all())
  unsurveyed <- vapply(symbols, function(column) all(is.na(column)), TRUE)
  if (any(unsurveyed)) {
    note(listed(ticked(names(symbols)[unsurveyed])), " is empty throughout, and counts as no survey.")
  }
  if (anyNA(unlist(symbols[!unsurveyed], use.names = FALSE))) note("An empty cell counts as not seen.")
  ch <- do.call(paste0, unname(Map(function(column, dot) replace(column, is.na(column), if (dot) "." else "0"),
                                   symbols, unsurveyed)))
  times <- occasionTimes(names(symbols))
  # Only years, and numbers that skip some, say how far apart the surveys were.
  ours <- c(list(ch = ch), surveysColumn(if (all(times <= 2200)) times, nrow(table)))
  neverSeen <- which(!grepl("[^0.]", ch))
  result <- structure(withOtherColumns(ours, table, columns), lines = attr(table, "lines"))
  if (length(neverSeen) == 0 || length(neverSeen) == length(ch)) return(result)
  note("Left out ", counted(length(neverSeen), "row"), " with no capture, which says nothing of survival.")
  withoutRows(result, neverSeen)
}

# Surveys that are not one unit apart are listed in a column, which survives whatever is done to the table.
surveysColumn <- function(times, rows) {
  if (length(times) < 2 || all(diff(times) == 1)) return(NULL)
  note("The surveys were at ", listed(times, 20), ", so mortality will be for one unit of that time. The column ",
       "`surveys` passes this on to fitCauseSpecific().")
  list(surveys = rep(paste(times, collapse = " "), rows))
}

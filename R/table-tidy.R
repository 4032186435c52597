# Rows that are not records. A file, a data frame and a matrix all pass through here.

unitSpellings <- paste0(
  "^[[(]?(in )?(y|yrs?|years?|mo|months?|w|wks?|weeks?|d|days?|h|hours?|[kmc]?[mg]|m2|ha|deg(rees)?|decimal degrees|%|",
  "date|[dmy]{2,4}([-/. ]?[dmy]{2,4}){0,2})[])]?$"
)

tidyRows <- function(table, verbatim) {
  if (nrow(table) == 0 || ncol(table) == 0) return(table)
  blank <- blankRows(table)
  if (length(blank) > 0 && length(blank) < nrow(table)) table <- withoutRows(table, blank)
  if (!startsWithUnits(table)) return(table)
  note("The row under the header holds units, and was skipped.")
  retyped(withoutRows(table, 1), verbatim)
}

blankRows <- function(table) {
  isBlank <- function(column) if (is.character(column) || is.factor(column)) column %in% c(NA, "") else is.na(column)
  isFull <- function(column) is.numeric(column) && NCOL(column) == 1 && !anyNA(column)
  if (!is.null(Find(isFull, table))) return(integer())
  blank <- seq_len(nrow(table))
  for (column in Filter(function(column) is.atomic(column) && NCOL(column) == 1, rev(as.list(table)))) {
    blank <- if (length(blank) == nrow(table)) which(isBlank(column)) else blank[isBlank(column[blank])]
  }
  blank
}

# The rest keep their places in the source, for messages.
withoutRows <- function(table, rows) {
  kept <- seq_len(nrow(table))[-rows]
  structure(takeRows(table, kept), lines = attr(table, "lines")[kept], likelyMark = attr(table, "likelyMark"),
            columns = attr(table, "columns"),
            sourceRows = (attr(table, "sourceRows") %||% seq_len(nrow(table)))[kept])
}

startsWithUnits <- function(table) {
  mayHoldUnit <- function(column) is.atomic(column) && NCOL(column) == 1 && (!is.numeric(column) || is.na(column[1]))
  if (nrow(table) < 2 || !all(vapply(table, mayHoldUnit, TRUE))) return(FALSE)
  cells <- function(row) plainCode(vapply(table, function(column) as.character(column[row]), ""))
  first <- cells(1)
  isUnit <- grepl(unitSpellings, first)
  described <- is.na(first) | first %in% blankSpellings |
    grepl("^[[(].*[])]$|^[a-z01 ]+(/[a-z01 ]+)+$|^(text|code|id)$", first)
  all(isUnit | described) && any(isUnit & grepl("^[-+.,]?[0-9]", cells(2)))
}

# Text columns that hold nothing but numbers become numbers, as they would be in a file.
retyped <- function(table, verbatim) {
  for (k in which(vapply(table, is.character, TRUE) & !plainName(names(table)) %in% plainName(verbatim))) {
    if (any(grepl("^0[0-9]+$", table[[k]]))) next
    log <- problemLog(table)
    numbers <- readNumbers(table[[k]], "",
                           list(chosenMark = "None", likelyMark = attr(table, "likelyMark") %||% "Point"), log)
    if (length(log$all()) == 0) table[[k]] <- numbers
  }
  table
}

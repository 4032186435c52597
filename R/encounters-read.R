#' Read capture histories
#'
#' Reads a MARK `.inp` file, an E-SURGE headed file, or a table, and says in one note what it understood. A table has a
#' column `ch`; or a column for each occasion, named like `2001`, `X2001` or `occ1`, or with no header; or a row for
#' each capture, with `id`, `occasion` (or `year` or `session`) and optionally an `event` that is alive or dead.
#' `vignette("your-data", "DeadOrGoneR")` shows each.
#'
#' An `.inp` file does not say which of its numbers are group frequencies and which are covariates. That is taken from
#' `groups` and `covariates`, or from a comment such as `groups=2`, or from the numbers where they leave no doubt.
#'
#' @param path The path of a file, or a data frame or a matrix.
#' @inheritParams readLifeHistories
#' @param groups The groups of an `.inp` file: their names, their number, or a data frame with a row of covariates for
#'   each.
#' @param covariates The names of an `.inp` file's individual covariates.
#' @param format `"live"` histories have a character for each occasion. `"LDLD"` histories have a pair, live and then
#'   dead, as in MARK's joint live and dead model. They become histories one occasion longer, with `2` at the occasion
#'   after a death, and `.` for the last occasion, at which nobody looked for live animals. `"auto"` takes LDLD, with
#'   a note, when ten or more histories of three or more pairs all have that form. `"knownFate"` files look the same,
#'   but there `00` means not at risk, and no animal at risk is missed; `"auto"` warns if a file could be one. Each
#'   unbroken run of intervals at risk becomes a history.
#' @param alive The codes of a live capture besides `1` and `A`, such as those of several sites.
#' @param columns Other names for the columns. It can name `ch`, `freq`, `initialAge`, `id`, `occasion` and `event`;
#'   and, in a list, the `occasions` that each have a column.
#' @param codes Other codes of a capture's `event`, such as `list(event = c(R = "alive", M = "dead"))`.
#' @return A data frame for [fitCauseSpecific()]: `ch`, `freq`, `group` if there are several, and the covariates. The
#'   fit also reads the column `surveys`, for surveys that are not one unit of time apart, and `knownFate`.
#' @examples
#' path <- tempfile(fileext = ".inp")
#' writeLines(c("/* males, females */", "1101 3 1;", "0110 0 2;", "1000 5 4;"), path)
#' readEncounters(path, groups = c("male", "female"))
#' @export
readEncounters <- function(path, groups = NULL, covariates = NULL, format = c("auto", "live", "LDLD", "knownFate"),
                           encoding = NULL, alive = NULL, columns = NULL, codes = NULL, sheet = NULL, quiet = FALSE) {
  format <- checkChoice(format)
  table <- encountersFrom(path, groups, covariates, format, encoding, alive, columns, codes, sheet, checkFlag(quiet))
  # A fit must not guess again at what the user has said.
  if (format == "live") attr(table, "format") <- format
  table
}

encounterAliases <- function() {
  c(rolesFor("ch", "initialAge", "occasion", "id"),
    list(freq = "frequency", event = c("fate", "status"), occasions = character()))
}

encountersFrom <- function(data, groups = NULL, covariates = NULL, format = "auto", encoding = NULL, alive = NULL,
                           columns = NULL, codes = NULL, sheet = NULL, quiet = NA) {
  checkArgument(covariates, is.null(covariates) || is.character(covariates), "names", "covariates")
  checkArgument(alive, all(grepl("^[1-9A-Za-z]$", alive)), "single digits or letters, such as c(\"A\", \"B\")", "alive")
  checkCodes(codes, "event")
  occasions <- if (is.list(columns)) columns[["occasions"]]
  columns <- checkColumnMap(if (length(columns) > !is.null(occasions)) columns[names(columns) != "occasions"],
                            encounterAliases())
  known <- allNames(encounterAliases(), columns)
  verbatim <- allNames(encounterAliases(), columns, c("ch", "id"))
  source <- if (isText(data) && !is.matrix(data)) {
    encounterFile(data, groups, covariates, known, verbatim, encoding, sheet)
  } else {
    list(table = tableFrom(data, known, verbatim))
  }
  laid <- layOutEncounters(source$table, columns, occasions, codes)
  table <- asEncounters(laid$table, columns[names(columns) %in% c("ch", "freq", "initialAge")])
  if (length(alive) > 0) table$ch <- chartr(paste(alive, collapse = ""), strrep("1", length(alive)), table$ch)
  animals <- sum(abs(table$freq))
  if (is.null(laid$name)) table <- readPairs(structure(table, format = attr(data, "format")), format) else
    if (format %in% c("LDLD", "knownFate")) table <- readPairs(table, format)
  attr(table, "format") <- NULL
  noteReading(source$name %||% laid$name %||% "a column of histories", source$table,
              if (is.null(source$name)) laid$where,
              paste0(counted(animals, "animal"), " on ", nchar(table$ch[1]), " occasions, of which ",
                     number(sum(abs(table$freq)[grepl("[2-9B-Zb-z]", table$ch)])), " have a code other than a live ",
                     "capture"),
              quiet, is.null(laid$name))
  table
}

# A file's `table`, with the `name` of its format if that is not a table with a header.
headsEncounters <- function(row, known) {
  any(plainName(row) %in% plainName(c("ch", roleAliases$ch))) || sum(plainName(row) %in% plainName(known)) >= 2 ||
    any(plainName(row) %in% plainName(setdiff(known, unlist(encounterAliases())))) || !is.null(numberedHeadings(row))
}

encounterFile <- function(path, groups, covariates, known, verbatim, encoding, sheet) {
  opening <- withoutComments(readTextLines(path, encoding, sheet, most = 500)$lines, FALSE)
  opening <- utils::head(opening[grepl("[[:alnum:]]", opening) & !grepl("^\\s*#", opening)], 100)
  words <- strsplit(trimws(gsub("\"", "", opening)), "[,;|[:space:]]+")
  allLines <- function() readTextLines(path, encoding, sheet)$lines
  if (any(grepl("^\\s*\"?H:", opening, ignore.case = TRUE))) {
    return(list(name = "E-SURGE's format", table = inFile(path, parseHeaded(allLines(), groups))))
  }
  isCodes <- vapply(words, function(row) length(row) >= 3 && all(grepl("^[0-9]$", row[1:3])), TRUE)
  isHeader <- vapply(words, headsEncounters, TRUE, known)
  isRecord <- grepl("^\\s*[0-9A-Z.]*[0-9][0-9A-Z.]*(\\s+[-0-9.eE+]+)*\\s*;\\s*$", opening) & !isCodes
  header <- match(TRUE, isHeader)
  if (any(isCodes) && !isTRUE(header < match(TRUE, isCodes))) {
    lines <- allLines()
    rows <- grep("^\\s*\"?[0-9]\"?[,;|[:space:]]", lines)
    table <- structure(tableOfLines(sub("[;,]\\s*$", "", lines[rows]), function(count) paste0("V", seq_len(count))),
                       lines = rows)
    return(list(table = table))
  }
  isTable <- any(isHeader) || (length(opening) > 1 && all(grepl("[,;].*[,;]", utils::tail(opening, 2))))
  if (mean(isRecord) > 0.5 || !isTable) {
    return(list(name = "MARK's format", table = inFile(path, parseInp(allLines(), groups, covariates))))
  }
  headings <- unlist(lapply(words[isHeader], numberedHeadings))
  list(table = tableFrom(path, c(known, headings), verbatim, sheet = sheet, encoding = encoding))
}

# The words of a header that are numbered alike and in order, such as X2001, X2002 and X2003, or NULL.
numberedHeadings <- function(words) {
  numbered <- words[grepl("^[[:alpha:]_.]+[0-9]+$|^(1[6-9]|2[01])[0-9]{2}$", words)]
  Find(function(alike) length(alike) >= 3 && !is.null(occasionTimes(alike)),
       split(numbered, sub("[0-9]+$", "", numbered)))
}

# The `table` with a column of histories, and the `name` of the layout that it had, unless it had one already.
layOutEncounters <- function(table, columns, occasions, codes) {
  aliases <- encounterAliases()
  own <- c("ch", "freq", "initialAge")
  where <- locateColumns(table, aliases[own], columns[names(columns) %in% own])
  if ("ch" %in% names(where)) return(list(table = table, where = where))
  long <- locateCaptureColumns(table, aliases[c("id", "occasion", "event")], columns[!names(columns) %in% own])
  isLong <- is.null(occasions) && all(c("id", "occasion") %in% names(long))
  if (!isLong || !anyDuplicated(table[[long[["id"]]]])) {
    wide <- if (is.null(occasions)) occasionColumns(table, where) else vapply(occasions, columnNamed, 1L, table)
    if (length(wide) > 0 && nrow(table) > 0) {
      cautionOnCounts(table, c(where, wide), c("n", "count", "number", paste0("v", length(wide) + 1)))
      return(list(name = paste0(occasionsLayout$name, ", from ", ticked(names(table)[wide[1]]), " to ",
                                ticked(names(table)[wide[length(wide)]])),
                  where = where, table = occasionsLayout$read(table, where, wide)))
    }
  }
  if (!isLong) {
    refuse("There is no column `ch` of capture histories, no column for each occasion, and no `id` with an ",
           "`occasion`. ", otherColumns(table, where), " Map them, as in columns = c(id = \"its name\", occasion = ",
           "\"its name\").")
  }
  requireColumns(table, long, "id")
  list(name = captureRowsLayout$name, where = long, table = captureRowsLayout$read(table, long, codes))
}

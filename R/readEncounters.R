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
#' In a history, `.` marks an occasion on which that animal was not looked for. Cells above 9 make all cells counts of
#' live captures. An `.inp` file may have 2 million records.
#'
#' @section Logs with a row for each capture:
#' A log means the same to `readEncounters()`, [readCaptures()] and [readSightings()].
#'
#' * The `occasion` is a number, a name, or a date. Dates are pooled into one survey a year. Names are taken in order,
#'   with a warning, unless they differ only in a number or `codes = list(occasion = )` gives their times.
#'   Numbers such as 200112 and 200201 are a year and a month, with a warning.
#' * Ids that differ only in case bring a warning, and so does one such as "unringed".
#' * An `event` is alive, dead or unseen. A column `detected` says whether the animal was met. A minus sign on the
#'   occasion marks a death at that capture, as in secr.
#' * An unused column brings a warning if it tells of deaths, has few values that change within an animal, or could be
#'   a coarser clock. So does a log in which nobody was ever missed.
#' * A death in a survey's year may have come before or after that survey. A column `date` settles it, and so do dead
#'   animals that were met in that year, or many that were not. Otherwise the reader warns and asks for `deaths`.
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
#' @param columns Other names for the columns. It can name `ch`, `freq`, `initialAge`, `id`, `occasion`, `event` and
#'   `detected`; and, in a list, the `occasions` that each have a column.
#' @param codes Other codes of a capture's `event`, such as `list(event = c(R = "alive", M = "dead"))`. They also apply
#'   to the cells and characters of histories. A log takes `detected` and `occasion` too.
#' @param deaths For a log: whether a death came `"after"` or `"before"` the survey of its year.
#' @param reportedUntil For a log: the time until which deaths were reported for all animals, if that went on after the
#'   last survey. Without it, a later death is left out, with a note.
#' @return A data frame for [fitCauseSpecific()]: `ch`, `freq`, `group` if there are several, and the covariates. The
#'   fit also reads the column `surveys`, for surveys that are not one unit of time apart, and `knownFate`.
#' @examples
#' path <- tempfile(fileext = ".inp")
#' writeLines(c("/* males, females */", "1101 3 1;", "0110 0 2;", "1000 5 4;"), path)
#' readEncounters(path, groups = c("male", "female"))
#' @export
readEncounters <- function(path, groups = NULL, covariates = NULL, format = c("auto", "live", "LDLD", "knownFate"),
                           encoding = NULL, alive = NULL, columns = NULL, codes = NULL, sheet = NULL, quiet = FALSE,
                           faulty = c("stop", "drop"), decimalMark = NULL, dateFormat = NULL, deaths = NULL,
                           reportedUntil = NULL) {
  format <- checkChoice(format)
  options <- list(faulty = checkChoice(faulty), decimalMark = decimalMark, dateFormat = dateFormat, deaths = deaths,
                  reportedUntil = reportedUntil)
  table <- encountersFrom(path, groups, covariates, format, encoding, alive, columns, codes, sheet, checkFlag(quiet),
                          options)
  # A fit must not guess again at what the user has said.
  if (format == "live") attr(table, "format") <- format
  table
}

encounterAliases <- function() {
  c(rolesFor("ch", "initialAge"), logAliases(), list(freq = "frequency", occasions = character()))
}

encountersFrom <- function(data, groups = NULL, covariates = NULL, format = "auto", encoding = NULL, alive = NULL,
                           columns = NULL, codes = NULL, sheet = NULL, quiet = NA, options = list(faulty = "stop")) {
  checkArgument(covariates, is.null(covariates) || is.character(covariates), "names", "covariates")
  checkArgument(alive, all(grepl("^[1-9A-Za-z]$", alive)), "single digits or letters, such as c(\"A\", \"B\")", "alive")
  checkCodes(codes, c("event", "detected", "occasion"))
  occasions <- if (is.list(columns)) columns[["occasions"]]
  columns <- checkColumnMap(if (length(columns) > !is.null(occasions)) columns[names(columns) != "occasions"],
                            encounterAliases())
  known <- allNames(encounterAliases(), columns)
  verbatim <- allNames(encounterAliases(), columns, c("ch", "id"))
  source <- if (isText(data) && !is.matrix(data)) {
    encounterFile(data, groups, covariates, known, verbatim, encoding, sheet, options$decimalMark)
  } else {
    list(table = tableFrom(data, known, verbatim, sheet, encoding))
  }
  if (is.null(source$name)) {
    refuseUnused(list(groups = groups, covariates = covariates), "is for MARK's and E-SURGE's files only")
  }
  laid <- layOutEncounters(withChosenColumns(source$table, columns), columns, occasions, codes, options)
  table <- asEncounters(withChosenColumns(laid$table, columns),
                        columns[names(columns) %in% c("ch", "freq", "initialAge")], options)
  problems <- rbind(attr(laid$table, "problems"), attr(table, "problems"))
  if (length(alive) > 0) table$ch <- chartr(paste(alive, collapse = ""), strrep("1", length(alive)), table$ch)
  animals <- sum(abs(table$freq))
  if (is.null(laid$name) || format %in% c("LDLD", "knownFate")) {
    table <- readPairs(structure(table, format = attr(data, "format")), format, options$faulty)
  }
  table <- structure(table, format = NULL, problems = rbind(problems, attr(table, "unpaired")), unpaired = NULL)
  cautionOnUnmarkedDeaths(table, laid, columns, isFit = is.na(quiet))
  noteReading(source$name %||% laid$name %||% "a column of histories", source$table,
              if (is.null(source$name)) laid$where,
              paste0(counted(animals, "animal"), " on ", nchar(table$ch[1]), " occasions, of which ",
                     number(sum(abs(table$freq)[grepl("[2-9B-Zb-z]", table$ch)])), " have a code other than a live ",
                     "capture"),
              quiet, is.null(laid$name))
  table
}

# A log has been judged by its rows. A fit's column of histories may come from a reader, which has asked already.
cautionOnUnmarkedDeaths <- function(histories, laid, columns, isFit) {
  isJudged <- if (is.null(laid$name)) isFit else !isTRUE(laid$isWide)
  if (isJudged || "event" %in% names(columns)) return(invisible())
  where <- stats::na.omit(vapply(c(ch = "ch", freq = "freq", id = "id"), match, 1L, names(histories)))
  cautionOnDeathWords(
    columnReader(histories, where, isFirstLook = FALSE),
    function(rows) !grepl("[2-9B-Zb-z]", histories$ch[rows]) & histories$freq[rows] > 0,
    function(name, values) {
      "Mark each death with a 2 on the first occasion after it. To use live captures only, say columns = c(event = NA)."
    }
  )
}

headsEncounters <- function(row, known) {
  any(plainName(row) %in% plainName(c("ch", roleAliases$ch))) || sum(plainName(row) %in% plainName(known)) >= 2 ||
    any(plainName(row) %in% plainName(setdiff(known, unlist(encounterAliases())))) || !is.null(numberedHeadings(row))
}

# A file's `table`, with the `name` of its format if that is not a table with a header.
encounterFile <- function(path, groups, covariates, known, verbatim, encoding, sheet, decimalMark) {
  start <- readTextLines(path, encoding, sheet, most = 500)
  opening <- withoutComments(start$lines, FALSE)
  opening <- utils::head(opening[grepl("[[:alnum:]]", opening) & !grepl("^\\s*#", opening)], 100)
  words <- strsplit(trimws(gsub("\"", "", opening)), "[,;|[:space:]]+")
  allLines <- function() allTextLines(path, start, encoding, sheet)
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
  list(table = tableFrom(path, c(known, headings), verbatim, sheet, encoding, decimalMark))
}

# The words of a header that are numbered alike and in order, such as X2001, X2002 and X2003, or NULL.
numberedHeadings <- function(words) {
  numbered <- words[grepl("^[[:alpha:]_.]+[0-9]+$|^(1[6-9]|2[01])[0-9]{2}$", words)]
  Find(function(alike) length(alike) >= 3 && !is.null(occasionTimes(alike)),
       split(numbered, sub("[0-9]+$", "", numbered)))
}

# The `table` with a column of histories, and the `name` of the layout that it had, unless it had one already.
layOutEncounters <- function(table, columns, occasions, codes, options) {
  aliases <- encounterAliases()
  own <- c("ch", "freq", "initialAge")
  where <- locateColumns(table, aliases[own], columns[names(columns) %in% own])
  notLog <- function(layout) {
    refuseUnused(options[c("dateFormat", "deaths", "reportedUntil")], "is for a log with a row for each capture")
    cautionOnUnusedArguments(columns, codes, c(own, "id", if (!"event" %in% names(columns)) "event"), layout)
  }
  if ("ch" %in% names(where)) {
    notLog("a column of histories")
    if (length(codes$event) > 0) table[[where[["ch"]]]] <- recodedHistories(table[[where[["ch"]]]], codes$event)
    return(list(table = table, where = where))
  }
  long <- locateCaptureColumns(table, aliases[logRoles], columns[!names(columns) %in% own], codes, isStrict = TRUE)
  isLong <- is.null(occasions) && all(c("id", "occasion") %in% names(long))
  if (!isLong || !anyDuplicated(table[[long[["id"]]]])) {
    wide <- if (is.null(occasions)) occasionColumns(table, where) else vapply(occasions, columnNamed, 1L, table)
    if (length(wide) > 0 && nrow(table) > 0) {
      notLog("a column for each occasion")
      cautionOnSkippedOccasions(table, where, wide, offerOccasions, areChosen = !is.null(occasions))
      cautionOnCounts(table, c(where, wide), c("n", "count", "number", paste0("v", length(wide) + 1)))
      return(list(name = paste0("a column for each occasion, from ", ticked(names(table)[wide[1]]), " to ",
                                ticked(names(table)[wide[length(wide)]])),
                  where = where, isWide = TRUE,
                  table = historiesOfColumns(table, wide, codes$event, options$faulty)))
    }
  }
  if (!isLong) {
    refuse("There is no column `ch` of capture histories, no column for each occasion, and no `id` with an ",
           "`occasion`. ", otherColumns(table, where), " Map them, as in columns = c(id = \"its name\", occasion = ",
           "\"its name\").")
  }
  requireColumns(table, long, "id")
  cautionOnUnusedArguments(columns, codes, c(own, names(long)), "a row for each capture")
  list(name = "a row for each capture", where = long, table = historiesOfLog(table, long, codes, options))
}

# The symbol in a history for each code that the user has explained.
symbolsOfCodes <- function(given) {
  meanings <- codeMap(given, "event", names(captureEvents))
  stats::setNames(c(alive = "1", dead = "2", unseen = "0", "NA" = ".")[meanings], names(meanings))
}

recodedHistories <- function(ch, given) {
  symbols <- symbolsOfCodes(given)
  checkArgument(given, all(grepl("^[[:alnum:].]$", names(symbols))), "single digits or letters, for histories",
                "codes$event")
  if (is.numeric(ch)) ch else
    chartr(paste(c(names(symbols), toupper(names(symbols))), collapse = ""), paste(rep(symbols, 2), collapse = ""), ch)
}

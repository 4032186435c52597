#' Read life histories
#'
#' Turns a file or a data frame into the table that [fitDispersal()] fits, with one row for each animal.
#' [fitDispersal()] does this by itself, so you need these functions only for their options, or to look at the result.
#'
#' @section Layouts:
#' Three are recognised by their column names, in any letter case and with any spaces or dots.
#'
#' * **Ages**: `sex`, `lastAge` and `fate`, and optionally `id`, `firstAge` (0 if absent), `immigrant` and
#'   `likelyDispersed`.
#' * **Dates**: `Birth date` and `Depart date` in place of the ages, optionally with `Entry date`. BaSTA's census
#'   names work: `Depart.Type` is the fate, with `D` for dead and `C` or `O` for alive. Where `Min.Birth.Date` and
#'   `Max.Birth.Date` differ, the stated birth date is used, or else their midpoint.
#' * **The lion file** of Barthold et al., `datSH.txt`.
#'
#' `fate` is `"dead"` (death confirmed), `"alive"` (censored), `"missing"` (disappeared) or `"dispersed"` (leaving
#' confirmed). An `immigrant` arrived by dispersal at `firstAge`; an animal that was already there when the study
#' began is not one. `likelyDispersed` marks a missing animal that an expert thinks left. Other columns come along as
#' covariates. An unknown code is an error, never a guess.
#'
#' @section Files:
#' Excel workbooks, and text separated by commas, semicolons, tabs or spaces, in UTF-8, UTF-16 or a Windows code page.
#' Titles above the header, empty rows and columns, rows of totals, decimal commas and the usual spellings of missing
#' values and of yes and no are all understood. Ids stay text, so `007` is not 7.
#'
#' @param path The path of a file.
#' @param data A data frame.
#' @param columns Other names for the columns, such as `c(id = "Ring", lastAge = "Age at exit")`. It can name `id`,
#'   `sex`, `firstAge`, `lastAge`, `fate`, `immigrant`, `likelyDispersed`, `birthDate`, `minBirthDate`,
#'   `maxBirthDate`, `entryDate` and `departDate`.
#' @param codes Other codes, such as `list(fate = c(K = "dead", G = "missing"), sex = c("1" = "f", "2" = "m"))`.
#' @param dateFormat By default ISO dates, English month names and spreadsheet serials are read, and the order of day
#'   and month is settled from the whole table. If nothing settles it, give `"dmy"`, `"mdy"` or `"ymd"`. `"year"`
#'   reads numbers as decimal years, `"serial"` as serials, and a [strptime()] pattern reads anything else.
#' @param unit The unit of the ages that are made from dates. A year is 365.25 days.
#' @param decimalMark `"."` or `","`, needed only where nothing shows what a number such as 1,234 means.
#' @param sheet The name or number of a workbook's sheet. By default the first.
#' @param encoding The code page of a file that is neither Unicode nor Windows-1252, such as `"windows-1250"`.
#' @param ... For `readLifeHistories()`, the options of `asLifeHistories()`.
#' @return A data frame with `id`, `sex`, `firstAge`, `lastAge`, `fate`, `immigrant`, `likelyDispersed` and the other
#'   columns.
#' @seealso [checkLifeHistories()], and [eventsToLifeHistories()] for a row for each event.
#' @examples
#' readLifeHistories(system.file("extdata", "field-dates.csv", package = "DeadOrGoneR"))
#'
#' sheet <- data.frame(Ring = c("007", "008"), Sex = c("F", "?"), Age = c(4.5, 0.2), Fate = c("K", "missing"))
#' asLifeHistories(sheet, columns = c(id = "Ring", lastAge = "Age"), codes = list(fate = c(K = "dead")))
#' @export
readLifeHistories <- function(path, ..., sheet = NULL, encoding = NULL) {
  checkArgument(path, isText(path), "the path of one file; for a data frame use asLifeHistories()", "path")
  finishReading(convertLifeHistories(path, ..., sheet = sheet, encoding = encoding))
}

#' @rdname readLifeHistories
#' @export
asLifeHistories <- function(data, columns = NULL, codes = NULL, dateFormat = NULL, unit = "years", decimalMark = NULL) {
  finishReading(convertLifeHistories(data, columns, codes, dateFormat, unit, decimalMark))
}

finishReading <- function(conversion) {
  records <- mendRoundedAges(conversion$records, timeScaleOf(conversion$records$lastAge, 0), conversion$read)
  reportProblems(conversion$read$log$all(), "checkLifeHistories()")
  records
}

historyAliases <- list(
  id = idAliases, sex = "gender",
  firstAge = c("entryAge", "ageAtEntry", "ageFirst", "ageFirstSeen"),
  lastAge = c("exitAge", "departAge", "ageAtExit", "ageLast", "ageLastSeen"),
  fate = c("departType", "departureType"), immigrant = c("isImmigrant", "immigrated"), likelyDispersed = character(),
  birthDate = c("dateOfBirth", "dob", "birth", "born"), minBirthDate = character(), maxBirthDate = character(),
  entryDate = c("dateOfEntry", "firstSeen", "dateFirstSeen", "firstSeenDate", "firstDate"),
  departDate = c("departureDate", "exitDate", "lastSeen", "dateLastSeen", "lastSeenDate", "lastDate")
)

lionAliases <- list(id = character(), sex = character(), firstAge = "xti", lastAge = "xli", dead = character(),
                    cens = character(), immigrant = "im", likelyDispersed = "outMigr", unsex = character(),
                    population = "loc", potEm = character())

# The records, with NA where a value could not be read, and the reader whose log says why.
convertLifeHistories <- function(data, columns = NULL, codes = NULL, dateFormat = NULL, unit = "years",
                                 decimalMark = NULL, sheet = NULL, encoding = NULL) {
  columns <- checkColumnMap(columns, historyAliases)
  checkCodes(codes, c("fate", "sex", "immigrant", "likelyDispersed"))
  unit <- checkChoice(unit, names(daysInUnit))
  table <- tableFrom(data, c(allNames(historyAliases, columns), allNames(lionAliases, NULL)),
                     allNames(historyAliases, columns, "id"), sheet, encoding, decimalMark)
  isLionFile <- all(c("xli", "xti", "dead", "cens") %in% plainName(names(table))) &&
    !"fate" %in% c(plainName(names(table)), names(columns))
  where <- if (isLionFile) locateColumns(table, lionAliases, columns) else locateHistoryColumns(table, columns)
  requireColumns(table, where, "sex")
  read <- columnReader(table, where, decimalMark, codes)

  immigrant <- readYesNo(read, "immigrant", nrow(table))
  ages <- if (read$has("lastAge")) readAges(read, immigrant) else agesFromDates(read, immigrant, dateFormat, unit)
  ours <- list(
    id = read$ids, sex = readSex(read, nrow(table)), firstAge = ages$first, lastAge = ages$last,
    fate = if (isLionFile) readLionFates(read, nrow(table)) else readFates(read), immigrant = immigrant,
    likelyDispersed = readYesNo(read, "likelyDispersed", nrow(table))
  )
  if (isLionFile && read$has("population")) ours$population <- as.character(read$column("population"))
  list(records = withOtherColumns(ours, table, where), read = read)
}

locateHistoryColumns <- function(table, columns) {
  where <- locateColumns(table, historyAliases, columns)
  dateRoles <- grep("Date$", names(historyAliases), value = TRUE)
  fromDates <- any(dateRoles %in% names(columns)) || (!"lastAge" %in% names(where) && any(dateRoles %in% names(where)))
  if (fromDates) {
    bounded <- all(c("minBirthDate", "maxBirthDate") %in% names(where))
    requireColumns(table, where, c(if (!bounded) "birthDate", "departDate", "fate"))
    if ("firstAge" %in% names(where) && !"entryDate" %in% names(where)) requireColumns(table, where, "entryDate")
  } else {
    requireColumns(table, where, c("lastAge", "fate"))
  }
  where <- where[!names(where) %in% if (fromDates) c("firstAge", "lastAge") else dateRoles]
  entry <- stats::setNames(list("first|entr|arriv"), if (fromDates) "entryDate" else "firstAge")
  cautionOnNearMisses(table, where, c(entry, immigrant = "^im+(ig|$)|immigr", likelyDispersed = "likely"))
  where
}

sexSpellings <- list(
  f = c("female", "females", "fem", "\u2640"), m = c("male", "males", "\u2642"),
  "NA" = c("u", "x", "unknown", "unk", "unkn", "unsexed", "undetermined", "und", "indet", "nd", "none", "??")
)

readSex <- function(read, rows) {
  # read.csv() turns a column of nothing but F into FALSE.
  allFemale <- is.logical(read$column("sex")) && !any(read$column("sex"), na.rm = TRUE)
  sex <- as.vector(read$codes("sex", if (allFemale) list(f = "false") else sexSpellings))
  replace(sex, readYesNo(read, "unsex", rows), NA)
}

readFates <- function(read) {
  spellings <- list(
    dead = c("died", "death", "found dead"), alive = c("censored", "still alive", "living"),
    missing = c("disappeared", "vanished"), dispersed = c("emigrated", "left", "dispersal", "emigration")
  )
  # Outside BaSTA's column, D could as well be "dispersed" or "disappeared".
  if (plainName(read$name("fate")) %in% c("departtype", "departuretype")) {
    spellings$dead <- c(spellings$dead, "d")
    spellings$alive <- c(spellings$alive, "c", "o")
  }
  fate <- read$codes("fate", spellings)
  read$log$add(blankCodes(fate), read$name("fate"), "is empty",
               "Fill it in. An animal that disappeared has the fate \"missing\".")
  as.vector(fate)
}

readLionFates <- function(read, rows) {
  answers <- lapply(c(dead = "dead", cens = "cens"), function(role) {
    answer <- read$codes(role, yesNoSpellings)
    read$log$add(blankCodes(answer), read$name(role), "is empty", "Fill in 0 or 1.")
    answer %in% "TRUE"
  })
  read$log$add(which(answers$dead & answers$cens), read$name("cens"), "is set for a dead animal",
               "Set only one of `dead` and `cens`.")
  fateNames[3 - ifelse(answers$dead, 2, answers$cens)]
}

readAges <- function(read, immigrant) {
  units <- sub("^[^([]*[([]?([[:alpha:]]?).*", "\\1",
               tolower(validText(c(read$name("firstAge"), read$name("lastAge")))))
  if (all(nzchar(units)) && units[1] != units[2]) {
    refuse(ticked(read$name("firstAge")), " and ", ticked(read$name("lastAge")), " are in different units. Use one.")
  }
  last <- read$numbers("lastAge")
  read$log$add(whichEmpty(last), read$name("lastAge"), "is empty", "Give the age at the last detection.")
  first <- if (read$has("firstAge")) read$numbers("firstAge") else rep(0, length(last))
  list(first = entryOrBirth(first, read, "firstAge", immigrant), last = last)
}

entryOrBirth <- function(firstAge, read, role, immigrant) {
  empty <- if (read$has(role)) isEmpty(firstAge) else rep(TRUE, length(firstAge))
  read$log$add(which(empty & immigrant), read$name(role), "is not given for an immigrant", "Give it for the arrival.")
  if (read$has(role)) {
    read$log$add(which(empty & !immigrant), read$name(role), "is empty", "The animal counts as followed from birth.",
                 blocks = FALSE)
  }
  replace(firstAge, empty, 0)
}

agesFromDates <- function(read, immigrant, dateFormat, unit) {
  roles <- Filter(read$has, c("birthDate", "minBirthDate", "maxBirthDate", "entryDate", "departDate"))
  dates <- readDates(read, roles, dateFormat)
  birth <- birthDates(dates, read)
  read$log$add(whichEmpty(birth), read$name("birthDate"), "is empty", "Give a date, estimated if need be.")
  read$log$add(whichEmpty(dates$departDate), read$name("departDate"), "is empty",
               "Give the date of the last detection, also for an animal that is still alive.")
  known <- replace(birth, is.na(birth), NaN)
  first <- ((dates$entryDate %||% known) - known) / daysInUnit[[unit]]
  first[is.na(birth)] <- NaN
  list(first = entryOrBirth(first, read, "entryDate", immigrant),
       last = replace((dates$departDate - known) / daysInUnit[[unit]], is.na(birth) | is.na(dates$departDate), NaN))
}

birthDates <- function(dates, read) {
  stated <- dates$birthDate %||% rep(NA_real_, length(dates$departDate))
  if (is.null(dates$minBirthDate) || is.null(dates$maxBirthDate)) return(stated)
  differ <- dates$minBirthDate != dates$maxBirthDate
  unstated <- isEmpty(stated)
  add <- function(rows, problem, remedy, blocks) {
    read$log$add(which(rows), read$name("minBirthDate"), problem, remedy, blocks = blocks)
  }
  add(dates$minBirthDate > dates$maxBirthDate, "is after the latest birth date", "Correct or swap them.", TRUE)
  add(differ & !unstated, "differs from the latest birth date", "The stated birth date was used, as if exact.", FALSE)
  add(differ & unstated, "differs from the latest birth date", "Their midpoint was used, as if exact.", FALSE)
  ifelse(unstated, (dates$minBirthDate + dates$maxBirthDate) / 2, stated)
}

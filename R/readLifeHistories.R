#' Read life histories
#'
#' Turns a file, a data frame or a matrix into the table that [fitDispersal()] fits, and says in one note what it
#' understood. `vignette("your-data", "DeadOrGoneR")` shows each layout. [fitDispersal()] reads by itself, so you need
#' these functions only for their options, or to look at the result.
#'
#' @section Layouts:
#' They are recognised by their column names, in any letter case and with any spaces or dots, and by their values.
#'
#' * **Ages**: `lastAge` and `fate`, and optionally `firstAge` (0 if absent).
#' * **The survival package's**: `start` and `stop`, or `time`, with an `event` that is 1 for dead and 0 for alive; or a
#'   `Surv` object.
#' * **Dates**: a birth date, optionally an entry date, and a death date, a last sighting, or an exit with a `status`.
#'   An animal with a death date is dead. Without one it is missing at its last sighting, or else alive at `studyEnd`. A
#'   whole year or month stands for any day in it. BaSTA's census names work: `Depart.Type` is `D` for dead and `C` or
#'   `O` for alive, and an `Entry.Type` of `I` is an immigrant.
#'   A further column of dates ends an animal's follow-up if `columns` names it as `censorDate` (alive then),
#'   `emigrationDate` (dispersed) or `missingDate`.
#' * **The lion file** of Barthold et al., `datSH.txt`.
#'
#' Each may have `id`, `sex`, `immigrant`, `likelyDispersed`, and `freq`, the number of animals that a row stands for.
#' Without `sex` there is one curve for `"all"`. Rows with one `id` and ages that do not overlap are spells of one
#' animal.
#'
#' `fate` is `"dead"` (death confirmed), `"alive"` (censored), `"missing"` (disappeared) or `"dispersed"` (leaving
#' confirmed). An `immigrant` arrived by dispersal at `firstAge`. Of the animals that were already there when the study
#' began, `arrivedEarlier` marks the immigrants, and `originUnknown` those that may be natives or immigrants.
#' `likelyDispersed` marks a missing animal that an expert thinks left. Other columns come along as
#' covariates, with a warning if one looks like an entry, a count, a sex or a fate. An unknown code is an error, never a
#' guess.
#'
#' @section Causes of death, and tracked animals:
#' A column such as `causeOfDeath` is passed on as `cause`, and `codes = list(cause = c(Snare = "snared"))` renames its
#' values. `tracked` marks a spell whose ending is always confirmed, as with a working collar; a column of another name
#' needs `columns = c(tracked = "collared")`. See [causeOfDeath()]. A table with `lastAge` and `cause` but no fate, as
#' from [readKnownFates()], holds tracked animals that are dead if they have a cause, and otherwise alive.
#'
#' @section Uncertain ages:
#' The true ages are the stated ones plus one shift, from `-ageBelow` to `ageAbove`, which may be `Inf`. The result has
#' these two columns if any age is uncertain. They come from:
#'
#' * columns of those names, or `ageError` for both;
#' * `Min.Birth.Date` and `Max.Birth.Date`, around the stated birth date or else their midpoint;
#' * a birth known only to the year or month;
#' * a blank birth with an entry date, which gives `firstAge = 0` and `ageAbove = Inf`.
#'
#' `fromBirth` marks an animal with an uncertain birth and no entry date of its own: it was followed from birth,
#' whenever that was. For animals that can be missed, see [readSightings()].
#'
#' @section Losses within an interval:
#' An animal with a `departWithin` died or left after `lastAge`, and at most that much later. Where it is empty,
#' [fitDispersal()] takes its `censusInterval`. The result has this column if any record has a value. It comes from a
#' column of that name, a loss dated only to the year or month, `Min.Death` and `Max.Death`, or an interval `Surv`.
#' `lastAge` is then the start of the period, which begins no earlier than the entry and ends with follow-up. An animal
#' that was lost in the year of its birth has its stated birth at the start of that year, with `ageBelow` to match.
#'
#' An animal that was alive in the study's last year is alive at its end, and an older native that entered in the first
#' year enters at `studyStart`. Any other entry, or exit of a living animal, lies at the middle of its year or month.
#' A last sighting in the last year counts as alive too, unless the fate says that the animal went missing.
#'
#' @section Warnings:
#' No reader takes what it does not know for the ordinary case. Each warns, and gives the argument to add, when:
#'
#' * an unused column could change what a row means, such as one with words or causes of death, dates that could end
#'   follow-up or lie on either side of the birth, or a label whose rows follow one another as spells do;
#' * two columns could take one role and disagree. If they agree, the more precise is used;
#' * the result is against common sense: an age many times the rest, thousands of animals under one id, ids that a
#'   spreadsheet has rounded, a spreadsheet's error or date of 0, two sexes for one animal, a sighting after a death,
#'   or a position very far from the rest;
#' * the records that `faulty = "drop"` leaves out differ from the rest in fate or age;
#' * an argument has no use for the table. Some of these are errors.
#'
#' @section Files:
#' Excel workbooks, and text separated by commas, semicolons, tabs or spaces, in UTF-8, UTF-16 or a Windows code page.
#' Titles above the header, empty rows and columns, rows of units or totals, decimal commas and the usual spellings of
#' missing values and of yes and no are all understood. Ids stay text, so `007` is not 7.
#'
#' @param path The path of a file.
#' @param data A data frame, a matrix or a `Surv` object.
#' @param columns Other names for the columns, such as `c(id = "Ring", lastAge = "Age at exit")`. It can name `id`,
#'   `sex`, `firstAge`, `lastAge`, `fate`, `immigrant`, `entryType`, `likelyDispersed`, `freq`, `birthDate`,
#'   `minBirthDate`, `maxBirthDate`, `entryDate`, `departDate`, `deathDate`, `minDeathDate`, `maxDeathDate`,
#'   `censorDate`, `emigrationDate`, `missingDate`, `ageBelow`, `ageAbove`, `ageError`, `departWithin`,
#'   `arrivedEarlier`, `originUnknown`, `cause` and `tracked`. In every reader, `NA` says that no column has a role, as
#'   in `c(freq = NA)`, and ends the warnings about it.
#' @param codes Other codes, such as `list(fate = c(K = "dead", G = "missing"), sex = c("1" = "f", "2" = "m"))`.
#' @param dateFormat By default ISO dates, English month names and spreadsheet serials are read, and the order of day
#'   and month is settled from the whole table. If nothing settles it, give `"dmy"`, `"mdy"` or `"ymd"`. `"year"`
#'   reads numbers as decimal years, `"serial"` as serials, and a [strptime()] pattern reads anything else.
#' @param unit The unit of the ages that are made from dates. A year is 365.25 days.
#' @param decimalMark `"."` or `","`, needed only where nothing shows what a number such as 1,234 means.
#' @param sheet The name or number of a workbook's sheet. By default the first.
#' @param encoding For a file that is neither Unicode nor Windows-1252: any name in [iconvlist()], such as `"CP1250"`.
#' @param studyStart A date, or a year. An animal born earlier enters the study then, unless it has an entry of its own.
#'   So does an immigrant that arrived earlier, with `arrivedEarlier` set.
#' @param studyEnd A date such as `"2020-12-31"`, or a year, which means its end. Follow-up stops then for all. It is
#'   never guessed.
#' @param missingAfter How long an animal must go unseen to count as missing, in `unit`. Follow-up then stops for all
#'   this long before `studyEnd`.
#' @param faulty Whether a record that cannot be read stops the reading, or is dropped with a warning. The attribute
#'   `problems` then says why.
#' @param quiet Whether to leave out the note on what was understood.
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
asLifeHistories <- function(data, columns = NULL, codes = NULL, dateFormat = NULL, unit = "years", decimalMark = NULL,
                            studyStart = NULL, studyEnd = NULL, missingAfter = 0, faulty = c("stop", "drop"),
                            quiet = FALSE) {
  finishReading(convertLifeHistories(data, columns, codes, dateFormat, unit, decimalMark, studyStart, studyEnd,
                                     missingAfter, faulty, checkFlag(quiet)))
}

finishReading <- function(conversion) {
  read <- conversion$read
  records <- mendRoundedAges(conversion$records, timeScaleOf(conversion$records$lastAge, 0), read)
  if (conversion$dropsFaulty) {
    checkAgeOrder(records, read)
    checkSpells(records, character(), read)
    records <- dropFaulty(records, read$log$all(), "whose records are faulty")
  } else {
    reportReading(read$log$all())
  }
  conversion$say(records)
  records
}

reportReading <- function(problems) {
  reportProblems(problems, "checkLifeHistories() lists every problem, and faulty = \"drop\" leaves those records out.")
}

historyRoles <- c("id", "sex", "firstAge", "lastAge", "fate", "immigrant", "entryType", "likelyDispersed", "freq",
                  "departWithin", originRoles)

historyAliases <- function() c(rolesFor(historyRoles, dateRoles, boundRoles), endingAliases(), reportAliases())

# The names by which a file's header is found.
historyNames <- function(columns) {
  c(allNames(historyAliases(), columns), allNames(lionAliases, NULL), unlist(survivalRoles(NULL)))
}

# A layout has a `name`, the aliases of its `roles`, a test of whether it `fits`, and a way to `read` ages and fates.
chooseLayout <- function(table, columns) {
  layouts <- list(lions = lionLayout, ages = agesLayout, dates = datesLayout, survival = survivalLayout)
  locate <- function(layout) {
    own <- layout$roles(table)
    shared <- rolesFor(setdiff(historyRoles, c("firstAge", "lastAge", "fate", names(own))))
    aliases <- c(shared, own)[order(match(c(names(shared), names(own)), c(historyRoles[1:4], dateRoles, historyRoles)))]
    c(layout, list(where = locateColumns(table, aliases, columns[names(columns) %in% c(names(aliases), "fate")])))
  }
  if (any(dateRoles %in% names(columns)[!is.na(columns)])) return(locate(datesLayout))
  for (layout in layouts) if (layout$fits(table, (located <- locate(layout))$where)) return(located)
  if (all(c("event", "date") %in% names(locateColumns(table, rolesFor("event", "date"))))) {
    refuse("This table has a row for each event. Read it with eventsToLifeHistories().")
  }
  dated <- locate(datesLayout)
  if (any(dateRoles %in% names(dated$where))) dated else locate(agesLayout)
}

# The records, with NA where a value could not be read; the reader whose log says why; and a way to `say` what was read.
convertLifeHistories <- function(data, columns = NULL, codes = NULL, dateFormat = NULL, unit = "years",
                                 decimalMark = NULL, studyStart = NULL, studyEnd = NULL, missingAfter = 0,
                                 faulty = c("stop", "drop"), quiet = FALSE, sheet = NULL, encoding = NULL) {
  columns <- checkColumnMap(columns, historyAliases())
  checkCodes(codes, c("fate", "sex", "immigrant", "entryType", "likelyDispersed", originRoles, reportRoles))
  options <- list(dateFormat = checkDateFormat(dateFormat), unit = checkChoice(unit, names(daysInUnit)),
                  studyStart = studyStart, studyEnd = studyEnd, missingAfter = missingAfter)
  table <- tableFrom(data, historyNames(columns), allNames(historyAliases(), columns, "id"), sheet, encoding,
                     decimalMark, columns)
  table <- withFatesOfCauses(table, columns, codes)
  layout <- chooseLayout(table, columns)
  reports <- locateReports(table, columns, layout$where)
  read <- columnReader(table, layout$where, decimalMark, codes)
  immigrant <- readImmigrants(read, nrow(table))
  origins <- readOrigins(read, nrow(table))
  checkOrigins(origins, immigrant, read)
  lives <- layout$read(table, read, c(list(immigrant = immigrant), origins), options)
  lives$extra <- c(withEarlierArrivals(origins, lives$movedIn, lives$outside), lives$extra)
  cautionOnSpareColumns(table, layout$where)
  cautionOnUnusedArguments(columns, codes, names(c(layout$where, reports)), layout$name)
  cautionOnAgeErrors(table, layout$where)
  cautionOnUnnamedSpells(table, layout$where, lives$first, lives$last)
  cautionOnUnusedDeaths(read, !(lives$statedFate %||% lives$fate) %in% c("alive", "missing"), "fate", lives$queried)
  cautionOnOldAges(lives$last, read$ids)
  records <- withOtherColumns(c(list(
    id = read$ids, sex = readSex(read, nrow(table)), firstAge = lives$first, lastAge = lives$last, fate = lives$fate,
    immigrant = immigrant, likelyDispersed = readYesNo(read, "likelyDispersed", nrow(table))
  ), readFreq(read), lives$extra), table, usedColumns(table, layout$where, columns))
  records <- withBirthsLast(withReportsOfRows(records, table, reports, codes, read$log), names(lives$extra))
  say <- function(records) {
    counts <- c(countsOf(records$fate, fateNames, records[["freq"]]), uncertaintyCounts(records))
    noteReading(layout$name, table, layout$where, paste(counts, collapse = "; "), quiet, layout$name == "ages")
  }
  c(withoutOutsiders(records, read, lives$outside), list(say = say, dropsFaulty = checkChoice(faulty) == "drop"))
}

withoutOutsiders <- function(records, read, outside) {
  if (length(outside) == nrow(records)) {
    refuse("No animal was alive during the study. Check `studyStart` and `studyEnd`.")
  }
  if (length(outside) == 0) return(list(records = records, read = read))
  kept <- seq_len(nrow(records))[-outside]
  read$log <- read$log$within(kept)
  list(records = takeRows(records, kept), read = read)
}

cautionOnSpareColumns <- function(table, where) {
  hints <- list(immigrant = "^im+(ig|$)|immigr", likelyDispersed = "likely", sex = "^sex|sex$|^gender")
  missed <- cautionOnNearMisses(table, where, hints[names(hints) != "immigrant" | !"entryType" %in% names(where)])
  if (!"sex" %in% missed) cautionOnCodes(table, where, "sex", sexSpellings[sexes])
  if (!any(c("entryType", "immigrant") %in% c(names(where), missed))) {
    cautionOnValues(table, where, "immigrant", function(values, name, rows) {
      !is.numeric(values) && !isAboutOthers(name) && any(plainCode(unique(values)) %in% originSpellings[["TRUE"]])
    }, "tell of immigrants")
  }
  cautionOnCounts(table, where)
}

logEmptyEntries <- function(empty, read, role, immigrant, from) {
  if (!any(empty)) return(invisible())
  read$log$add(which(empty & immigrant), read$name(role), "is not given for an immigrant", "Give it for the arrival.")
  if (read$has(role)) {
    read$log$add(which(empty & !immigrant), read$name(role), "is empty",
                 paste0("The animal counts as followed from ", from, "."), blocks = FALSE)
  }
}

sexSpellings <- list(
  f = c("female", "females", "fem", "\u2640"), m = c("male", "males", "\u2642"),
  "NA" = c("u", "x", "unknown", "unk", "unkn", "unsexed", "undetermined", "und", "indet", "nd", "none", "??")
)

readSex <- function(read, rows) {
  if (!read$has("sex") || (read$column("sex")[1] %in% "all" && all(read$column("sex") %in% "all"))) {
    return(rep("all", rows))
  }
  # read.csv() turns a column of nothing but F into FALSE.
  allFemale <- is.logical(read$column("sex")) && !any(read$column("sex"), na.rm = TRUE)
  sex <- as.vector(read$codes("sex", if (allFemale) list(f = "false") else sexSpellings))
  compareRivals(read, "sex", sex, function(values) readCodes(values, "", "sex", sexSpellings, NULL, problemLog(NULL)))
  if (read$has("unsex")) replace(sex, readYesNo(read, "unsex", rows), NA) else sex
}

fateSpellings <- list(
  dead = c("died", "death", "found dead", "deceased"), alive = c("censored", "still alive", "living"),
  missing = c("disappeared", "vanished"), dispersed = c("emigrated", "left", "dispersal", "emigration")
)

readFates <- function(read, mayBeEmpty = FALSE) {
  name <- plainName(read$name("fate"))
  # Outside BaSTA's column, D could as well be "dispersed" or "disappeared".
  extra <- if (name %in% c("departtype", "departuretype")) list(dead = "d", alive = c("c", "o"))
  if (name %in% c("event", "status", "dead", "died", "death")) extra <- eventSpellingsFor(read$column("fate"))
  fate <- read$codes("fate", Map(c, fateSpellings, c(extra, list(NULL, NULL, NULL, NULL))[1:4]))
  read$log$add(setdiff(blankCodes(fate), which(mayBeEmpty)), read$name("fate"), "is empty",
               "Fill it in. An animal that disappeared has the fate \"missing\".")
  as.vector(fate)
}

# The survival package also takes 1 for alive and 2 for dead, so beside any other number a 1 must be explained.
eventSpellingsFor <- function(values) {
  codes <- plainCode(unique(values))
  if (!any(grepl("^[2-9]$", codes))) list(dead = c("1", "true", "yes"), alive = c("0", "false", "no"))
}

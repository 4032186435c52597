#' Read known fates
#'
#' Reads tracked animals for [fitCompetingRisks()], which does this by itself unless you need the options here.
#'
#' Times are `firstAge` and `lastAge`, the survival package's `start` and `stop`, or dates. With a birth date they
#' become ages, and so they do with a `firstAge`, the age at collaring. With neither, time counts from each animal's
#' start. A blank end is a collar that was still on at `studyEnd`. A death that is dated to the year or month gives
#' `departWithin`, as in [readLifeHistories()]. The names of Movebank's reference data are known.
#'
#' @section Deaths and censoring:
#' The `cause` is empty, "alive" or "censored" for an animal that was alive when last seen. A column `fate` or `status`
#' will do in its place. Beside a cause, such a column is the `event`, which says who died; a death with no cause has
#' the cause "unknown".
#'
#' An ending is a death only on evidence: a word known to mean one, an `event` that says dead, a column named for
#' causes that is blank for the living, or `codes`. Any other ending brings a warning, and one that looks like
#' censoring, such as "collar off", an error. So does a status of 1 and 2, or a flag such as `censored`. Each gives
#' `codes` to start from. The note lists the words that were taken for causes without being known as such, so read it.
#' A row after an animal's death is an error, and so is a blank end for a collar that failed.
#'
#' @param data A data frame, a file's path or a `Surv` object.
#' @param columns Other names for the columns. It can name `id`, `firstAge`, `lastAge`, `birthDate`, `entryDate`,
#'   `departDate`, `cause`, `event`, `freq` and `departWithin`. A `deathDate` or a `censorDate` ends the record of an
#'   animal that has one before its `departDate`.
#' @param codes New names for causes, with `NA` for censoring: `list(cause = c(Cens = NA, Snare = "harvest"))`. An
#'   element `event` maps that column's codes to `"dead"` and `"alive"`.
#' @param studyStart A date, or a year. Time before it does not count.
#' @inheritParams readLifeHistories
#' @return A data frame with `id`, `firstAge`, `lastAge`, `cause` and the other columns. From dates it also keeps
#'   `birthDate`, or `entryDate` where time counts from the start, so that [formulas] can use the calendar.
#' @examples
#' collars <- data.frame(start = c("2010-03-01", "2011-02-15"), end = c("2012-06-01", "2011-11-20"),
#'                       fate = c("Wolf", "collar off"))
#' readKnownFates(collars, codes = list(cause = c("collar off" = NA)))
#' @export
readKnownFates <- function(data, columns = NULL, codes = NULL, dateFormat = NULL, unit = "years", decimalMark = NULL,
                           sheet = NULL, encoding = NULL, quiet = FALSE, studyStart = NULL, studyEnd = NULL,
                           faulty = c("stop", "drop")) {
  knownFates(data, NULL, columns, codes, dateFormat, unit, decimalMark, sheet, encoding, checkFlag(quiet), studyStart,
             studyEnd, checkChoice(faulty))
}

# `causes` are those that the user has named, if any.
knownFates <- function(data, causes, columns = NULL, codes = NULL, dateFormat = NULL, unit = "years",
                       decimalMark = NULL, sheet = NULL, encoding = NULL, quiet = NA, studyStart = NULL,
                       studyEnd = NULL, faulty = "stop") {
  shared <- c(rolesFor("id", "cause", "freq", "departWithin"),
              list(event = c("status", "dead", "died", "fate", "outcome", "death", "mortality", "censored", "alive",
                             "survived", "deploymentEndType")))
  aliases <- c(shared, rolesFor("firstAge", "lastAge", "birthDate", "entryDate", "departDate", "deathDate"),
               endingAliases("censorDate"))
  columns <- checkColumnMap(columns, aliases)
  checkCodes(codes, c("cause", "event"))
  options <- list(dateFormat = dateFormat, unit = checkChoice(unit, names(daysInUnit)), studyStart = studyStart,
                  studyEnd = studyEnd)
  table <- tableFrom(data, c(allNames(aliases, columns), unlist(survivalRoles(NULL))),
                     allNames(aliases, columns, c("id", "cause")), sheet, encoding, decimalMark, columns)
  where <- locateTrackingColumns(table, shared, columns, codes)
  read <- columnReader(table, where, decimalMark, codes)
  cause <- readCauses(read, codes, if (!is.null(causes)) declaredText(causes))
  ages <- if (read$has("lastAge")) agesOfTracked(table, read, options) else timesOfTracked(read, cause, options)
  cause[is.na(cause) & (ages$statedFate %||% NA) %in% "dead"] <- "unknown"
  cautionOnUnusedDeaths(read, !is.na(cause), "event", ages$queried)
  cause[ages$fate %in% "alive"] <- NA
  layout <- trackingLayout(read, options$unit)
  cautionOnCounts(table, where)
  cautionOnUnnamedSpells(table, where, ages$first, ages$last)
  cautionOnUnusedArguments(columns, NULL, names(where), layout)
  if (!is.null(codes$cause)) cautionOnUnusedArguments(NULL, codes["event"][!is.null(codes$event)], names(where), layout)
  records <- withOtherColumns(c(list(id = read$ids, firstAge = ages$first, lastAge = ages$last, cause = cause),
                                readFreq(read), lossColumn(ages$within), ages$dates), table,
                              usedColumns(table, where, columns))
  records <- withBirthsLast(records, names(ages$dates))
  inside <- withoutOutsiders(records, read, ages$outside)
  records <- mendRoundedAges(inside$records, timeScaleOf(records$lastAge, 0), inside$read)
  checkAgeOrder(records, inside$read)
  logLifeAfterDeath(records, inside$read)
  if (faulty == "stop") reportProblems(inside$read$log$all()) else
    records <- dropFaulty(records, inside$read$log$all(), "whose records are faulty")
  cautionOnLookalikes(records$cause, read$name("cause"))
  cautionOnOldAges(records$lastAge, records$id)
  cautionOnTwoSexes(records)
  noteReading(layout, table, where, describeEndings(records, c(causes, unlist(codes))), quiet)
  records
}

trackingLayout <- function(read, unit) {
  if (read$has("lastAge")) return("ages")
  if (read$has("birthDate")) return("dates")
  if (read$has("firstAge")) paste("dates, with the age in", unit, "at each start") else
    paste("dates, as", unit, "from each start")
}

# The counts, and every word that was taken for a cause though neither we nor the user `named` it as one.
describeEndings <- function(records, named) {
  causes <- sort(unique(records$cause))
  taken <- setdiff(causes[!namesACause(causes)], c(named, "unknown", 1:99))
  paste0(countsOf(replace(records$cause, is.na(records$cause), "censored"), c(causes, "censored"), records[["freq"]]),
         if (length(taken) > 0) paste0(". Taken for causes of death: ", listed(quoted(taken), 100)))
}

logLifeAfterDeath <- function(records, read) {
  spells <- if (read$has("id")) spellsOf(records)
  # Ages that overlap are on some other clock, which does not show the order of an animal's rows.
  if (is.null(spells) || (read$has("lastAge") && mean(overlaps(records, spells)) > 0.05)) return(invisible())
  after <- which(!is.na(records$cause[spells$previous]))
  read$log$add(sort(unique(c(spells$previous[after], spells$row[after]))), read$name("id"),
               "is repeated after the animal's death",
               "Correct the ending or the ids. If each row is another animal, say columns = c(id = NA).")
}

locateTrackingColumns <- function(table, shared, columns, codes) {
  locate <- function(own) locateColumns(table, c(shared, own), columns[names(columns) %in% names(c(shared, own))])
  dated <- locate(c(datedRoles(table, c("birthDate", "entryDate", "departDate")), trackedEndings(table)))
  where <- locate(rolesFor("firstAge", "lastAge"))
  if (any(dateRoles %in% names(columns)[!is.na(columns)]) ||
        (!"lastAge" %in% names(where) && "departDate" %in% names(dated))) {
    where <- dated
    if ("birthDate" %in% names(where) && areAllBlank(table[[where[["birthDate"]]]])) {
      where <- where[names(where) != "birthDate"]
    }
    if (!"birthDate" %in% names(where)) where <- c(where, ageAtCollaring(table, where, columns))
    requireColumns(table, where, c(if (!"birthDate" %in% names(where)) "entryDate", "departDate"))
  } else {
    if (!"lastAge" %in% names(where)) where <- locate(Map(c, rolesFor("firstAge", "lastAge"), survivalRoles(table)))
    requireColumns(table, where, "lastAge", " Dates are `entryDate` and `departDate`.")
  }
  if (!"event" %in% names(where)) requireColumns(table, where, "cause")
  if ("event" %in% c(names(columns), names(codes))) where else withoutOtherStatus(table, where)
}

# Beside dates, a column of numbers for the age at the start. Age classes in words are a covariate.
ageAtCollaring <- function(table, where, columns) {
  roles <- Map(c, rolesFor("firstAge"), list(c("ageAtCollaring", "collaringAge", "ageAtCollar", "ageCollared")))
  found <- locateColumns(table, roles, columns[names(columns) == "firstAge"])
  found <- found[!found %in% where]
  isNamed <- "firstAge" %in% names(columns) || identical(names(table)[found], "firstAge")
  if (length(found) == 1 && (isNamed || is.numeric(table[[found]]))) found
}

# Only Movebank's date of death is sure to be the animal's own, and more exact than the end. Others need `columns`.
trackedEndings <- function(table) {
  hasDeaths <- "deathDate" %in% names(attr(table, "columns")) || "animalmortalitydate" %in% plainName(names(table))
  c(chosenEndings(table), if (hasDeaths) list(deathDate = "animalMortalityDate"))
}

areAllBlank <- function(values) all(plainCode(unique(values)) %in% c(NA, blankSpellings))

# Beside a cause, a `status` that is not life or death is a covariate.
withoutOtherStatus <- function(table, where) {
  if (!all(c("event", "cause") %in% names(where))) return(where)
  spelt <- setdiff(plainCode(unique(table[[where[["event"]]]])), c(NA, blankSpellings))
  known <- spelt %in% c(unlist(trackingEvents), names(trackingEvents))
  if (all(known) || any(known & nchar(spelt) > 3, namesACause(spelt))) where else where[names(where) != "event"]
}

agesOfTracked <- function(table, read, options) {
  refuseStudyDates(options)
  ages <- c(readAges(read, FALSE), list(within = readDepartWithin(read)))
  if (length(cautionOnNearMisses(table, read$where, list(firstAge = "first|entr"))) == 0) {
    cautionOnUnusedEntry(table, read$where, "firstAge", numeric(nrow(table)), ages$last,
                         function(values) if (is.numeric(values)) values)
  }
  ages
}

timesOfTracked <- function(read, cause, options) {
  window <- studyWindow(options)
  dates <- readDates(read, Filter(read$has, c("birthDate", "entryDate", "departDate", "deathDate", "censorDate")),
                     options$dateFormat)
  ends <- endsOfTracked(dates, cause, read)
  dates <- replace(dates[setdiff(names(dates), c("deathDate", "censorDate"))], "departDate", list(ends$exit))
  exit <- ends$exit
  open <- which(isEmpty(exit) & ends$fate == "alive")
  for (role in c("cause", "event")) queryOpenEndings(read, open, role, read$name("departDate"))
  if (length(open) > 0 && is.infinite(window$end)) askForStudyEnd(read$name("departDate"), length(open), exit)
  dates$departDate[open] <- window$end
  for (role in names(dates)) {
    read$log$add(whichEmpty(dates[[role]]), read$name(role), "is empty", paste0(
      "Give the date", if (role == "birthDate") ", or count time from each start with columns = c(birthDate = NA)", "."
    ))
  }
  entry <- pmax(as.vector(dates$entryDate %||% dates$birthDate), window$start)
  # An animal that was collared twice goes on counting from its first start.
  animal <- animalNumbers(read$ids)
  starts <- as.vector(dates$entryDate)
  origin <- as.vector(dates$birthDate %||% originsOfTracked(starts, animal, read, window$unit))
  half <- widthOf(dates$birthDate %||% origin) / 2
  lives <- list(
    birth = origin, earliest = origin - half, latest = origin + half, entry = entry, exit = as.vector(dates$departDate),
    exitWidth = replace(ends$exitWidth, open, 0), fate = ends$fate, animal = animal, within = readDepartWithin(read)
  )
  queried <- cautionOnUnusedEndings(read, lives, c("deathDate", "censorDate"), options$dateFormat)
  ages <- agesOfLives(lives, window)
  kept <- ages$extra[intersect(c("birthDate", "ageUnit"), names(ages$extra))]
  if (!read$has("birthDate") && !read$has("firstAge")) {
    kept <- c(list(entryDate = kept$birthDate + round(ages$first * window$unit, 6)), kept[-1])
  }
  c(ages, list(within = ages$extra$departWithin, statedFate = ends$fate, queried = queried, dates = kept))
}

# The day from which each animal's time counts: its first start, less its age then if that is given.
originsOfTracked <- function(starts, animal, read, unit) {
  ofFirstStart <- function(values) perAnimal(values, animal, TRUE, -starts)[animal]
  if (!read$has("firstAge")) return(ofFirstStart(starts))
  ages <- read$numbers("firstAge")
  first <- unique(ofFirstStart(seq_along(ages)))
  read$log$add(first[isEmpty(ages[first]) | ages[first] %in% c(Inf, -Inf) | (ages[first] < 0) %in% TRUE],
               read$name("firstAge"), "is empty or below 0",
               "Give the age at the start, or count time from each start with columns = c(firstAge = NA).")
  ofFirstStart(starts - unit * ages)
}

# A collar often runs on after a death. A death after the tracking ended is no part of it.
endsOfTracked <- function(dates, cause, read) {
  exit <- dates$departDate
  ends <- list(exit = as.vector(exit), exitWidth = widthOf(exit), fate = ifelse(is.na(cause), "alive", "dead"),
               isStated = logical(length(exit)))
  death <- dates$deathDate
  if (!is.null(death)) {
    isLate <- (death > exit & !datesAgree(death, exit)) %in% TRUE
    died <- which(!is.na(death) & !isLate)
    ends$exit[died] <- death[died]
    ends$exitWidth[died] <- widthOf(death)[died]
    ends$fate[died] <- "dead"
    late <- which(isLate & !is.na(cause) & !read$ids %in% read$ids[died])
    ends$fate[setdiff(which(isLate), late)] <- "alive"
    if (length(late) > 0) {
      caution(ticked(read$name("deathDate")), " is after ", ticked(read$name("departDate")), " for id ",
              listed(quoted(read$ids[late]), 3), ", whose death was put at the earlier date. If tracking had ended by ",
              "then, remove the cause; if not, correct a date.")
    }
  }
  withStatedEndings(ends, dates)
}

# The records from the start age on, a row for each animal that a `freq` stands for.
trackedRecords <- function(records, startAge) {
  spells <- spellsOf(records)
  # Rows of one id that overlap are on some other clock, such as the day of the year.
  if (!is.null(spells) && !any(overlaps(records, spells))) records$.animal <- spells$animal
  records <- repeatedByFreq(records)
  young <- records$lastAge < startAge
  if (any(young)) note("Left out ", counted(sum(young), "record"), " last seen before `startAge`.")
  takeRows(records, which(!young))
}

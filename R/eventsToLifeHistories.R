eventSpellings <- list(
  born = "birth", firstSeen = "first seen", immigrated = c("immigration", "arrived"),
  seen = c("sighting", "sighted", "resighted"), lastSeen = c("last seen", "disappeared", "missing"),
  died = c("dead", "death", "found dead"), emigrated = c("emigration", "dispersed"),
  alive = c("censored", "still alive"), ignore = character()
)

#' Life histories from a log of events
#'
#' Turns a table with a row for each event into one with a row for each spell in which an animal was followed.
#'
#' An animal enters when it is `firstSeen` or has `immigrated`, and otherwise when it is `born`. Give an immigrant's
#' estimated birth as a `born` event; with no birth, its age is unknown. Its fate is dead if it `died`, dispersed if it
#' `emigrated`, and alive if it is `alive` at the end of its record. With none of these it went missing when it was
#' `lastSeen` or last `seen`. Events that say nothing of presence mean `"ignore"`.
#'
#' An emigration and an immigration on one day, or an immigration of an animal that was here already, is a move between
#' study groups, and the life goes on. An immigration after an earlier emigration or disappearance starts a new spell.
#'
#' @param events A data frame or a file's path, with the columns `id`, `event`, and `date` or `age`, and optionally
#'   `sex`, `departWithin`, `arrivedEarlier` and `originUnknown`, as in [readLifeHistories()]. With a column
#'   `detected`, a `seen` event counts only where that says yes. A spell has the `cause` in the row of its death, and is
#'   `tracked` if its last row that says anything says so. Other columns come along if they have at most one
#'   value for each animal.
#' @param codes Other names of events, such as `c(B = "born", D = "died", weighed = "ignore")`. For other codes of sex
#'   too, give `list(event = , sex = )`.
#' @param columns Other names for the columns, such as `c(id = "Ring", date = "When")`.
#' @param contradictions What to do with animals whose events contradict each other, such as one seen after its death:
#'   `"stop"` with an error that lists them, or `"drop"` them with a warning.
#' @param faulty With `"drop"`, an animal with an event that cannot be read is dropped with a warning, and so is one
#'   whose events contradict each other.
#' @param animals A data frame or a file's path, with a row for each `id`, and any of its `sex`, its dates of birth and
#'   death, and its covariates. Those dates count as `born` and `died` events.
#' @inheritParams readLifeHistories
#' @param ... `sheet` and `encoding`, as in [readLifeHistories()].
#' @return Life histories, as from [readLifeHistories()]. With `contradictions = "drop"`, the attribute `problems`
#'   lists the dropped animals as [checkLifeHistories()] would.
#' @examples
#' log <- data.frame(
#'   id = c("a", "a", "b", "b", "b"), sex = c("f", "f", "m", "m", "m"),
#'   event = c("B", "died", "B", "immigrated", "last seen"),
#'   date = c("2001-03-01", "2009-07-15", "2000-01-01", "2003-05-20", "2007-11-02")
#' )
#' eventsToLifeHistories(log, codes = c(B = "born"))
#' @export
eventsToLifeHistories <- function(events, codes = NULL, columns = NULL, studyEnd = NULL,
                                  contradictions = c("stop", "drop"), dateFormat = NULL, unit = "years",
                                  decimalMark = NULL, ..., animals = NULL, studyStart = NULL, missingAfter = 0,
                                  quiet = FALSE, faulty = c("stop", "drop")) {
  faulty <- checkChoice(faulty)
  contradictions <- if (faulty == "drop") faulty else checkChoice(contradictions)
  aliases <- c(rolesFor("id", "event", "date", "age", "sex", "departWithin", originRoles), logAliases()["detected"])
  columns <- checkColumnMap(columns, c(aliases, reportAliases()))
  codes <- eventCodes(codes)
  options <- list(dateFormat = dateFormat, unit = checkChoice(unit, names(daysInUnit)), studyStart = studyStart,
                  studyEnd = studyEnd, missingAfter = missingAfter)
  table <- tableFrom(events, allNames(aliases, columns), allNames(aliases, columns, "id"), decimalMark = decimalMark,
                     columns = columns, ...)
  inAnimals <- !is.null(animals) & names(columns) %in% c("sex", originRoles, reportRoles) & !columns %in% names(table)
  where <- locateColumns(table, aliases, withoutReportRoles(columns[!inAnimals]), repeatedIds = TRUE)
  reports <- locateReports(table, replace(columns, inAnimals, NA), where)
  table <- withoutBlankCauses(table, reports, where)
  where <- c(where, reports[names(reports) == "tracked"])
  where <- withoutOtherDetected(table, where, c(names(columns), names(codes)))
  timeRole <- if ("age" %in% names(where) && !"date" %in% names(where)) "age" else "date"
  requireColumns(table, where, c("id", "event", timeRole))
  if (timeRole == "age") refuseStudyDates(options)
  read <- columnReader(table, where, decimalMark, codes)
  log <- readEvents(read, timeRole, dateFormat, codes$event, faulty)
  ids <- unique(read$ids[log$row])
  known <- readAnimals(animals, ids, columns, codes, dateFormat, decimalMark, timeRole == "date")
  cautionOnUnusedFlags(log, read)
  log <- withKnownDeaths(log, known, ids)
  if (!read$has("sex") && is.null(known$sex)) cautionOnCodes(table, where, "sex", sexSpellings[sexes])
  log <- inSpells(log, timeRole == "age")
  lives <- summariseEvents(log, known, timeRole == "age")
  logContradictions(log, lives, read)
  reportContradictions(read$log$all(), contradictions)

  records <- eventRecords(lives, ids, if (timeRole == "date") studyWindow(options))
  cautionOnUnusedDeaths(read, read$ids %in% ids[log$animal[log$event %in% c("died", "emigrated")]], "event")
  if (is.null(animals)) cautionOnUnusedArguments(columns, codes, names(c(where, reports)), "a row for each event")
  added <- names(records)[-(1:7)]
  covariates <- c(lapply(known$covariates, rowsOf, log$animal), lapply(spareColumns(table, where), rowsOf, log$row))
  perId <- withAnimalColumns(records[!duplicated(lives$animal), 1:6], covariates, log$animal, "events")
  records[names(perId)[-(1:6)]] <- lapply(perId[-(1:6)], rowsOf, lives$animal)
  outside <- attr(records, "outside")
  records <- withReportsOfEvents(records, log, read, table, reports, columns, codes)
  reportContradictions(blocking(read$log$all()), contradictions)
  records <- withBirthsLast(records, added)
  inside <- setdiff(seq_len(nrow(records)), outside)
  records <- dropFaulty(takeRows(records, inside), read$log$all(),
                        paste0("whose events contradict each other", if (faulty == "drop") " or cannot be read"),
                        function(rows) which(lives$animal[inside] %in% log$animal[match(rows, log$row)]))
  cautionOnOldAges(records$lastAge, records$id)
  noteReading("a row for each event", table, where,
              paste(c(paste0(counted(nrow(records), "record"), ", of which ", countsOf(records$fate, fateNames)),
                      uncertaintyCounts(records)), collapse = "; "),
              checkFlag(quiet))
  records
}

reportContradictions <- function(problems, contradictions) {
  if (contradictions == "drop") return(invisible())
  reportProblems(problems, "contradictions = \"drop\" leaves those animals out, and lists every problem.")
}

# Codes are those of the events, unless they are listed by role.
eventCodes <- function(codes) {
  areByRole <- is.list(codes) && all(names(codes) %in% c("event", "sex", "detected", originRoles, reportRoles))
  if (is.null(codes) || areByRole) codes else list(event = codes)
}

# A row for each event that is not ignored, with its `row` in the table.
readEvents <- function(read, timeRole, dateFormat, given, faulty) {
  event <- read$codes("event", eventSpellings)
  if (read$has("detected") && !areAllBlank(read$column("detected")[event %in% "seen"])) {
    event[!wasMet(read) & event %in% "seen"] <- "ignore"
  }
  cautionOnLogIds(read, animalNumbers(read$ids))
  heeded <- !event %in% "ignore"
  time <- if (timeRole == "age") read$numbers("age") else readDates(read, "date", dateFormat)$date
  read$log$add(which(is.na(read$ids) & heeded), read$name("id"), "is empty", "Give every event its animal's id.")
  read$log$add(blankCodes(event), read$name("event"), "is empty", "Name the event.")
  read$log$add(which(isEmpty(time) & heeded), read$name(timeRole), "is empty", "Say when it happened.")
  sex <- readSex(read, length(time))
  others <- c(list(within = readDepartWithin(read) %||% rep(NA_real_, length(time))), readOrigins(read, length(time)))
  written <- unique(read$column("event"))
  others$saidMissing <- read$column("event") %in% written[grepl(likeMissing, plainCode(written))]
  querySynonyms(read, event, given)
  if (faulty == "stop") reportProblems(read$log$all(), "faulty = \"drop\" leaves those animals out.")
  # An animal with an unreadable event is dropped later, with the others that are faulty.
  row <- which(heeded)
  event[is.na(event)] <- "seen"
  time[is.na(time)] <- stats::median(time, na.rm = TRUE)
  if (length(row) == 0) refuse("Every event is ignored. Say in `codes` which mean a birth, a sighting or a death.")
  data.frame(row, animal = match(read$ids[row], unique(read$ids[row])), event = event[row], time = time[row],
             width = attr(time, "width")[row] %||% 0, sex = sex[row], lapply(others, `[`, row))
}

# BORN may be an animal's own birth, and BIRTH its giving birth. Codes that the user has explained are not in doubt.
querySynonyms <- function(read, event, given) {
  first <- which(!duplicated(read$column("event")))
  spelt <- as.character(read$column("event")[first])
  explained <- codeMap(given, "event", names(eventSpellings))
  for (meaning in c("born", "died", "firstSeen", "immigrated")) {
    own <- which(event[first] %in% meaning & !plainCode(spelt) %in% names(explained))
    own <- own[!duplicated(gsub(" ", "", plainCode(spelt[own])))]
    if (length(own) < 2) next
    own <- own[order(plainCode(spelt[own]) != tolower(meaning))]
    proposed <- stats::setNames(c(meaning, rep(if (meaning == "born") "seen" else meaning, length(own) - 1)),
                                spelt[own])
    problem <- paste0("has the codes ", listed(quoted(spelt[own])), ", which could all mean ", quoted(meaning))
    remedy <- paste0("Say what each means, starting from ", codesArgument("event", c(explained, proposed)), ".")
    if (meaning == "born") read$log$add(first[own], read$name("event"), problem, remedy) else
      caution(ticked(read$name("event")), " ", problem, ", and were read so. ", remedy)
  }
}

# A yes or no that changes between an animal's sightings may say whether it was met.
cautionOnUnusedFlags <- function(log, read) {
  seen <- which(log$event == "seen")
  if (any(read$has("detected"), read$isChosen("detected"), length(seen) == 0)) return(invisible())
  spare <- read$spare()
  for (name in names(spare)[!grepl(harmlessInLogs, plainName(names(spare))) & !isNamedForDeath(names(spare))]) {
    values <- spare[[name]][log$row[seen]]
    codes <- setdiff(plainCode(unique(values)), c(NA, blankSpellings))
    if (!all(codes %in% unlist(yesNoSpellings), any(codes %in% yesNoSpellings[["FALSE"]]), length(codes) > 1)) next
    if (countDistinct(list(log$animal[seen], values)) == length(unique(log$animal[seen]))) next
    caution(ticked(name), " changes between an animal's sightings, and was not used. If it says whether the animal ",
            "was met, say columns = c(detected = ", quoted(name), "). If not, say columns = c(detected = NA).")
  }
}

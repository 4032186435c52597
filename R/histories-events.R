eventAliases <- list(id = idAliases, event = c("eventType", "type"), date = "eventDate", age = character(),
                     sex = "gender")

eventSpellings <- list(
  born = "birth", firstSeen = "first seen", immigrated = c("immigration", "arrived"),
  seen = c("sighting", "sighted", "resighted"), lastSeen = c("last seen", "disappeared", "missing"),
  died = c("dead", "death", "found dead"), emigrated = c("emigration", "dispersed"),
  alive = c("censored", "still alive")
)

#' Life histories from a log of events
#'
#' Turns a table with a row for each event into one with a row for each animal.
#'
#' An animal enters when it is `firstSeen` or has `immigrated`, and otherwise when it is `born`. Give an immigrant's
#' estimated birth as a `born` event. Its fate is dead if it `died`, dispersed if it `emigrated`, and alive if it is
#' `alive` at the end of its record. With none of these it went missing when it was `lastSeen` or last `seen`, unless
#' that was at or after `studyEnd`.
#'
#' @param events A data frame or a file's path, with the columns `id`, `event`, `sex`, and `date` or `age`. Other
#'   columns come along if they have at most one value for each animal.
#' @param codes Other names of events, such as `c(B = "born", D = "died", E = "emigrated")`. For other codes of sex
#'   too, give `list(event = , sex = )`.
#' @param columns Other names for the columns, such as `c(id = "Ring", date = "When")`.
#' @param studyEnd A date, or text such as `"2020-12-31"`. An animal last seen then or later is alive, not missing.
#' @param contradictions What to do with animals whose events contradict each other, such as one seen after its death:
#'   `"stop"` with an error that lists them, or `"drop"` them with a warning.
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
                                  decimalMark = NULL, ...) {
  contradictions <- checkChoice(contradictions)
  columns <- checkColumnMap(columns, eventAliases)
  if (!is.null(codes) && !(is.list(codes) && all(names(codes) %in% c("event", "sex")))) codes <- list(event = codes)
  table <- tableFrom(events, allNames(eventAliases, columns), allNames(eventAliases, columns, "id"),
                     decimalMark = decimalMark, ...)
  where <- locateColumns(table, eventAliases, columns)
  timeRole <- if ("age" %in% names(where) && !"date" %in% names(where)) "age" else "date"
  requireColumns(table, where, c("id", "event", timeRole, "sex"))
  read <- columnReader(table, where, decimalMark, codes)
  log <- readEvents(read, timeRole, dateFormat)
  lives <- summariseEvents(log, timeRole == "age")
  logContradictions(log, lives, read)

  problems <- read$log$all()
  if (contradictions == "stop") reportProblems(problems, "With contradictions = \"drop\", the attribute `problems`")
  span <- if (timeRole == "age") 1 else daysInUnit[[checkChoice(unit, names(daysInUnit))]]
  records <- data.frame(
    id = unique(read$ids), sex = lives$sex, firstAge = (lives$entry - lives$born) / span,
    lastAge = (lives$exit - lives$born) / span, fate = eventFates(lives, studyEndDay(studyEnd, timeRole)),
    immigrant = !is.na(lives$immigrated), likelyDispersed = FALSE
  )
  records <- withAnimalColumns(records, as.list(table)[-where], log$animal)
  dropContradicted(records, problems, log$animal)
}

readEvents <- function(read, timeRole, dateFormat) {
  event <- read$codes("event", eventSpellings)
  time <- if (timeRole == "age") read$numbers("age") else readDates(read, "date", dateFormat)$date
  read$log$add(which(is.na(read$ids)), read$name("id"), "is empty", "Give every event its animal's id.")
  read$log$add(blankCodes(event), read$name("event"), "is empty", "Name the event.")
  read$log$add(whichEmpty(time), read$name(timeRole), "is empty", "Say when it happened.")
  sex <- readSex(read, length(time))
  reportProblems(read$log$all())
  data.frame(animal = match(read$ids, unique(read$ids)), event = as.vector(event), time, sex)
}

# For each animal, the last of `values` among the chosen rows in the order of `key`.
perAnimal <- function(values, animal, chosen, key = seq_along(values)) {
  rows <- which(chosen)[order(key[chosen])]
  result <- values[rep(NA_integer_, max(animal))]
  result[animal[rows]] <- values[rows]
  result
}

summariseEvents <- function(log, timesAreAges) {
  earliest <- function(events) perAnimal(log$time, log$animal, log$event %in% events, -log$time)
  lives <- lapply(stats::setNames(nm = names(eventSpellings)), earliest)
  if (timesAreAges) lives$born[] <- 0
  lives$latest <- perAnimal(log$time, log$animal, rep(TRUE, nrow(log)), log$time)
  lives$entry <- firstKnown(lives$immigrated, lives$firstSeen, earliest("born"), earliest(names(eventSpellings)))
  lives$exit <- firstKnown(lives$emigrated, lives$died, lives$latest)
  lives$alive <- perAnimal(log$time, log$animal, log$event == "alive", log$time)
  lives$sex <- perAnimal(log$sex, log$animal, !is.na(log$sex))
  lives
}

firstKnown <- function(...) Reduce(function(first, second) ifelse(is.na(first), second, first), list(...))

logContradictions <- function(log, lives, read) {
  of <- function(name) lives[[name]][log$animal]
  add <- function(rows, problem, role = "event") {
    read$log$add(which(rows), read$name(role), problem, "Correct or remove one of this animal's events.")
  }
  read$log$add(which(is.na(of("born")) & !duplicated(log$animal)), read$name("event"), "has no birth for this animal",
               "Add a \"born\" event, with an estimated date if need be.")
  for (event in c("born", "immigrated", "died", "emigrated")) {
    add(log$event == event & log$time != of(event), paste0("is a second \"", event, "\" at another time"))
  }
  add(log$time < of("born"), "comes before the birth")
  add(log$time > of("died"), "comes after the death")
  add(log$time > of("emigrated") & log$event != "died", "comes after the emigration")
  add(log$time > of("lastSeen") & !log$event %in% c("died", "emigrated"), "comes after the last sighting")
  add(log$time < of("entry") & !log$event %in% c("born", "firstSeen"), "comes before the animal entered the study")
  add(log$sex != of("sex"), "differs between this animal's events", "sex")
}

studyEndDay <- function(studyEnd, timeRole) {
  if (is.null(studyEnd)) return(Inf)
  if (timeRole == "age") refuse("`studyEnd` needs a log with dates. Give living animals an \"alive\" event instead.")
  day <- if (inherits(studyEnd, c("Date", "POSIXt"))) clockDays(studyEnd) else parseDates(as.character(studyEnd), NULL)
  checkArgument(studyEnd, length(day) == 1 && !is.na(day), "one date, such as \"2020-12-31\"", "studyEnd")
  day
}

eventFates <- function(lives, studyEnd) {
  alive <- (lives$alive == lives$latest) %in% TRUE | lives$latest >= studyEnd
  fate <- ifelse(!is.na(lives$emigrated), "dispersed", ifelse(!is.na(lives$died), "dead",
                                                              ifelse(alive, "alive", "missing")))
  if (!any(fate == "alive") && is.infinite(studyEnd)) {
    note("No animal counts as alive: each without a death or emigration went missing when last seen. If some were ",
         "alive when the study ended, give `studyEnd`.")
  }
  fate
}

withAnimalColumns <- function(records, columns, animal) {
  for (name in setdiff(names(columns), c("id", "sex", "firstAge", "lastAge", "fate", "immigrant"))) {
    values <- columns[[name]]
    single <- perAnimal(values, animal, !is.na(values))
    if (!is.atomic(values) || any(values != single[animal], na.rm = TRUE)) {
      note(ticked(name), " was left out, because it changes between an animal's events.")
    } else {
      records[[name]] <- single
    }
  }
  records
}

dropContradicted <- function(records, problems, animal) {
  if (length(problems) == 0) return(records)
  dropped <- unique(animal[unlist(lapply(problems, `[[`, "rows"))])
  caution("Dropped ", counted(length(dropped), "animal"), " whose events contradict each other: ",
          listed(quoted(records$id[dropped])), ". The attribute `problems` says why.")
  structure(data.frame(records[-dropped, ], row.names = NULL, check.names = FALSE), problems = problemTable(problems))
}

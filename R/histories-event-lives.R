# From events in order to spells of life.

# Sorts the log, turns moves between study groups into sightings, and numbers the spells.
inSpells <- function(log, timesAreAges) {
  sameDay <- c("born", "immigrated", "firstSeen", "seen", "alive", "lastSeen", "emigrated", "died")
  log <- takeRows(log, order(log$animal, log$time, match(log$event, sameDay)))
  day <- cumsum(c(TRUE, diff(log$animal) != 0 | diff(if (timesAreAges) log$time else floor(log$time)) != 0))
  inAnimal <- function(flags) {
    counts <- cumsum(flags)
    counts - (counts - flags)[match(log$animal, log$animal)]
  }
  present <- inAnimal(log$event != "born")
  # One that comes and goes on the only day it is seen is a visitor, unless it died here.
  visitor <- present[match(day, day)] <= 1 & day == perAnimal(day, log$animal, TRUE)[log$animal] &
    !day %in% day[log$event == "died"]
  moved <- day %in% intersect(day[log$event == "emigrated"], day[log$event == "immigrated"]) & !visitor
  log$event[moved & log$event %in% c("emigrated", "immigrated")] <- "moved"
  arrives <- log$event == "immigrated" & present > 1
  returns <- arrives & c("", log$event)[seq_len(nrow(log))] %in% c("emigrated", "lastSeen")
  log$event[(arrives & !returns) | log$event == "moved"] <- "seen"
  log$spell <- cumsum(!duplicated(log$animal) | returns)
  log
}

firstKnown <- function(...) Reduce(function(first, second) ifelse(is.na(first), second, first), list(...))

# A value for each spell. `known` is what a table of animals says.
summariseEvents <- function(log, known, timesAreAges) {
  earliest <- function(events, unit = log$spell) perAnimal(log$time, unit, log$event %in% events, -log$time)
  lives <- lapply(stats::setNames(nm = names(eventSpellings)), earliest)
  lives$animal <- log$animal[!duplicated(log$spell)]
  lives$born <- firstKnown(earliest("born", log$animal), known[["birth"]] %||% NA)[lives$animal]
  lives$entry <- firstKnown(lives$immigrated, lives$firstSeen, if (timesAreAges) earliest("born") else lives$born,
                            earliest(names(eventSpellings)))
  if (timesAreAges) lives$born[] <- 0
  widths <- firstKnown(perAnimal(log$width, log$animal, log$event == "born"), known[["birthWidth"]] %||% NA, 0)
  lives$bornWidth <- ifelse(is.na(lives$born), Inf, widths[lives$animal])
  lives$born <- firstKnown(lives$born, lives$entry[match(lives$animal, lives$animal)])
  lives$death <- earliest("died", log$animal)[lives$animal]
  lives$latest <- perAnimal(log$time, log$spell, TRUE)
  lives$exit <- firstKnown(lives$emigrated, lives$died, lives$latest)
  lives$alive <- perAnimal(log$time, log$spell, log$event == "alive")
  sex <- perAnimal(log$sex, log$animal, !is.na(log$sex))
  if (!is.null(known$sex)) sex <- firstKnown(known$sex, replace(sex, sex %in% "all", NA))
  lives$sex <- as.character(sex[lives$animal])
  lives
}

logContradictions <- function(log, lives, read) {
  of <- function(name) lives[[name]][log$spell]
  add <- function(rows, problem, role = "event", remedy = "Correct or remove one of this animal's events.") {
    read$log$add(sort(log$row[which(rows)]), read$name(role), problem, remedy)
  }
  for (event in c("born", "died", "emigrated")) {
    add(log$event == event & log$time != of(event), paste0("is a second \"", event, "\" at another time"))
  }
  add(log$time < of("born") & is.finite(of("bornWidth")), "comes before the birth")
  add(log$time > of("death"), "comes after the death")
  add(log$time > of("emigrated") & log$event != "died", "comes after the emigration")
  add(log$time > of("lastSeen") & !log$event %in% c("died", "emigrated"), "comes after the last sighting")
  add(log$time < of("entry") & !log$event %in% c("born", "firstSeen"), "comes before the animal entered the study")
  add(log$sex != of("sex") & log$sex != "all", "differs between this animal's events", "sex")
}

# `window` is NULL where times are ages. The attribute `outside` lists the records that lie outside it.
eventRecords <- function(lives, ids, window) {
  fate <- ifelse((lives$alive == lives$latest) %in% TRUE, "alive", "missing")
  fate[!is.na(lives$died)] <- "dead"
  fate[!is.na(lives$emigrated)] <- "dispersed"
  spells <- list(birth = lives$born, entry = lives$entry, exit = lives$exit, fate = fate)
  if (!is.null(window)) {
    atBirth <- is.na(lives$immigrated) & is.na(lives$firstSeen)
    spells$entry[atBirth] <- pmax(spells$entry[atBirth], window$start)
    if (is.infinite(window$start)) cautionOnLateStart(spells)
    spells <- withinStudy(spells, window)
  }
  if (!any(spells$fate == "alive") && any(spells$fate == "missing") && !is.finite(window$end %||% Inf)) {
    note("No animal counts as alive: each without a death or emigration went missing when last seen. If some were ",
         "alive when the study ended, give `studyEnd`.")
  }
  age <- function(time) (time - lives$born) / (window$unit %||% 1)
  records <- data.frame(id = ids[lives$animal], sex = lives$sex, firstAge = age(spells$entry),
                        lastAge = age(spells$exit),
                        fate = spells$fate, immigrant = !is.na(lives$immigrated), likelyDispersed = FALSE)
  fromBirth <- spells$entry == lives$born & is.finite(lives$bornWidth)
  latest <- pmin(lives$born + lives$bornWidth / 2,
                 ifelse(fromBirth, Inf, lives$entry[match(lives$animal, lives$animal)]))
  bounds <- birthBounds(lives$born, lives$born - lives$bornWidth / 2, latest, fromBirth, window$unit %||% 1)
  extra <- c(bounds, if (!is.null(window)) birthColumns(lives$born, window$unit))
  structure(replace(records, names(extra), extra), outside = spells$outside)
}

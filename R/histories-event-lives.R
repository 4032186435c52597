# From events in order to spells of life.

# Sorts the log, turns moves between study groups into sightings, and numbers the spells.
inSpells <- function(log, timesAreAges) {
  sameDay <- c("born", "immigrated", "firstSeen", "seen", "alive", "lastSeen", "emigrated", "died")
  # Within its year or month, a birth comes before the other events and an ending after them.
  side <- (log$event %in% c("lastSeen", "emigrated", "died")) - (log$event == "born")
  side[log$event == "emigrated" & log$animal %in% log$animal[log$event == "immigrated"]] <- 0
  log <- takeRows(log, order(log$animal, log$time + side * pmax(log$width / 2 - 0.25, 0), match(log$event, sameDay)))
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
  widthAt <- function(time) firstKnown(perAnimal(log$width, log$spell, log$time == time[log$spell]), 0)
  lives[c("entryWidth", "exitWidth")] <- lapply(lives[c("entry", "exit")], widthAt)
  lives$saidMissing <- seq_along(lives$animal) %in% log$spell[log$saidMissing]
  lives$within <- perAnimal(log$within, log$spell, !is.na(log$within))
  # Only an animal's first spell can have begun before the study.
  lives$origins <- lapply(stats::setNames(nm = intersect(originRoles, c(names(log), names(known)))), function(role) {
    !duplicated(lives$animal) & lives$animal %in% c(log$animal[log[[role]]], which(known[[role]] %||% FALSE))
  })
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
  # Two periods are out of order only if they do not overlap.
  isAfter <- function(gap, width) {
    gap > (log$width + width) / 2 + ifelse(log$width > 0 & width > 0, -calendarSlack, pmin(log$width + width, 1))
  }
  add(isAfter(of("born") - log$time, of("bornWidth")), "comes before the birth")
  add(isAfter(log$time - of("death"), of("exitWidth")), "comes after the death")
  add(isAfter(log$time - of("emigrated"), of("exitWidth")) & log$event != "died", "comes after the emigration")
  add(isAfter(log$time - of("lastSeen"), of("exitWidth")) & !log$event %in% c("died", "emigrated"),
      "comes after the last sighting")
  add(isAfter(of("entry") - log$time, of("entryWidth")) & !log$event %in% c("born", "firstSeen"),
      "comes before the animal entered the study")
  checkOrigins(lives$origins, !is.na(lives$immigrated), read, log$row[!duplicated(log$spell)])
  add(log$sex != of("sex") & log$sex != "all", "differs between this animal's events", "sex")
}

# `window` is NULL where times are ages. The attribute `outside` lists the records that lie outside it.
eventRecords <- function(lives, ids, window) {
  fate <- ifelse((lives$alive == lives$latest) %in% TRUE, "alive", "missing")
  fate[!is.na(lives$died)] <- "dead"
  fate[!is.na(lives$emigrated)] <- "dispersed"
  immigrant <- !is.na(lives$immigrated)
  ages <- if (is.null(window)) {
    list(first = lives$entry, last = lives$exit, fate = fate, extra = lossColumn(lives$within))
  } else {
    datedSpells(lives, fate, window)
  }
  if (!any(ages$fate == "alive") && any(ages$fate == "missing") && !is.finite(window$end %||% Inf)) {
    note("No animal counts as alive: each without a death or emigration went missing when last seen. If some were ",
         "alive when the study ended, give `studyEnd`.")
  }
  records <- data.frame(id = ids[lives$animal], sex = lives$sex, firstAge = ages$first, lastAge = ages$last,
                        fate = ages$fate, immigrant = immigrant, likelyDispersed = FALSE)
  extra <- c(withEarlierArrivals(lives$origins, ages$movedIn, ages$outside), ages$extra)
  structure(replace(records, names(extra), extra), outside = ages$outside)
}

datedSpells <- function(lives, fate, window) {
  isKnown <- is.finite(lives$bornWidth)
  birth <- endingBy(structure(lives$born, width = ifelse(isKnown, lives$bornWidth, 0)), window$end)
  entry <- endingBy(structure(lives$entry, width = lives$entryWidth), window$end)
  atBirth <- is.na(lives$immigrated) & is.na(lives$firstSeen)
  spells <- list(
    birth = ifelse(isKnown, birth, entry[match(lives$animal, lives$animal)]), exit = lives$exit, fate = fate,
    earliest = as.vector(birth - ifelse(isKnown, widthOf(birth) / 2, Inf)),
    latest = as.vector(birth + widthOf(birth) / 2), exitWidth = lives$exitWidth, within = lives$within,
    entry = ifelse(atBirth, pmax(ifelse(isKnown, birth, entry), window$start), entry), animal = lives$animal,
    saidMissing = lives$saidMissing
  )
  spells <- enteredAtStart(spells, ifelse(atBirth, 0, widthOf(entry) / 2), !is.na(lives$immigrated), window)
  spells$fromBirth <- spells$entry == spells$birth & isKnown
  seenBy <- ifelse(spells$fromBirth | (atBirth & isKnown), Inf, entry + isKnown * widthOf(entry) / 2)
  spells$latest <- pmin(spells$latest, seenBy[match(lives$animal, lives$animal)])
  # Animals of unknown birth enter when first seen, so they say nothing of when the study began.
  if (is.infinite(window$start)) cautionOnLateStart(lapply(spells, `[`, isKnown))
  c(agesOfLives(spells, window), spells["movedIn"])
}

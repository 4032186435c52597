# A log with a row for each capture or sighting. It means the same to every reader.

captureEvents <- list(
  alive = c("1", "captured", "capture", "recaptured", "recapture", "seen", "live", "marked", "released", "new", "recap",
            "resighted", "ringed", "banded", "tagged", "retrap"),
  dead = c("died", "death", "found dead", "recovered", "recovery"),
  unseen = c("0", "not seen", "not found", "not detected", "missed")
)

logAliases <- function() {
  c(rolesFor("id"), list(occasion = c(roleAliases$occasion, "date", "captureDate"), event = c("fate", "status"),
                         detected = c("seen", "observed", "sighted", "encountered")))
}

logRoles <- c("id", "occasion", "event", "detected")

# `isStrict` takes a column named like an event for one, even if none of its values is known.
locateCaptureColumns <- function(table, aliases, columns, codes = NULL, isStrict = FALSE) {
  where <- locateColumns(table, aliases, columns, repeatedIds = TRUE)
  holds <- function(role, known) {
    role %in% c(names(columns), names(codes)) || known(plainCode(unique(table[[where[[role]]]])))
  }
  words <- setdiff(c(names(captureEvents), unlist(captureEvents)), 0:1)
  if ("event" %in% names(where) && !holds("event", function(codes) {
    !isAnimalsFate(table, where) && (isStrict || any(codes %in% words))
  })) {
    where <- where[names(where) != "event"]
  }
  where <- withoutOtherDetected(table, where, c(names(columns), names(codes)))
  if (all(c("id", "occasion") %in% names(where)) && !"occasion" %in% names(columns)) withSessions(table, where) else
    where
}

# A column such as `seen` says whether the animal was met only if it holds yes and no, or counts.
withoutOtherDetected <- function(table, where, settled) {
  if (!"detected" %in% setdiff(names(where), settled)) return(where)
  codes <- plainCode(unique(table[[where[["detected"]]]]))
  if (all(codes %in% c(NA, blankSpellings, unlist(yesNoSpellings), 2:99))) where else where[names(where) != "detected"]
}

wasMet <- function(read) read$codes("detected", Map(c, yesNoSpellings, list(2:99, NULL))) %in% "TRUE"

# A `fate` or `status` that is the same in all of an animal's rows is not what happened at each.
isAnimalsFate <- function(table, where) {
  if (!"id" %in% names(where) || plainName(names(table)[where[["event"]]]) == "event") return(FALSE)
  animals <- countDistinct(table[where["id"]])
  animals < nrow(table) && countDistinct(table[where[c("id", "event")]]) == animals
}

countDistinct <- function(columns) length(distinctRows(lapply(columns, function(x) match(x, x)))$first)

# Where occasions lie within sessions, survival runs between the sessions, which then take the role of the occasion.
withSessions <- function(table, where) {
  at <- setdiff(match(c("session", "primary", "year", "season"), plainName(names(table))), c(NA, where))
  count <- function(...) countDistinct(table[c(...)])
  session <- Find(function(column) {
    nested <- count(column, where[["occasion"]]) > count(where[["occasion"]]) ||
      (plainName(names(table)[column]) %in% c("session", "primary") && count(where[["occasion"]]) > count(column))
    nested && count(column, where[["id"]]) > count(where[["id"]])
  }, at)
  # Seasons lie within years, and not years within seasons.
  if (is.null(session) || (plainName(names(table)[where[["occasion"]]]) == "year" &&
                             count(session, where[["occasion"]]) > count(session))) {
    return(where)
  }
  note(ticked(names(table)[where[["occasion"]]]), " counts within each ", ticked(names(table)[session]),
       ", so survival runs between those sessions. To use it all the same, say columns = c(occasion = ",
       quoted(names(table)[where[["occasion"]]]), ").")
  c(replace(where, "occasion", session), secondary = where[["occasion"]])
}

# Each row's `time` and `event`, whether the animal was `removed` then, and its `days` if the log has dates.
readCaptureLog <- function(read, codes, dateFormat) {
  read$log$add(which(is.na(read$ids)), read$name("id"), "is empty", "Give every row its animal's id.")
  log <- readOccasions(read, codes$occasion, dateFormat)
  log$animal <- animalNumbers(read$ids)
  cautionOnLogIds(read, log$animal)
  log$event <- readCaptureEvents(read, log$animal)
  log <- withRemovals(log, read)
  if (length(blocking(read$log$all())) == 0) cautionOnLog(log, read)
  log
}

readCaptureEvents <- function(read, animal) {
  event <- rep("alive", length(animal))
  if (read$has("event")) {
    isFlag <- isNamedForDeath(read$name("event"))
    flags <- list(alive = yesNoSpellings[["FALSE"]], dead = yesNoSpellings[["TRUE"]], unseen = character())
    event <- read$codes("event", if (isFlag) flags else captureEvents)
    if (isFlag) event[blankCodes(event)] <- "alive"
    read$log$add(blankCodes(event), read$name("event"), "is empty", "Say whether the animal was alive or dead.")
    if (!isFlag && !"event" %in% read$recoded) queryNumberedEvents(event, animal, read)
  }
  if (read$has("detected")) event[!wasMet(read) & event %in% "alive"] <- "unseen"
  as.vector(event)
}

# A 1 that only ever ends an animal's rows is more likely a death than a capture.
queryNumberedEvents <- function(event, animal, read) {
  if (!all(plainCode(unique(read$column("event"))) %in% c("0", "1")) ||
        length(unique(animal[event %in% "alive"])) > 0.9 * length(unique(animal)) ||
        anyDuplicated(animal[event %in% "alive"])) {
    return(invisible())
  }
  read$log$add(which(event %in% "alive"), read$name("event"), "is never 1 for some animals, and never twice for any",
               paste0("If 1 is a death, say ", codesArgument("event", c("0" = "alive", "1" = "dead")), ". If it is a ",
                      "capture, give \"unseen\" and \"alive\" there."))
}

# secr marks an animal that died at a capture with a minus sign on that occasion.
withRemovals <- function(log, read) {
  role <- if (read$has("secondary")) "secondary" else "occasion"
  numbers <- if (role == "occasion") log$time else read$column(role)
  log$removed <- logical(length(log$time))
  if (!is.numeric(numbers) || !any(numbers < 0, na.rm = TRUE) || any(numbers == 0, na.rm = TRUE)) return(log)
  time <- if (role == "occasion") abs(log$time) else log$time
  isLast <- time == perAnimal(time, log$animal, !is.na(time), time)[log$animal]
  negative <- which(numbers < 0)
  read$log$add(negative[!isLast[negative] %in% TRUE], read$name(role),
               "has a minus sign, which marks a death at capture, and the animal was caught later",
               "Correct it, or number the occasions from 0 or more.")
  log$removed[negative] <- TRUE
  replace(log, "time", list(time))
}

# The rows of animals with no fault, or an error.
soundRows <- function(log, read, faulty) {
  if (faulty == "stop") reportProblems(read$log$all(), "faulty = \"drop\" leaves those animals out.")
  if (faulty == "stop") return(list(rows = seq_along(log$time)))
  rows <- list2DF(list(id = read$ids, row = seq_along(log$time), fate = log$event))
  kept <- dropFaulty(rows, read$log$all(), "whose rows are faulty", function(at) which(log$animal %in% log$animal[at]))
  list(rows = kept$row, problems = attr(kept, "problems"))
}

# The times of the surveys, and for each death the time of the last survey that the animal lived to. `usual` is
# taken for `deaths`, with a warning, where nothing shows it.
surveysAndDeaths <- function(log, deaths, usual, surveys = NULL) {
  checkArgument(deaths, is.null(deaths) || (isText(deaths) && deaths %in% c("after", "before")),
                "\"after\" or \"before\"", "deaths")
  times <- sort(unique(c(log$time[log$event != "dead"], surveys)))
  dead <- which(log$event == "dead")
  if (length(times) > 1000) refuse("The log has over 1,000 occasions. Group its rows into surveys.")
  if (length(dead) == 0 || length(times) == 0) return(list(times = times, dead = dead, after = numeric()))
  step <- if (length(times) > 1) min(diff(times)) else 1
  live <- which(log$event == "alive")
  metAt <- function(time) {
    key <- function(rows, time) log$animal[rows] * 1001 + match(signif(time, 12), signif(times, 12))
    key(dead, time) %in% key(live, log$time[live])
  }
  time <- log$time[dead]
  onSurvey <- time %in% times
  isBefore <- if (!is.null(deaths)) {
    deaths == "before"
  } else if (!is.null(log$days) && !anyNA(log$days[c(dead, live)])) {
    middles <- tapply(log$days[live], factor(match(log$time[live], times), seq_along(times)), stats::median)
    (log$days[dead] < middles[match(time, times)]) %in% TRUE
  } else {
    diedBeforeSurveys(metAt(time)[onSurvey], metAt(time - step)[(time - step) %in% times], usual)
  }
  list(times = times, dead = dead, after = time - step * (isBefore & !metAt(time)))
}

# Animals that die after their year's survey are met in that year as often as the living are.
diedBeforeSurveys <- function(metThen, metBefore, usual) {
  if (length(metThen) == 0) return(FALSE)
  ask <- function(taken) {
    caution("The log does not show whether a death came before or after the survey of its year. It was taken to be ",
            taken, ". Say deaths = \"after\" or deaths = \"before\", or give each row's `date`.")
  }
  # The year before holds more markings, at which an animal is met for certain.
  rate <- sum(metBefore) / (length(metBefore) + 1) / 2
  isRare <- stats::pbinom(sum(metThen), length(metThen), rate) < 0.001
  if (any(metThen)) {
    if (isRare) ask("after, though few of the dead were met in that year")
    return(FALSE)
  }
  if (!isRare) {
    ask(usual)
    return(usual == "before")
  }
  note("None of the dead was met in the year of its death, so each died before that year's survey. If not, say ",
       "deaths = \"after\".")
  TRUE
}

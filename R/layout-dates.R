# Life histories with dates: a birth, and a death, a last sighting or an exit with its status.

dateRoles <- c("birthDate", "minBirthDate", "maxBirthDate", "entryDate", "departDate", "deathDate", "minDeathDate",
               "maxDeathDate")

datesLayout <- list(
  name = "dates",
  roles = function(table) c(datedRoles(table, dateRoles), rolesFor("fate", "ageError"), chosenEndings(table)),
  fits = function(table, where) {
    any(c("birthDate", "minBirthDate") %in% names(where)) &&
      any(c("departDate", "deathDate", "maxDeathDate") %in% names(where))
  },
  read = function(table, read, origins, options) {
    requireDateColumns(table, read$where, options)
    window <- studyWindow(options)
    dates <- readDates(read, Filter(read$has, c(dateRoles, names(endingFates))), options$dateFormat)
    begun <- intersect(c("birthDate", "entryDate"), names(dates))
    dates[begun] <- lapply(dates[begun], endingBy, window$end)
    exits <- departures(dates, read, window)
    born <- withSharedBirths(birthDates(dates, read, window$unit), dates$entryDate, exits, read$ids)
    lives <- c(withEntries(born, dates, read, origins, window), exits,
               list(animal = read$ids, within = readDepartWithin(read)))
    bounds <- cautionOnBirthBrackets(read, lives$birth, options$dateFormat)
    endings <- cautionOnUnusedEndings(read, lives, c("deathDate", names(endingFates)), options$dateFormat, bounds)
    if (!read$has("entryDate") && is.infinite(window$start)) {
      adviseOnEntry(table, c(read$where, match(c(bounds, endings), names(table))), lives, options$dateFormat)
    }
    if (!read$has("fate")) cautionOnCodes(table, read$where, "fate", fateSpellings)
    c(agesOfLives(lives, window), lives["movedIn"], list(statedFate = lives$fate, queried = endings))
  }
)

requireDateColumns <- function(table, where, options) {
  if (hasRecaptureLayout(table)) {
    refuse("This is BaSTA's recapture layout, with a column of sightings for each year. Read it with readSightings() ",
           "or asSightings(), or give it to fitDispersal() as it is.")
  }
  bounded <- all(c("minBirthDate", "maxBirthDate") %in% names(where))
  hasDeaths <- any(c("deathDate", "maxDeathDate") %in% names(where))
  requireColumns(table, where, c(if (!bounded) "birthDate", if (!hasDeaths) "departDate"))
  if (!"entryDate" %in% names(where) && "firstAge" %in% names(locateColumns(table, rolesFor("firstAge")))) {
    requireColumns(table, where, "entryDate")
  }
  if (!hasDeaths && !"fate" %in% names(where) && is.null(options$studyEnd)) {
    requireColumns(table, where, "fate", paste(
      " If the table has only last sightings, give `studyEnd` and `missingAfter`, as in studyEnd = \"2020-12-31\",",
      "missingAfter = 1."
    ))
  }
}

withEntries <- function(lives, dates, read, origins, window) {
  entry <- dates$entryDate %||% rep(NA_real_, length(lives$birth))
  half <- (attr(entry, "width") %||% 0) / 2
  empty <- isEmpty(entry)
  wasThere <- (origins$arrivedEarlier %||% FALSE) & is.finite(window$start)
  logEmptyEntries(empty, read, "entryDate", origins$immigrant & !wasThere,
                  if (is.finite(window$start)) "birth, or from `studyStart`" else "birth")
  lives$entry <- replace(as.vector(entry), empty, pmax(lives$birth[empty], window$start))
  lives <- enteredAtStart(lives, half, origins$immigrant & !empty, window)
  atBirth <- lives$entry == lives$birth
  lives$fromBirth <- atBirth & (lives$isCoarse | empty)
  # An animal that was first seen in the year of its birth was born by then.
  seenLater <- which(lives$isCoarse & !atBirth & !empty & entry + half < lives$latest)
  if (length(seenLater) > 0) {
    animal <- sameBirths(read$ids, lives$birth)
    seenBy <- perAnimal(as.vector(entry + half), animal, seq_along(entry) %in% seenLater, -entry)[animal]
    lives$latest <- pmin(lives$latest, seenBy, na.rm = TRUE)
  }
  lives
}

# The death dates, where a pair of bounds is one period. An open bound is the last sighting, or the study's end.
deathPeriods <- function(dates, read, window) {
  none <- rep(NA_real_, length(dates[[1]]))
  death <- dates$deathDate %||% none
  if (!read$has("minDeathDate") && !read$has("maxDeathDate")) return(death)
  edge <- function(role, side) as.vector((dates[[role]] %||% none) + side * widthOf(dates[[role]] %||% none) / 2)
  opens <- firstKnown(edge("minDeathDate", -1), edge("deathDate", -1), edge("departDate", -1))
  closes <- firstKnown(edge("maxDeathDate", 1), edge("deathDate", 1), pmax(window$end, opens))
  bounded <- !is.na(edge("minDeathDate", 0)) | !is.na(edge("maxDeathDate", 0))
  if (read$has("fate")) bounded <- bounded & !readFates(read$unlogged(), TRUE) %in% "alive"
  read$log$add(which(bounded & !is.finite(opens + closes)), read$name("maxDeathDate"),
               paste("or", ticked(read$name("minDeathDate")), "is empty"), "Give both bounds, or neither.")
  read$log$add(which(bounded & opens > closes), read$name("minDeathDate"), "is after the latest date of death",
               "Correct or swap them.")
  width <- ifelse(is.finite(opens + closes), pmax(closes - opens, 0), NaN)
  structure(ifelse(bounded, opens + width / 2, death), width = ifelse(bounded & !is.na(width), width, widthOf(death)),
            bounded = bounded)
}

# Each animal's `exit` and `fate`. A death date means death; a blank departure means alive when the study ends.
departures <- function(dates, read, window) {
  death <- deathPeriods(dates, read, window)
  bounded <- attr(death, "bounded") %||% FALSE
  exit <- dates$departDate %||% rep(NA_real_, length(death))
  width <- widthOf(exit)
  died <- !isEmpty(death)
  fate <- if (read$has("fate")) readFates(read, mayBeEmpty = died) else ifelse(isEmpty(exit), "alive", "missing")
  if (read$has("fate")) {
    read$log$add(which(died & !bounded & fate %in% "missing"), read$name("deathDate"), "is filled for a missing animal",
                 "It was read as missing, at its last sighting if it has one.", blocks = FALSE)
    # An animal that was shipped or left may have died later, somewhere else.
    died <- died & (fate %in% c(NA, "dead") | isEmpty(exit) | bounded)
    read$log$add(which(died & fate %in% "alive"), read$name("deathDate"), "is filled for a living animal",
                 "Correct one of them.")
  }
  cautionOnSightingsAfterDeath(read, exit, death, died & !bounded)
  exit[died] <- death[died]
  width[died] <- widthOf(death)[died]
  fate[died & (is.na(fate) | !read$has("fate"))] <- "dead"
  ends <- withStatedEndings(list(exit = exit, exitWidth = width, fate = fate, isStated = logical(length(exit))), dates)
  exit <- ends$exit
  fate <- ends$fate
  open <- which(isEmpty(exit))
  name <- read$name(if (read$has("departDate")) "departDate" else "deathDate")
  read$log$add(open[!fate[open] %in% c("alive", NA)], name, "is empty, though the animal is no longer alive here",
               "Give the date on which it was last seen.")
  open <- open[fate[open] %in% "alive"]
  queryOpenEndings(read, open, "fate", name)
  if (length(open) > 0 && is.infinite(window$end)) askForStudyEnd(name, length(open), exit)
  exit[open] <- window$end
  if (!read$has("fate") && is.infinite(window$end) && any(fate == "missing" & !ends$isStated)) {
    caution("No animal counts as alive: each without a death date went missing when last seen. If some were alive ",
            "when the study ended, give `studyEnd` and `missingAfter`.")
  }
  list(exit = as.vector(exit), fate = fate, exitWidth = replace(ends$exitWidth, open, 0),
       saidMissing = (read$has("fate") | ends$isStated) & fate %in% "missing")
}

askForStudyEnd <- function(name, blanks, exits) {
  latest <- if (any(!is.na(exits))) format(as.Date(max(exits, na.rm = TRUE), "1970-01-01"))
  refuse(ticked(name), " is empty for ", counted(blanks, "animal"), ", which then count as alive until the study ",
         "ended. Say when that was, as in studyEnd = ", quoted(latest %||% "2020-12-31"),
         if (!is.null(latest)) " (the latest departure in the table)", ".")
}

adviseOnEntry <- function(table, where, lives, dateFormat) {
  if (length(cautionOnNearMisses(table, where, list(entryDate = "first|entr|arriv"))) > 0) return(invisible())
  cautionOnUnusedEntry(table, where, "entryDate", lives$birth, lives$exit, function(values) {
    if (inherits(values, c("Date", "POSIXt"))) clockDays(values) else parseDates(as.character(values), dateFormat)
  })
  cautionOnLateStart(lives)
}

# The stated `birth`, and the `earliest` and `latest`. With no date at all, an animal was born by its entry.
birthDates <- function(dates, read, unit) {
  none <- rep(NA_real_, length(dates[[1]]))
  date <- function(role) as.vector(dates[[role]] %||% none)
  half <- function(role) (attr(dates[[role]], "width") %||% 0) / 2
  stated <- date("birthDate")
  earliest <- date("minBirthDate") - half("minBirthDate")
  latest <- date("maxBirthDate") + half("maxBirthDate")
  reversed <- (earliest > latest) %in% TRUE
  read$log$add(which(reversed), read$name("minBirthDate"), "is after the latest birth date", "Correct or swap them.")
  read$log$add(which(!reversed & (stated + half("birthDate") < earliest | stated - half("birthDate") > latest)),
               read$name("birthDate"), "lies outside the earliest and the latest birth date",
               "The bounds were widened to hold it.", blocks = FALSE)
  unstated <- isEmpty(stated)
  given <- list(earliest = !is.na(earliest), latest = !is.na(latest))
  earliest[!given$earliest] <- ifelse(unstated, -Inf, stated - half("birthDate"))[!given$earliest]
  latest[!given$latest] <- ifelse(unstated, date("entryDate"), stated + half("birthDate"))[!given$latest]
  middle <- ifelse(given$earliest & given$latest, (date("minBirthDate") + date("maxBirthDate")) / 2,
                   ifelse(given$earliest, (earliest + latest) / 2, pmin(latest, date("entryDate"), na.rm = TRUE)))
  unplaced <- unstated & isEmpty(date("entryDate")) & !(given$earliest & given$latest)
  read$log$add(which(unplaced), read$name("birthDate"), "is empty, and there is no entry date",
               "Give the date on which the animal was first seen, or an estimate of its birth.")
  stated[unstated] <- replace(middle, unplaced, NA)[unstated]
  error <- (readAgeBounds(read, length(stated))$ageAbove %||% 0) * unit
  list(birth = stated, earliest = pmin(earliest, stated - error), latest = pmax(latest, stated + error),
       isCoarse = !given$latest & half("birthDate") > 0 & error == 0,
       isBlank = unstated & !given$earliest & !given$latest)
}

# A spell with a blank birth takes that of its animal: the one that is stated, or else its first entry. Rows of one id
# that overlap or follow a death may be different animals, and keep their own.
withSharedBirths <- function(born, entry, exits, ids) {
  if (is.null(entry) || !any(born$isBlank)) return(born)
  rows <- list2DF(list(id = ids, firstAge = as.vector(entry), lastAge = exits$exit - exits$exitWidth / 2))
  rows$firstAge[is.na(entry)] <- born$birth[is.na(entry)]
  spells <- spellsOf(rows)
  if (is.null(spells)) return(born)
  apart <- rows$firstAge[spells$row] < rows$lastAge[spells$previous] | exits$fate[spells$previous] == "dead"
  source <- perAnimal(seq_along(ids), spells$animal, TRUE, order(order(!born$isBlank, -rows$firstAge)))[spells$animal]
  shared <- which(born$isBlank & !spells$animal %in% spells$animal[spells$row[which(apart)]])
  lapply(born, function(values) replace(values, shared, rep_len(values, length(ids))[source[shared]]))
}

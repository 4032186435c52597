# Life histories with dates: a birth, and a death, a last sighting or an exit with its status.

dateRoles <- c("birthDate", "minBirthDate", "maxBirthDate", "entryDate", "departDate", "deathDate")

datesLayout <- list(
  name = "dates",
  roles = function(table) c(datedRoles(table, dateRoles), rolesFor("fate", "ageError")),
  fits = function(table, where) {
    any(c("birthDate", "minBirthDate") %in% names(where)) && any(c("departDate", "deathDate") %in% names(where))
  },
  read = function(table, read, immigrant, options) {
    requireDateColumns(table, read$where, options)
    dates <- readDates(read, Filter(read$has, dateRoles), options$dateFormat)
    born <- birthDates(dates, read)
    window <- studyWindow(options)
    lives <- c(list(birth = born$stated, entry = entryDates(dates, born$stated, read, immigrant, window)),
               departures(dates, read, window))
    lives <- orderedWithinYears(lives, dates)
    if (!read$has("entryDate") && is.infinite(window$start)) adviseOnEntry(table, read$where, lives, options$dateFormat)
    if (!read$has("fate")) cautionOnCodes(table, read$where, "fate", fateSpellings)
    lives <- withinStudy(lives, window)
    age <- function(date) replace((date - lives$birth) / window$unit, is.na(date + lives$birth), NaN)
    list(first = age(lives$entry), last = age(lives$exit), fate = lives$fate, outside = lives$outside,
         extra = c(datedBounds(born, lives, dates, read, window$unit), birthColumns(lives$birth, window$unit)))
  }
)

requireDateColumns <- function(table, where, options) {
  if (hasRecaptureLayout(table)) {
    refuse("This is BaSTA's recapture layout, with a column of sightings for each year. Read it with readSightings() ",
           "or asSightings(), or give it to fitDispersal() as it is.")
  }
  bounded <- all(c("minBirthDate", "maxBirthDate") %in% names(where))
  requireColumns(table, where, c(if (!bounded) "birthDate", if (!"deathDate" %in% names(where)) "departDate"))
  if (!"entryDate" %in% names(where) && "firstAge" %in% names(locateColumns(table, rolesFor("firstAge")))) {
    requireColumns(table, where, "entryDate")
  }
  if (!any(c("fate", "deathDate") %in% names(where)) && is.null(options$studyEnd)) {
    requireColumns(table, where, "fate", paste(
      " If the table has only last sightings, give `studyEnd` and `missingAfter`, as in studyEnd = \"2020-12-31\",",
      "missingAfter = 1."
    ))
  }
}

entryDates <- function(dates, birth, read, immigrant, window) {
  entry <- dates$entryDate %||% rep(NA_real_, length(birth))
  empty <- isEmpty(entry)
  logEmptyEntries(empty, read, "entryDate", immigrant,
                  if (is.finite(window$start)) "birth, or from `studyStart`" else "birth")
  ifelse(empty, pmax(birth, window$start), entry)
}

# Each animal's `exit` and `fate`. A death date means death; a blank departure means alive when the study ends.
departures <- function(dates, read, window) {
  exit <- dates$departDate %||% rep(NA_real_, length(dates$deathDate))
  died <- if (read$has("deathDate")) !isEmpty(dates$deathDate) else logical(length(exit))
  fate <- if (read$has("fate")) readFates(read, mayBeEmpty = died) else ifelse(isEmpty(exit), "alive", "missing")
  if (read$has("fate")) {
    read$log$add(which(died & fate %in% "missing"), read$name("deathDate"), "is filled for a missing animal",
                 "It was read as missing, at its last sighting if it has one.", blocks = FALSE)
    # An animal that was shipped or left may have died later, somewhere else.
    died <- died & (fate %in% c(NA, "dead") | isEmpty(exit))
    read$log$add(which(died & fate %in% "alive"), read$name("deathDate"), "is filled for a living animal",
                 "Correct one of them.")
  }
  exit[died] <- dates$deathDate[died]
  fate[died & (is.na(fate) | !read$has("fate"))] <- "dead"
  open <- which(isEmpty(exit))
  name <- read$name(if (read$has("departDate")) "departDate" else "deathDate")
  read$log$add(open[!fate[open] %in% c("alive", NA)], name, "is empty, though the animal is no longer alive here",
               "Give the date on which it was last seen.")
  open <- open[fate[open] %in% "alive"]
  if (length(open) > 0 && is.infinite(window$end)) askForStudyEnd(name, length(open), exit)
  exit[open] <- window$end
  if (!read$has("fate") && is.infinite(window$end) && any(fate == "missing")) {
    caution("No animal counts as alive: each without a death date went missing when last seen. If some were alive ",
            "when the study ended, give `studyEnd` and `missingAfter`.")
  }
  widths <- lapply(dates[c("departDate", "deathDate")], function(date) attr(date, "width") %||% numeric(length(exit)))
  list(exit = exit, fate = fate, exitWidth = replace(ifelse(died, widths[[2]], widths[[1]]), open, 0))
}

askForStudyEnd <- function(name, blanks, exits) {
  latest <- if (any(!is.na(exits))) format(as.Date(max(exits, na.rm = TRUE), "1970-01-01"))
  refuse(ticked(name), " is empty for ", counted(blanks, "animal"), ", which then count as alive until the study ",
         "ended. Say when that was, as in studyEnd = ", quoted(latest %||% "2020-12-31"),
         if (!is.null(latest)) " (the latest departure in the table)", ".")
}

# The middles of years or months can put a life's dates out of order, or give it no length.
orderedWithinYears <- function(lives, dates) {
  birthWidth <- attr(dates$birthDate, "width") %||% 0
  fromBirth <- lives$entry == lives$birth
  following <- ifelse(fromBirth, lives$exit, pmin(lives$entry, lives$exit))
  opens <- lives$birth - birthWidth / 2
  early <- which(following <= lives$birth & following >= opens & birthWidth > 0 & lives$exitWidth == 0)
  lives$birth[early] <- ((opens + following) / 2)[early]
  lives$entry[early] <- ifelse(fromBirth, lives$birth, lives$entry)[early]
  closes <- lives$exit + lives$exitWidth / 2
  short <- which(lives$exitWidth > 0 & lives$exit <= lives$entry & closes > lives$entry)
  # Two times that are spread evenly over one year lie a third of it apart on average.
  lives$exit[short] <- (lives$entry +
                          ifelse(lives$exit == lives$entry, lives$exitWidth / 3, (closes - lives$entry) / 2))[short]
  lives
}

adviseOnEntry <- function(table, where, lives, dateFormat) {
  if (length(cautionOnNearMisses(table, where, list(entryDate = "first|entr|arriv"))) > 0) return(invisible())
  cautionOnUnusedEntry(table, where, "entryDate", lives$birth, lives$exit, function(values) {
    if (inherits(values, c("Date", "POSIXt"))) clockDays(values) else parseDates(as.character(values), dateFormat)
  })
  cautionOnLateStart(lives)
}

# The `stated` birth, and the `earliest` and `latest`. With no date at all, an animal was born by its entry.
birthDates <- function(dates, read) {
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
  list(stated = stated, earliest = earliest, latest = latest, isCoarse = !given$latest & half("birthDate") > 0)
}

datedBounds <- function(born, lives, dates, read, unit) {
  atBirth <- lives$entry == lives$birth
  # An animal that was first seen in the year of its birth was born by then.
  seenLater <- which(born$isCoarse & !atBirth)
  born$latest[seenLater] <- pmin(born$latest, lives$entry + (attr(dates$entryDate, "width") %||% 0) / 2)[seenLater]
  error <- (readAgeBounds(read, length(atBirth))$ageAbove %||% 0) * unit
  birthBounds(lives$birth, pmin(born$earliest, lives$birth - error), pmax(born$latest, lives$birth + error),
              atBirth & (born$isCoarse | isEmpty(dates$entryDate %||% NA)), unit)
}

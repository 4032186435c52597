# Which column takes which role, for every reader. A layout (layout-*.R) names the roles that it wants.

dateNames <- function(events) {
  c(outer(events, c("Date", "", "Day", "Dt", "Year", "Yr"), paste0),
    outer(c("dateOf", "date", "yearOf", "year"), events, paste0))
}

boundNames <- function(sides, events) {
  dates <- c(outer(events, c("", "Date", "Year"), paste0))
  c(outer(sides, dates, paste0), outer(dates, sides, paste0))
}

# Each role's other names. Case, spaces and punctuation do not count, and an earlier name beats a later one.
roleAliases <- list(
  id = c("animalId", "individualId", "individual", "animal", "indiv"), sex = "gender",
  firstAge = c("entryAge", "ageAtEntry", "ageFirst", "ageFirstSeen", "ageAtFirstSighting", "ageIn"),
  lastAge = c("exitAge", "departAge", "ageAtExit", "ageLast", "ageLastSeen", "ageAtLastSighting", "ageOut"),
  fate = c("departType", "departureType", "status", "event", "outcome", "dead", "died", "death"),
  immigrant = c("isImmigrant", "immigrated"), entryType = character(), likelyDispersed = character(),
  freq = character(), ageBelow = character(), ageAbove = character(), ageError = character(), fromBirth = character(),
  departWithin = character(), arrivedEarlier = character(), originUnknown = character(),
  birthDate = c("dateOfBirth", "dob", "birth", "born", dateNames(c("birth", "born", "hatch", "hatching")), "yob"),
  minBirthDate = boundNames(c("min", "earliest"), c("birth", "dob")),
  maxBirthDate = boundNames(c("max", "latest"), c("birth", "dob")),
  minDeathDate = boundNames(c("min", "earliest"), c("death", "depart")),
  maxDeathDate = boundNames(c("max", "latest"), c("death", "depart")),
  entryDate = c("dateOfEntry", "firstSeen", "dateFirstSeen", "firstSeenDate", "firstDate",
                dateNames(c(paste0("first", c("Seen", "Sight", "Sighting", "Obs", "Observed", "Recorded", "Capture")),
                            "entry", "start")), "deployOnDate", "deployOnTimestamp"),
  departDate = c("departureDate", "exitDate", "lastSeen", "dateLastSeen", "lastSeenDate", "lastDate",
                 dateNames(c(paste0("last", c("Seen", "Sight", "Sighting", "Obs", "Observed", "Recorded", "Alive")),
                             "departure", "exit", "end", "stop")), "deployOffDate", "deployOffTimestamp"),
  deathDate = c(dateNames(c("death", "died", "mortality", "mort")), "dod", "yod"),
  event = c("eventType", "type", "eventCode", "code"), date = "eventDate", age = character(),
  cause = c("causeOfDeath", "deathCause", "mortalityCause", "mortCause", "cod", "animalMortalityType", "fate",
            "outcome", "deploymentEndType"),
  ch = c("history", "captureHistory", "encounterHistory"), initialAge = character(),
  occasion = c("primary", "year", "session", "season", "survey"), x = "easting", y = "northing",
  trap = c("detector", "trapId"),
  longitude = c("lon", "long", "lng", "decimalLongitude", "decimalLon", "locationLong"),
  latitude = c("lat", "decimalLatitude", "decimalLat", "locationLat")
)

rolesFor <- function(...) roleAliases[c(...)]

# Names such as `start` and `death` take a role of dates only if they hold dates, or nothing.
datedRoles <- function(table, roles) {
  vague <- which(plainName(names(table)) %in% plainName(unlist(roleAliases[roles])) &
                   !grepl("date|do[bd]|seen", plainName(names(table))))
  undated <- names(table)[vague[!vapply(table[vague], looksLikeDates, TRUE)]]
  lapply(roleAliases[roles], function(names) names[!plainName(names) %in% plainName(undated)])
}

plainName <- function(names) {
  if (!any(grepl("[^A-Za-z0-9]", names, perl = TRUE, useBytes = TRUE))) return(tolower(as.character(names)))
  withoutUnit <- sub("(?<=\\w)\\s*[([][^][()]*[])]\\W*$", "", validText(names), perl = TRUE)
  tolower(gsub("[^[:alnum:]]", "", withoutUnit))
}

validText <- function(text) withLettersRestored(declaredText(as.character(text)))

# `columns` maps our names to the user's. The other way round is taken too, where it cannot be mistaken. NA says
# that no column has that role.
checkColumnMap <- function(columns, aliases) {
  if (is.null(columns)) return(character())
  columns <- unlist(columns)
  if (length(columns) == 0) return(character())
  if (all(is.na(columns))) mode(columns) <- "character"
  checkArgument(columns, is.character(columns) && !is.null(names(columns)),
                "named text, such as c(id = \"Ring\")", "columns")
  if (!any(names(columns) %in% names(aliases)) && all(columns %in% names(aliases))) {
    columns <- stats::setNames(names(columns), columns)
  }
  unknown <- setdiff(names(columns), names(aliases))
  if (length(unknown) > 0) {
    refuse("`columns` names ", listed(ticked(unknown)), ". It can name ", listed(ticked(names(aliases)), Inf), ".")
  }
  columns
}

allNames <- function(aliases, columns, roles = names(aliases)) {
  unname(c(roles, unlist(aliases[roles]), columns[names(columns) %in% roles & !is.na(columns)]))
}

# The position in `table` of each column that `aliases` names and the table has. `repeatedIds` is for a table with
# several rows for each animal.
locateColumns <- function(table, aliases, columns = character(), repeatedIds = FALSE) {
  plain <- plainName(names(table))
  where <- vapply(columns[!is.na(columns)], columnNamed, 1L, table)
  for (role in setdiff(names(aliases), names(columns))) {
    plain[where] <- NA
    if (all(is.na(plain))) break
    occurring <- intersect(plainName(c(role, aliases[[role]])), plain)
    if (role == "id" && repeatedIds) {
      # There `id` may number the rows, and another column the animals.
      occurring <- occurring[order(!vapply(table[match(occurring, plain)], anyDuplicated, 1L) > 0)]
    }
    if (length(occurring) > 0) where[[role]] <- onlyColumn(which(plain == occurring[1]), table, role)
  }
  if ("id" %in% setdiff(names(aliases), c(names(where), names(columns)))) {
    where <- c(idByValues(table, where, repeatedIds), where)
  }
  where
}

columnNamed <- function(name, table) {
  found <- which(if (name %in% names(table)) names(table) == name else plainName(names(table)) == plainName(name))
  if (length(found) == 0) refuse("`columns` names ", ticked(name), ", which is not there. ", columnsFound(table))
  onlyColumn(found, table, name)
}

# A column such as Otter.ID or ring. In a table of animals its values are distinct; among events, it has the most values
# of those that repeat.
idByValues <- function(table, where, repeatedIds) {
  candidates <- setdiff(which(isNamedLikeId(names(table))), where)
  distinct <- vapply(table[candidates], function(values) {
    isLabel <- is.character(values) || is.factor(values) ||
      (is.numeric(values) && all(values == round(values), na.rm = TRUE))
    if (isLabel && NCOL(values) == 1 && mean(is.na(values)) < 0.5) length(unique(values)) +
      max(sum(is.na(values)) - 1, 0) else 0
  }, 1)
  usable <- if (repeatedIds) distinct > 0 & distinct < nrow(table) else distinct == nrow(table)
  if (any(usable)) c(id = candidates[usable][which.max(distinct[usable])])
}

isNamedLikeId <- function(names) {
  others <- paste0("mother|mum|mom|dam|father|dad|sire|parent|group|site|plot|trap|nest|species|observer|record|row|",
                   "event|spring|lipid")
  grepl("(id|ring|tag|name|band)(no|nr|number)?$", plainName(names)) & !grepl(others, plainName(names))
}

# No argument is ignored: every role in `columns` and `codes` must have been used.
cautionOnUnusedArguments <- function(columns, codes, used, layout) {
  unused <- list(columns = setdiff(names(columns)[!is.na(columns)], used), codes = setdiff(names(codes), used))
  for (argument in names(unused)[lengths(unused) > 0]) {
    caution(ticked(argument), " names ", listed(ticked(unused[[argument]])), ", and this table (", layout, ") has no ",
            "column in that role, so that was not used. Check ", if (argument == "codes") "`columns`" else "the layout",
            ", or leave it out.")
  }
}

onlyColumn <- function(found, table, role) {
  if (length(found) > 1) {
    refuse("Columns ", listed(found), " (", listed(ticked(names(table)[found])), ") could each be ", ticked(role),
           ". Rename or remove all but one.")
  }
  found
}

columnsFound <- function(table) {
  paste0("The table has ", if (ncol(table) == 0) "no columns" else listed(quoted(names(table)), 15), ".")
}

requireColumns <- function(table, where, roles, hint = NULL) {
  absent <- setdiff(roles, names(where))
  if (length(absent) > 0) {
    refuse("There is no column for ", listed(ticked(absent)), ". ", otherColumns(table, where), " Rename one, or map ",
           "it as in columns = c(", paste0(absent, " = \"its name\"", collapse = ", "), ").", hint)
  }
  if (nrow(table) == 0) refuse("The table has a header but no rows. Check that it was saved with its data.")
}

otherColumns <- function(table, where) {
  spare <- Filter(is.atomic, spareColumns(table, where))
  if (length(spare) == 0 || nrow(table) == 0) return(columnsFound(table))
  examples <- vapply(spare, function(values) quoted(stats::na.omit(as.character(utils::head(values, 100)))[1]), "")
  paste0("The columns without a role are ", listed(paste0(quoted(names(spare)), " (such as ", examples, ")"), 20), ".")
}

# The one note on what was understood. `quiet` is NA in a fit, which says nothing of a table that was clean already.
noteReading <- function(layout, table, where, counts, quiet, isClean = TRUE) {
  renamed <- names(where) != names(table)[where]
  if (isTRUE(quiet) || (is.na(quiet) && isClean && !any(renamed) && is.null(attr(table, "lines")))) return(invisible())
  roles <- ifelse(renamed, paste(ticked(names(table)[where]), "as", names(where)), names(where))
  note("Read ", counted(nrow(table), "row"), " (", layout, ")",
       if (length(where) > 0) paste(", with", listed(roles, Inf)), ": ", counts, ".")
}

countsOf <- function(values, levels, freq = NULL) {
  level <- match(values, levels)
  counts <- if (is.null(freq)) tabulate(level, length(levels)) else sumsBy(freq, level, length(levels))
  listed(paste(number(counts[counts > 0]), levels[counts > 0]), 12)
}

# Runs a fit's own reading. A message that asks for an argument which only the reader has says where to give it.
viaReader <- function(reader, code) {
  arguments <- paste0("dateFormat|decimalMark|studyEnd|studyStart|missingAfter|`encoding`|`sheet`|`groups`|`traps`|",
                      "faulty =|\\bformat\\b|markedAtBirth =|`occasions`|unsurveyed =|reportedUntil =|deaths =")
  redirect <- function(signal, restart = NULL) {
    function(condition) {
      if (!grepl(arguments, conditionMessage(condition))) return()
      signal(trimws(conditionMessage(condition)), " Give that to ", reader, ", and fit its result.")
      invokeRestart(restart)
    }
  }
  withCallingHandlers(code, deadOrGoneError = redirect(refuse), deadOrGoneWarning = redirect(caution, "muffleWarning"),
                      deadOrGoneNote = redirect(note, "muffleMessage"))
}

# Our columns, then the table's other columns as covariates.
withOtherColumns <- function(ours, table, used) {
  others <- as.list(table)[setdiff(seq_along(table), used)]
  # A fit reads the result again, and would give such a column the role that the user has denied it.
  denied <- names(which(is.na(attr(table, "columns"))))
  taken <- plainName(names(others)) %in% plainName(c(setdiff(denied, logRoles), if ("freq" %in% denied) "frequency"))
  names(others)[taken] <- paste0(names(others)[taken], ".unused")
  columns <- c(ours, others)
  names(columns) <- make.unique(names(columns))
  structure(columns, class = "data.frame", row.names = .set_row_names(nrow(table)))
}

# The positions that are used up. A column that was only guessed to be the id comes along under its own name too.
usedColumns <- function(table, where, columns = character()) {
  guessed <- names(where) == "id" & !"id" %in% names(columns) &
    !plainName(names(table)[where]) %in% plainName(c("id", roleAliases$id))
  where[!guessed & names(where) != "entryType"]
}

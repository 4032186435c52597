# The table of animals that goes with a log of events.

# The `sex`, `birth`, `death` and `covariates` of each id. A date of death has no place in a log of ages.
readAnimals <- function(animals, ids, columns, codes, dateFormat, decimalMark, isDated) {
  if (is.null(animals)) return(list())
  aliases <- rolesFor("id", "sex", "birthDate", originRoles)
  table <- tableFrom(animals, allNames(aliases, columns), allNames(aliases, columns, "id"), decimalMark = decimalMark)
  if (isDated) aliases <- c(aliases, datedRoles(table, "deathDate"))
  where <- locateColumns(table, aliases, columns[names(columns) %in% names(aliases) & columns %in% names(table)])
  if (!"id" %in% names(where)) refuse("`animals` has no column `id`. ", columnsFound(table), " Rename one.")
  read <- columnReader(table, where, decimalMark, codes)
  read$log$add(which(duplicated(read$ids)), read$name("id"), "is repeated in `animals`",
               "Keep one row for each animal.")
  at <- match(as.character(ids), as.character(read$ids))
  if (anyNA(at)) caution("`animals` has no row for ", listed(quoted(ids[is.na(at)])), ". Add them, or check the ids.")
  if (length(at[!is.na(at)]) < nrow(table)) {
    note("Left out ", counted(nrow(table) - sum(!is.na(at)), "animal"), " with no event.")
  }
  roles <- Filter(read$has, c("birthDate", "deathDate"))
  dates <- if (length(roles) > 0) readDates(read, roles, dateFormat)
  birth <- dates[["birthDate"]]
  death <- dates[["deathDate"]]
  known <- list(sex = if (read$has("sex")) readSex(read, nrow(table))[at], birth = birth[at],
                birthWidth = attr(birth, "width")[at], read = read, rows = at,
                death = if (!is.null(death)) structure(death[at], width = widthOf(death)[at]),
                covariates = lapply(spareColumns(table, where), rowsOf, at))
  known <- c(known, lapply(readOrigins(read, nrow(table)), `[`, at))
  reportProblems(read$log$all())
  known
}

# A death that only the table of animals has becomes an event. Messages place it at the animal's first row.
withKnownDeaths <- function(log, known, ids) {
  if (length(known) == 0) return(log)
  isDeath <- log$event == "died"
  logged <- structure(perAnimal(log$time, log$animal, isDeath), width = perAnimal(log$width, log$animal, isDeath))
  death <- known[["death"]] %||% rep(NA_real_, length(ids))
  differing <- which(!datesAgree(death, logged))
  if (length(differing) > 0) {
    caution("`animals` has another date of death than the log for id ", listed(quoted(ids[differing]), 3), ". The ",
            "log's was used. Correct one of them.")
  }
  ended <- !is.na(logged) | !is.na(death) | seq_along(ids) %in% log$animal[log$event == "emigrated"]
  cautionOnDeathWords(known$read, function(rows) rows %in% known$rows[!ended],
                      function(name, values) "Give each death a row in the log.")
  new <- which(!is.na(death) & is.na(logged))
  if (length(new) == 0) return(log)
  deaths <- takeRows(log, match(new, log$animal))
  deaths[c("event", "time", "width", "within", "saidMissing")] <-
    list("died", death[new], widthOf(death)[new], NA_real_, FALSE)
  rbind(log, deaths)
}

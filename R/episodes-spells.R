# Cuts each record's follow-up into spells in which no covariate changes. Follow-up runs along stated ages, or for
# sightings along occasions.

# A `table` with a row for each spell, the `record` that it belongs to, and where it starts: `at`.
episodeSpells <- function(episodes, table, everyone, formulas, study) {
  if (is.null(episodes)) return(NULL)
  tables <- readEpisodes(episodes, everyone, all.vars(formulas[["hazard"]]))
  variables <- unique(unlist(lapply(tables, function(each) names(each$values))))
  for (part in setdiff(names(formulas), "hazard")) {
    misplaced <- setdiff(intersect(all.vars(formulas[[part]]), variables), names(table))
    if (length(misplaced) > 0) {
      refuse(ticked(misplaced[1]),
             " comes from `episodes`, which only the formula for `hazard` can use. Move it there.")
    }
  }
  steps <- lapply(tables, episodeSteps, table, followUp(table, study), study[["survey"]])
  gather <- function(name) unlist(lapply(steps, `[[`, name))
  ordered <- order(gather("record"), gather("at"), method = "radix")
  spells <- list(record = gather("record")[ordered], at = gather("at")[ordered])
  source <- rep(seq_along(steps), vapply(steps, function(each) length(each$row), 1L))[ordered]
  # Each table's latest row holds at every step of the others.
  values <- unlist(lapply(seq_along(steps), function(k) {
    latest <- pmax(cummax(seq_along(source) * (source == k)), 1)
    as.list(takeRows(tables[[k]]$values, replace(gather("row")[ordered][latest], source[latest] != k, 1L)))
  }), recursive = FALSE)[variables]
  kept <- which(c(diff(spells$record) != 0 | diff(spells$at) > 0, TRUE))
  differs <- function(column) c(TRUE, column[kept][-1] != column[kept][-length(kept)])
  kept <- kept[Reduce(`|`, lapply(c(list(spells$record), flatColumns(values)), differs))]
  rows <- takeRows(table[intersect(c("id", "sex", names(study$groups), all.vars(formulas$hazard)), names(table))],
                   spells$record[kept])
  rows[variables] <- lapply(values, rowsOf, kept)
  list(table = rows, record = spells$record[kept], at = spells$at[kept], variables = variables)
}

# The span that episodes must cover, and the `earliest` point from which they are used if they cover it.
followUp <- function(table, study) {
  if (!isSighted(study)) {
    from <- ifelse(hasUncertainAge(table), table$firstAge, pmax(table$firstAge, study$settings$startAge))
    return(list(from = from, to = table$lastAge, earliest = from, slack = 1e-9 * study$settings$timeScale))
  }
  last <- length(study$survey$times) - 1
  to <- firstKnown(table$fateTime, ifelse(table$fate == "alive", table$lastSeen - 1, last))
  # A value holds for the whole interval that starts under it.
  list(from = pmin(table$entry, last) + 1e-6, to = pmax(to, pmin(table$entry, last)) + 2e-6,
       earliest = rep(1 + 1e-6, nrow(table)), slack = 1e-9)
}

# How a table's times become follow-up: time = origin + unit * follow-up, with an origin for each record.
episodeClock <- function(episodes, table, survey) {
  clock <- episodes$clock
  if (is.null(survey) && clock == "fromAge") {
    return(list(origin = numeric(nrow(table)), unit = 1, start = episodes$start, end = episodes$end))
  }
  year <- daysInUnit[["years"]]
  if (!is.null(survey)) {
    if (clock == "fromAge" && any(hasUncertainAge(table))) {
      refuse(ticked(episodes$label), " has `fromAge`, and the birth of ",
             listed(quoted(table$id[hasUncertainAge(table)])), " is not known. Use `year`.")
    }
    times <- switch(clock, year = list(episodes$start, episodes$start + survey$step),
                    fromDate = lapply(episodes[c("start", "end")], decimalYears), episodes[c("start", "end")])
    origin <- if (clock == "fromAge") -survey$step * table$minBirth else rep(survey$times[1] - survey$step, nrow(table))
    return(list(origin = origin, unit = survey$step, start = times[[1]], end = times[[2]]))
  }
  births <- birthDays(table, episodes$label)
  opening <- function(years) {
    if (births$isDecimal) (years - 1970) * year else as.double(as.Date(paste0(years, "-01-01"), "%Y-%m-%d"))
  }
  list(origin = births$days, unit = daysInUnit[[table[["ageUnit"]][1] %||% "years"]], isDated = TRUE,
       start = if (clock == "year") opening(episodes$start) else episodes$start,
       end = if (clock == "year") opening(episodes$start + 1) else episodes$end)
}

decimalYears <- function(days) {
  clock <- as.POSIXlt(as.Date(days, "1970-01-01"))
  1900 + clock$year + clock$yday / 366
}

birthDays <- function(table, label) {
  where <- locateColumns(table, rolesFor("birthDate"))
  if (length(where) == 0) {
    refuse(ticked(label),
           " goes by date, which needs each animal's date of birth. Add a column `birthDate` to the data, or use ",
           "`fromAge`.")
  }
  read <- columnReader(table, c(where, id = match("id", names(table))))
  isDecimal <- is.numeric(read$column("birthDate")) && areYears(stats::na.omit(read$column("birthDate")))
  days <- if (isDecimal) (read$column("birthDate") - 1970) * daysInUnit[["years"]] else
    as.vector(readDates(read, "birthDate", NULL)$birthDate)
  read$log$add(whichEmpty(days), read$name("birthDate"), "is empty",
               "Episodes by date need it: give the date at which the stated age is 0.")
  reportProblems(read$log$all())
  list(days = days, isDecimal = isDecimal)
}

# For one table: each `record`'s `row`s, and where each starts to hold.
episodeSteps <- function(episodes, table, span, survey) {
  clock <- episodeClock(episodes, table, survey)
  rows <- sortedEpisodes(episodes, clock, table, span$slack * clock$unit)
  timeOf <- function(at) clock$origin + clock$unit * at
  slack <- span$slack * clock$unit
  rowAt <- function(time) {
    ordered <- order(c(rows$key, rows$keyOfRecord), c(rows$start, time), method = "radix")
    cumsum(ordered <= length(rows$key))[order(ordered)][-seq_along(rows$key)]
  }
  first <- rowAt(timeOf(span$from) + slack)
  last <- pmax(rowAt(timeOf(span$to) - slack), first)
  checkCover(episodes, clock, rows, table,
             list(first = first, last = last, from = timeOf(span$from), to = timeOf(span$to), slack = slack))
  first <- pmax(rowAt(timeOf(span$earliest) + slack), match(rows$keyOfRecord, rows$key))
  checkCells(5 * sum(as.double(last - first + 1)), "The episodes", "Use fewer, longer ones.")
  record <- rep(seq_along(first), last - first + 1)
  row <- sequence(last - first + 1, first)
  at <- (rows$start[row] - clock$origin[record]) / clock$unit
  list(record = record, row = rows$source[row],
       at = ifelse(row == first[record], -Inf, if (is.null(survey)) at else ceiling(at - 1e-6)))
}

# The rows in order of `key` and `start`, each with its `end`. They must not overlap.
sortedEpisodes <- function(episodes, clock, table, slack) {
  keyOfRecord <- matchRows(table, episodes$keys)
  key <- matchRows(episodes$keys, episodes$keys)
  source <- order(key, clock$start, method = "radix")
  rows <- list(source = source, key = key[source], start = clock$start[source],
               keyOfRecord = replace(keyOfRecord, is.na(keyOfRecord), 0L))
  following <- ifelse(c(diff(rows$key) == 0, FALSE), c(rows$start[-1], Inf), Inf)
  rows$end <- firstKnown(rep_len(clock$end, length(source))[source], following)
  # A last day may be written as the day before the next row starts.
  if (episodes$clock == "fromDate") rows$end <- pmax(rows$end, pmin(following,
                                                                    rows$end + if (isTRUE(clock$isDated)) 1 else 0.004))
  overlapping <- which(following == rows$start | rows$end > following + slack)
  episodes$read$log$add(sort(source[unique(c(overlapping, overlapping + 1))]), episodes$read$name(episodes$clock),
                        "starts a row that overlaps another",
                        "Keep one row for each span of time.")
  reportEpisodes(episodes)
  rows
}

checkCover <- function(episodes, clock, rows, table, span) {
  hasStart <- (c(NA, rows$key)[span$first + 1] == rows$keyOfRecord) %in% TRUE
  gapAfter <- c(rows$start[-1] > rows$end[-length(rows$end)] + span$slack, FALSE)
  nextGap <- c(which(gapAfter), Inf)[findInterval(span$first - 1, which(gapAfter)) + 1]
  stops <- pmax(pmin(nextGap, span$last), 1)
  faulty <- which(!hasStart | nextGap < span$last | rows$end[stops] < span$to - span$slack)
  if (length(faulty) == 0) return(invisible())
  resumes <- ifelse(hasStart, stops, span$first)[faulty] + 1
  gap <- cbind(ifelse(hasStart, pmax(rows$end[stops], span$from), span$from)[faulty],
               pmin(span$to[faulty],
                    ifelse((rows$key[resumes] == rows$keyOfRecord[faulty]) %in% TRUE, rows$start[resumes], Inf)))
  shown <- if (isTRUE(clock$isDated)) format(as.Date(as.vector(gap), "1970-01-01")) else
    paste0(if (episodes$clock == "fromAge") "age ", as.character(signif(gap, 5)))
  spans <- paste0("id ", quoted(table$id[faulty]), " from ", shown[seq_along(faulty)], " to ",
                  shown[-seq_along(faulty)])
  refuse(ticked(episodes$label), " leaves a gap in the follow-up of ", listed(spans), ". Add rows that cover it.")
}

# Gives each record its first spell's pattern, and points it to its run of the study's `changes`.
withChanges <- function(study, spells, pattern) {
  isFirst <- !duplicated(spells$record)
  counts <- tabulate(spells$record[!isFirst], nrow(study$records))
  study$records[c("pattern", "changeCount", "firstChange")] <- list(pattern[isFirst], counts,
                                                                    cumsum(counts) - counts + 1L)
  replace(study, "changes",
          list(list(at = spells$at[!isFirst], pattern = pattern[!isFirst], variables = spells$variables)))
}

# The records without the changes that come before a later start age.
changesFromStart <- function(records, changes, startAge) {
  record <- rep(seq_len(nrow(records)), records$changeCount)
  early <- changes$at[sequence(records$changeCount, records$firstChange)] <= startAge &
    !hasUncertainAge(records)[record]
  passed <- tabulate(record[early], nrow(records))
  records$pattern[passed > 0] <- changes$pattern[(records$firstChange + passed - 1)[passed > 0]]
  replace(records, c("changeCount", "firstChange"), list(records$changeCount - passed, records$firstChange + passed))
}

# A record for each spell, as the checks count them. `moved` is how far each record's ages lie from the stated ones.
splitAtChanges <- function(records, changes, moved) {
  records$origin <- records$firstAge
  if (is.null(changes)) return(records)
  record <- rep(seq_len(nrow(records)), records$changeCount + 1)
  change <- sequence(records$changeCount + 1, records$firstChange - 1)
  later <- duplicated(record)
  goesOn <- duplicated(record, fromLast = TRUE)
  spells <- takeRows(records, record)
  at <- pmin(pmax(changes$at[change[later]] + moved[record[later]], spells$firstAge[later]), spells$lastAge[later])
  spells[later, c("firstAge", "pattern", "arrived")] <- list(at, changes$pattern[change[later]], FALSE)
  spells[goesOn, c("lastAge", "fate", "departed")] <- list(at, "alive", FALSE)
  spells
}

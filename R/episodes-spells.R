# Cuts each record's follow-up into spells in which no covariate changes. Follow-up runs along stated ages, or for
# sightings along occasions.

# A `table` with a row for each spell, the `record` that it belongs to, and where it starts: `at`. A spell that `isPast`
# ends before the follow-up, and some of its variables may be `averaged`. The others have `weights`.
# `used` has the variables of all formulas that share the episodes.
episodeSpells <- function(episodes, table, everyone, formulas, study, used = unlist(lapply(formulas, all.vars))) {
  if (is.null(episodes)) return(NULL)
  named <- unlist(lapply(formulas, all.vars), use.names = FALSE)
  tables <- Filter(function(each) any(names(each$values) %in% named), readEpisodes(episodes, everyone, used))
  if (length(tables) == 0) return(NULL)
  variables <- unique(unlist(lapply(tables, function(each) names(each$values))))
  span <- followUp(study)
  steps <- lapply(tables, episodeSteps, table, span, study[["survey"]])
  gather <- function(name) unlist(lapply(steps, `[[`, name))
  ordered <- order(gather("record"), gather("at"), method = "radix")
  spells <- list(record = gather("record")[ordered], at = gather("at")[ordered])
  source <- rep(seq_along(steps), vapply(steps, function(each) length(each$row), 1L))[ordered]
  kept <- which(c(diff(spells$record) != 0 | diff(spells$at) > 0, TRUE))
  # Each table's latest row holds at every step of the others.
  rows <- lapply(seq_along(steps), function(k) {
    latest <- pmax(cummax(seq_along(source) * (source == k)), 1)[kept]
    replace(gather("row")[ordered][latest], source[latest] != k, 1L)
  })
  ofVariables <- function(of) unlist(Map(of, lapply(tables, `[[`, "values"), rows), recursive = FALSE)[variables]
  values <- ofVariables(function(values, rows) as.list(takeRows(withMeanRow(values), rows)))
  averaged <- ofVariables(function(values, rows) lapply(values, function(column) rows > nrow(values)))
  differs <- function(column) c(TRUE, column[-1] != column[-length(column)])
  isNew <- which(Reduce(`|`, lapply(c(list(spells$record[kept]), flatColumns(values), averaged), differs)))
  spells <- c(lapply(spells, `[`, kept[isNew]), list(variables = variables, averaged = lapply(averaged, `[`, isNew)))
  fixed <- intersect(c("id", "sex", names(study$groups), named), names(table))
  spells$table <- takeRows(table[fixed], spells$record)
  spells$table[variables] <- lapply(values, rowsOf, isNew)
  calendar <- unlist(lapply(Filter(isCalendar, tables), function(each) names(each$values)))
  spells <- withWatchedTimes(spells, span, study$records[["animal"]], calendar)
  own <- setdiff(variables, calendar)
  c(spells, list(span = span, unknownPast = variablesOfUnknownPast(spells, own, study),
                 stopsAtLoss = variablesStoppingAtLoss(spells, own, study)))
}

# The variables whose changes within the interval of a loss crowd into its start, as they do if only the living can
# change. Changes that go on regardless are spread about evenly.
variablesStoppingAtLoss <- function(spells, own, study) {
  record <- spells$record
  place <- (spells$at - study$records$lastAge[record]) / lossIntervals(study$records, study$settings)[record]
  Filter(function(name) {
    values <- spells$table[[name]]
    places <- place[which(c(FALSE, values[-1] != values[-length(values)]) & place > 0 & place < 1)]
    length(places) >= 10 && mean(places) < min(0.42, 0.5 - 0.5 / sqrt(length(places)))
  }, own)
}

isCalendar <- function(episodes) !"id" %in% names(episodes$keys) && episodes$clock != "fromAge"

# An animal counts once, spread over its follow-up. The calendar's means are over all the time at risk, since a mean
# over animals would lean to the years that cut lives short.
withWatchedTimes <- function(spells, span, animal, calendar) {
  record <- spells$record
  isLast <- !duplicated(record, fromLast = TRUE)
  end <- ifelse(isLast, span$until[record], c(spells$at[-1], 0))
  spells$isPast <- !isLast & end <= span$from[record] + span$slack
  watched <- which(!spells$isPast)
  time <- pmax(end - pmax(spells$at, span$from[record]), 0)[watched]
  spells$weights <- sharesOfAnimals(time, (animal %||% seq_along(span$from))[record[watched]])
  spells$calendarMeans <- lapply(Filter(is.numeric, spells$table[calendar]), function(values) {
    stats::weighted.mean(values[watched], time + span$slack)
  })
  spells
}

# The span `from` and `to` that episodes must cover, and the end of the time at risk: `until`.
followUp <- function(study) UseMethod("followUp")

#' @export
followUp.default <- function(study) {
  records <- study$records
  settings <- study$settings
  from <- ifelse(isShifted(records, settings), records$firstAge, pmax(records$firstAge, settings$startAge))
  within <- lossIntervals(records, settings)
  c(list(from = from, to = records$lastAge + within, until = records$lastAge + within, within = within,
         isIdle = FALSE, slack = 1e-9 * settings$timeScale), pastNeeded(study, from))
}

# How a table's times become follow-up: time = origin + unit * follow-up, with an origin for each record.
episodeClock <- function(episodes, table, survey) {
  clock <- episodes$clock
  if (is.null(survey) && clock == "fromAge") {
    return(list(origin = numeric(nrow(table)), unit = 1, start = episodes$start, end = episodes$end))
  }
  if (!is.null(survey)) {
    if (clock == "fromAge" && any(hasUncertainAge(table))) {
      refuse(ticked(episodes$label), " has `fromAge`, and the birth of ",
             listed(quoted(table$id[hasUncertainAge(table)])), " is not known. Use `year`.")
    }
    # Where surveys are years apart, a row may stand for all the years until the next.
    lasts <- min(diff(sort(unique(episodes$start))), max(1, survey$step))
    times <- switch(clock, year = list(episodes$start, episodes$start + lasts),
                    fromDate = lapply(episodes[c("start", "end")], decimalYears), episodes[c("start", "end")])
    origin <- if (clock == "fromAge") -survey$step * table$minBirth else rep(survey$times[1] - survey$step, nrow(table))
    return(list(origin = origin, unit = survey$step, start = times[[1]], end = times[[2]]))
  }
  births <- birthDays(table, episodes$label, ", or use `fromAge`")
  list(origin = births$days, unit = daysInAge(table), isDated = TRUE,
       start = if (clock == "year") yearOpenings(episodes$start, births$isDecimal) else episodes$start,
       end = if (clock == "year") yearOpenings(episodes$start + 1, births$isDecimal) else episodes$end)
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
  # A year of 365.25 days must not reach a day into a row that a whole calendar year leaves out.
  day <- if (isTRUE(clock$isDated)) 1.1 else 0
  rough <- day * (span$within * clock$unit > 20 * day)
  from <- timeOf(span$from) + rough
  to <- timeOf(span$to) - rough
  opening <- match(rows$keyOfRecord, rows$key)
  # An animal that enters on the last occasion is never at risk, so any of its rows will do.
  idle <- which(span$isIdle & !is.na(opening))
  from[idle] <- to[idle] <- pmax(from[idle], rows$start[opening[idle]])
  watched <- rowAt(from + slack)
  last <- pmax(rowAt(to - slack), watched)
  checkCover(episodes, clock, rows, table, list(first = watched, last = last, from = from, to = to, slack = slack))
  earliest <- pmin(timeOf(span$earliest) + day, from) + slack
  first <- pmax(rowAt(earliest), opening)
  checkCells(5 * sum(as.double(last - first + 1)), "The episodes", "Use fewer, longer ones.")
  record <- rep(seq_along(first), last - first + 1)
  row <- sequence(last - first + 1, first)
  at <- (rows$start[row] - clock$origin[record]) / clock$unit
  if (is.null(survey)) {
    # A change on the day of the last sighting must not seem to lie within the interval of the loss.
    onLast <- which(abs(at - table$lastAge[record]) <= span$slack + rough[record] / clock$unit / 2)
    at[onLast] <- table$lastAge[record[onLast]]
  }
  # Where life may reach back past the rows that are used, the table's mean holds before them.
  averages <- isCalendar(episodes) & span$averages & (rows$start[first] > earliest | span$isCut)
  list(record = c(which(averages), record), row = c(rep(nrow(episodes$values) + 1L, sum(averages)), rows$source[row]),
       at = c(rep(-Inf, sum(averages)),
              ifelse(row == first[record] & !averages[record], -Inf, if (is.null(survey)) at else ceiling(at - 1e-6))))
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

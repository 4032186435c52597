# From a log with a row for each capture to capture histories.

# `options` has the arguments of readEncounters() that concern a log.
historiesOfLog <- function(table, where, codes, options) {
  read <- columnReader(table, where, options$decimalMark, codes)
  log <- readCaptureLog(read, codes, options$dateFormat)
  sound <- soundRows(log, read, options$faulty)
  log <- lapply(log, `[`, sound$rows)
  surveys <- surveysAndDeaths(log, options$deaths, "before")
  times <- timesWithReports(surveys, options$reportedUntil)
  met <- which(log$event != "unseen")
  animal <- match(log$animal, unique(log$animal[met]))
  count <- length(unique(log$animal[met]))
  if (count == 0) refuse("No row of the log is a capture. Check `codes` and `columns`.")
  checkCells(as.double(count) * length(times) / 2, "The histories", "Group the captures into fewer surveys.")
  marks <- matrix(charToRaw("0"), length(times), count)
  marks[!times %in% surveys$times, ] <- charToRaw(".")
  marks[cbind(match(log$time, times), animal)[log$event == "alive", , drop = FALSE]] <- charToRaw("1")
  # A death is marked on the occasion after it.
  found <- cbind(findInterval(surveys$after + 1e-9, times) + 1, animal[surveys$dead])
  marks[found[found[, 1] <= length(times), , drop = FALSE]] <- charToRaw("2")
  ids <- read$ids[sound$rows][met]
  removed <- if (any(log$removed)) list(freq = ifelse(seq_len(count) %in% animal[log$removed], -1, 1))
  histories <- list2DF(c(list(ch = chOf(marks), id = unique(ids)), removed, surveysColumn(times, count)))
  others <- lapply(spareColumns(table, where), rowsOf, sound$rows[met])
  structure(withAnimalColumns(histories, others, animal[met], "captures"), problems = sound$problems,
            idsJudged = TRUE)
}

# As in sighting histories, deaths after the last survey count only as far as reports went on for all.
timesWithReports <- function(surveys, until) {
  times <- surveys$times
  if (length(times) == 0) return(times)
  step <- if (length(times) > 1) min(diff(times)) else 1
  times <- c(times, max(times) + step * seq_len(occasionsUntil(until, max(times), step)))
  late <- surveys$after[surveys$after >= max(times)]
  if (length(late) > 0) tellOfLateReports(late, length(surveys$after), max(times), step, "not seen again")
  times
}

occasionsUntil <- function(until, last, step) {
  if (is.null(until)) return(0)
  floor((checkNumber(until, last, last + 1000 * step, name = "reportedUntil") - last) / step + 1e-6)
}

tellOfLateReports <- function(late, reports, last, step, meaning) {
  tell <- if (length(late) >= 10 && length(late) > reports / 3) caution else note
  tell("The reported death or leaving of ", counted(length(late), "animal"), " came after the last occasion, ", last,
       ", and counts as ", meaning, ". If reports went on for all animals, say until when, as in reportedUntil = ",
       max(late) + step, ".")
}

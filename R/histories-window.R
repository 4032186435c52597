# The span of a study, in days since 1970, and what it does to the lives in it.

# `end` is the last day of the study, and `horizon` the last on which a disappearance could be told from being unseen.
studyWindow <- function(options) {
  unit <- daysInUnit[[options$unit]]
  wait <- options$missingAfter %||% 0
  wait <- if (inherits(wait, "difftime")) as.double(wait, units = "days") else
    checkNumber(wait, 0, name = "missingAfter") * unit
  window <- list(start = studyDay(options$studyStart, "studyStart", -1, options$dateFormat), unit = unit,
                 end = studyDay(options$studyEnd, "studyEnd", 1, options$dateFormat))
  if (wait > 0 && is.infinite(window$end)) refuse("`missingAfter` counts back from `studyEnd`. Give that too.")
  window$horizon <- window$end - wait
  if (window$start >= window$horizon) refuse("`studyStart` must come before `studyEnd` less `missingAfter`.")
  window
}

# A whole year means its first day for a start, and its last for an end.
studyDay <- function(date, name, side, dateFormat) {
  if (is.null(date)) return(side * Inf)
  if (inherits(date, c("Date", "POSIXt")) && length(date) == 1 && !is.na(date)) return(clockDays(date))
  day <- if (length(date) == 1) writtenDay(as.character(date), dateFormat) else NA
  checkArgument(date, day == day, "one date, such as \"2020-12-31\", or a year", name)
  as.vector(day + side * (attr(day, "width") %||% 0) / 2)
}

# An argument need not be spelt as the table's dates are.
writtenDay <- function(text, dateFormat) {
  parsed <- function(format) attempted(suppressMessages(parseDates(text, format)))
  day <- parsed(if (identical(dateFormat, "year")) "year")
  if (isTRUE(day == day)) day else parsed(dateFormat)
}

# An immigrant that arrived before the study enters at its start, and so does an older native whose entry is given only
# as the study's first year. `half` is half the width of each entry's period.
enteredAtStart <- function(lives, half, arrives, window) {
  if (is.infinite(window$start)) return(c(lives, list(movedIn = FALSE)))
  closes <- lives$entry + half
  start <- window$start + calendarSlack
  inFirst <- half > 0 & lives$entry - half <= start & closes > start
  lives$movedIn <- (arrives & !inFirst & lives$entry < window$start) %in% TRUE
  later <- which(inFirst & arrives & lives$entry != lives$birth)
  lives$entry[later] <- ((window$start + closes) / 2)[later]
  lives$entry[which(lives$movedIn | (inFirst & !arrives & lives$latest <= start))] <- window$start
  lives
}

# With no `studyEnd`, the last year of the table is the last of the study.
aliveToLastPeriod <- function(lives) {
  closes <- lives$exit + lives$exitWidth / 2
  last <- which(lives$fate == "alive" & lives$exitWidth > 0 & closes + calendarSlack >= max(closes, -Inf, na.rm = TRUE))
  if (length(last) == 0) return(lives)
  matters <- length(last) >= 10 && sum(lives$exitWidth[last]) / 2 > 0.02 * sum(lives$exit - lives$entry, na.rm = TRUE)
  (if (matters) caution else note)(
    "The last year or month of the table was taken to be watched to its end, for the ", counted(length(last), "animal"),
    " alive in it. Say when follow-up stopped, as in studyEnd = ",
    quoted(format(.Date(lives$exit[last[1]]), if (lives$exitWidth[last[1]] > 32) "%Y-12-31" else "%Y-%m")), "."
  )
  lives$exit[last] <- closes[last]
  lives$exitWidth[last] <- 0
  lives
}

# Stops every life at the horizon, and marks those that lie `outside` the study.
withinStudy <- function(lives, window) {
  if (is.infinite(window$end) && any(lives$exitWidth > 0)) lives <- aliveToLastPeriod(lives)
  if (is.infinite(window$start) && is.infinite(window$end)) return(lives)
  slack <- pmin(lives$exitWidth / 2, calendarSlack)
  closes <- lives$exit + lives$exitWidth / 2
  # An animal seen in the study's last year, on no stated day, is alive at its end, unless it is said to be lost then.
  isLost <- (lives$saidMissing %||% FALSE) & lives$exitWidth > 0 &
    (window$horizon == window$end | closes - slack <= window$horizon)
  seenLate <- lives$fate %in% c("alive", "missing") & !isLost & closes + slack >= window$horizon
  beyond <- which(seenLate | lives$exit - lives$exitWidth / 2 + slack > window$horizon)
  lives$fate[beyond] <- "alive"
  lives$exit[beyond] <- window$horizon
  lives$exitWidth[beyond] <- 0
  lives$outside <- which(lives$entry > window$horizon | (closes - slack < window$start & lives$entry >= window$start))
  if (length(lives$outside) > 0) {
    note("Left out ", counted(length(lives$outside), "record"), " that ended before the study began, or began after ",
         "its follow-up stopped.")
  }
  if (is.finite(window$end) && window$horizon == window$end) cautionOnLateLosses(lives, window$end)
  lives
}

cautionOnLateLosses <- function(lives, end) {
  lost <- lives$exit[which(lives$fate == "missing")]
  if (length(lost) < 3) return(invisible())
  span <- end - max(min(lives$entry, na.rm = TRUE),
                    end - 3 * stats::quantile(lives$exit - lives$birth, 0.95, na.rm = TRUE))
  timeAfter <- function(day) sum(pmax(lives$exit - pmax(lives$entry, day), 0), na.rm = TRUE)
  for (width in span * c(0.01, 0.04, 0.12)) {
    late <- sum(lost > end - width)
    share <- min(2 * timeAfter(end - width) / timeAfter(end - span), 1)
    if (isTRUE(stats::pbinom(late - 1, sum(lost > end - span), share, lower.tail = FALSE) < 0.001)) {
      return(caution(counted(late, "animal"), " went missing in the last ", number(ceiling(width)), " days of the ",
                     "study, far more than before. They may just not have been seen yet. Say how long an animal must ",
                     "go unseen to count as missing, in the unit of age, as in missingAfter = 1."))
    }
  }
}

# Animals born before anyone recorded deaths are the survivors of their cohorts, and were not at risk in the study.
cautionOnLateStart <- function(lives) {
  known <- !is.na(lives$birth + lives$exit)
  lost <- known & lives$fate %in% c("dead", "missing")
  if (sum(lost) < 5) return(invisible())
  first <- min((lives$exit - lives$exitWidth / 2)[lost])
  ages <- sort((lives$exit - lives$birth)[known])
  lostAt <- sort((lives$exit - lives$birth)[lost])
  cumulative <- c(0, cumsum(1 / (length(ages) - findInterval(lostAt, ages, left.open = TRUE))))
  unwatched <- (first - lives$birth)[known & lives$entry == lives$birth]
  if (sum(cumulative[findInterval(unwatched, lostAt) + 1]) < 7 && !any(unwatched > 0.75 * ages[length(ages)])) {
    return(invisible())
  }
  day <- format(.Date(first + 0.5 * any(lives$exitWidth[lost] > 0)))
  caution("Births go back ", format(round(max(unwatched) / 365.25, 1)), " years before the first recorded loss, on ",
          day, ", and every animal counts as followed from birth. If the study began later, mortality will come out ",
          "too low: give its start, as in studyStart = ", quoted(day), ".")
}

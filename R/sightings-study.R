# From sighting histories to the records that are fitted. Their times count occasions, from 1.

# The table of animals, with the `times` of its occasions and whether each was `surveyed`.
sightedAnimals <- function(data, by, options) {
  table <- viaReader(options$reader, convertSightings(data, columns = options$columns, codes = options$codes))
  times <- attr(table, "occasions")
  if ("likelyDispersed" %in% names(table)) table$likelyDispersed <- NULL
  by <- checkBy(by %||% character(), table[setdiff(names(table), setdiff(sightingColumns, "immigrant"))])
  for (name in by) {
    if (anyNA(table[[name]])) {
      refuse(ticked(name), " is empty for ", listed(quoted(table$id[is.na(table[[name]])])),
             ". Give each animal a group, or leave it out.")
    }
  }
  table$.row <- seq_len(nrow(table))
  table <- repeatedByFreq(table)
  step <- diff(range(times)) / (length(times) - 1)
  place <- function(time) round((time - times[1]) / step) + 1
  # Marking before the first survey or after the last adds occasions on which nobody looked.
  born <- place(table$minBirth[table$markedAtBirth])
  before <- 1 - min(1, born)
  after <- max(0, born - length(times))
  table$ch <- paste0(strrep(".", before), table$ch, strrep(".", after))
  for (name in c("minBirth", "maxBirth", "fateTime")) table[[name]] <- place(table[[name]]) + before
  table$likelyDispersed <- FALSE
  list(table = table, by = by, survey = list(
    step = step, times = times[1] + step * seq(-before, length(times) - 1 + after),
    surveyed = !isMark(marksOf(table$ch[1])[, 1], ".")
  ))
}

sightingFields <- c("ch", "minBirth", "maxBirth", "markedAtBirth", "fateTime", "firstSeen", "entry", "lastSeen",
                    "latestBirth", "ageAbove")

# Sets when each animal enters, and its ages if it was born as late as it can have been. One that was never seen at the
# start age or older has no `entry`.
enterSightings <- function(table, step, startAge) {
  seen <- t(isMark(marksOf(table$ch), "1"))
  seen[cbind(seq_len(nrow(table)), table$minBirth)[table$markedAtBirth, , drop = FALSE]] <- TRUE
  least <- ceiling(startAge / step - 1e-9)
  table$firstSeen <- max.col(seen, "first")
  table$lastSeen <- max.col(seen, "last")
  unknown <- is.infinite(table$minBirth)
  table$latestBirth <- pmin(table$maxBirth, table$firstSeen - ifelse(unknown, max(1, least), !table$markedAtBirth))
  seen <- seen & col(seen) >= table$latestBirth + least
  table$entry <- ifelse(rowSums(seen) > 0, max.col(seen, "first"), NA)
  table$firstAge <- (table$entry - table$latestBirth) * step
  table$lastAge <- (firstKnown(table$fateTime + 0.5, table$lastSeen) - table$latestBirth) * step
  table$ageAbove <- (table$latestBirth - table$minBirth) * step
  table
}

# Occasions after the last survey say that deaths were still reported. A run of them with no report belies that.
lateReportsDoubt <- function(fit) {
  if (!isSighted(fit)) return(NULL)
  survey <- fit$survey
  reports <- tabulate(fit$records$fateTime, length(survey$times) - 1)
  last <- max(0, which(reports > 0))
  silent <- length(reports) - max(last, max(which(survey$surveyed)) - 1)
  if (silent < 1 || last == 0 || reports[last] < 8) return(NULL)
  paste0("Reports of deaths stop short at ", format(survey$times[last + 1]), ", but the occasions run on to ",
         format(max(survey$times)), " as if they were still made, so too many animals seem to survive. Set ",
         "reportedUntil = ", format(survey$times[max(last + 1, which(survey$surveyed))]), " in the reader.")
}

# When each row of a capture log took place: a number, a label, or a date.

# The `time` of each row's survey, and its `days` if the log has dates. `given` maps labels to times.
readOccasions <- function(read, given, dateFormat) {
  labels <- read$column("occasion")
  days <- NULL
  if (length(given) > 0) {
    time <- timesByCodes(labels, unlist(given), read)
  } else if (holdsDates(labels)) {
    days <- as.vector(readDates(read, "occasion", dateFormat)$occasion)
    time <- seasonsOf(days, read)
  } else {
    time <- (if (!is.numeric(labels)) timesOfLabels(labels, read)) %||% read$numbers("occasion")
  }
  read$log$add(which(isEmpty(time) | is.infinite(time)), read$name("occasion"), "is missing",
               "Fill it in, or remove that row.")
  spare <- read$spare()
  dated <- match(TRUE, endsWith(plainName(names(spare)), "date") & !grepl("birth|hatch", plainName(names(spare))))
  if (is.null(days) && !is.na(dated)) days <- datesIn(spare[[dated]], dateFormat)
  list(time = time, days = if (all(widthOf(days) == 0)) as.vector(days))
}

timesByCodes <- function(labels, given, read) {
  checkArgument(given, is.numeric(given) && !is.null(names(given)), "the time of each label, such as c(spring = 1)",
                "codes$occasion")
  distinct <- unique(labels)
  time <- as.double(given)[match(plainCode(distinct), plainCode(names(given)))][match(labels, distinct)]
  unknown <- which(is.na(time) & !is.na(labels))
  read$log$add(unknown, read$name("occasion"), "has no time in `codes`", "Add it there.", as.character(labels[unknown]))
  replace(time, unknown, NaN)
}

# NULL where any label is a plain number, since the others are then slips.
timesOfLabels <- function(labels, read) {
  distinct <- as.character(if (is.factor(labels)) levels(droplevels(labels)) else unique(labels))
  distinct <- distinct[!is.na(distinct) & !plainCode(distinct) %in% blankSpellings]
  if (length(distinct) == 0 || length(distinct) > 1000 || any(grepl("^[-+ ]*[0-9.,]+ *$", distinct))) return(NULL)
  times <- if (length(unique(gsub("[0-9]+", "#", distinct))) == 1) {
    occasionTimes(sub("^([12][0-9]{3})[-/_]([0-9]{2}){1,2}$", "\\1", distinct))
  }
  if (is.null(times)) {
    times <- seq_along(distinct)
    if (length(times) > 1) {
      caution(ticked(read$name("occasion")), " has names, which were taken to be one unit of time apart, in the order ",
              "of ", if (is.factor(labels)) "its levels" else "the rows", ". Give their times, starting from codes = ",
              "list(occasion = c(", toString(paste(encodeString(distinct, quote = "\""), "=", times)), ")).")
    }
  }
  as.double(times[match(labels, distinct)])
}

# The year of each date. A season that spans the new year has the year in which it starts.
seasonsOf <- function(days, read) {
  dates <- as.POSIXlt(.Date(floor(days)))
  events <- if (read$has("event")) read$unlogged()$codes("event", captureEvents) else "alive"
  surveyed <- sort(unique(dates$yday[!events %in% "dead"]))
  if (length(surveyed) == 0) return(days)
  gaps <- diff(c(surveyed[length(surveyed)] - 365, surveyed))
  wraps <- max(gaps) > 120 && gaps[1] < 60
  year <- dates$year + 1900 - (wraps & dates$yday < surveyed[which.max(gaps)] - max(gaps) / 2)
  tell <- if (max(gaps) < 180) caution else note
  tell("The dates in ", ticked(read$name("occasion")), " were pooled into one survey a year",
       if (wraps) ", which spans the new year and has the year of its start",
       if (max(gaps) < 180) ", though they cover most of the year",
       ". For other surveys, add a column `occasion` that numbers them.")
  ifelse(is.na(days), days, year)
}

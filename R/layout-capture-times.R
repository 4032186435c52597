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
    time <- (if (!is.numeric(labels)) timesOfLabels(labels, read)) %||%
      timesOfYearCodes(read$numbers("occasion"), read)
  }
  read$log$add(if (!is.finite(sum(time))) which(isEmpty(time) | is.infinite(time)), read$name("occasion"),
               "is missing", "Fill it in, or remove that row.")
  spare <- read$spare()
  dated <- match(TRUE, endsWith(plainName(names(spare)), "date") & !grepl("birth|hatch", plainName(names(spare))))
  if (is.null(days) && !is.na(dated)) days <- datesIn(spare[[dated]], dateFormat)
  list(time = time, days = if (all(widthOf(days) == 0)) as.vector(days))
}

timesByCodes <- function(labels, given, read) {
  checkArgument(given, is.numeric(given) && !is.null(names(given)), "the time of each label, such as c(spring = 1)",
                "codes$occasion")
  distinct <- unique(labels)
  written <- if (is.numeric(distinct)) sprintf("%.15g", distinct) else distinct
  time <- as.double(given)[match(plainCode(written), plainCode(names(given)))][match(labels, distinct)]
  unknown <- which(is.na(time) & !is.na(labels))
  read$log$add(unknown, read$name("occasion"), "has no time in `codes`", "Add it there.", as.character(labels[unknown]))
  replace(time, unknown, NaN)
}

# Numbers such as 200112 and 200201 join a year and a part of it, so their difference is no time.
timesOfYearCodes <- function(numbers, read) {
  if (!isTRUE(max(numbers, 0, na.rm = TRUE) >= 190000)) return(numbers)
  codes <- sort(unique(numbers))
  scale <- if (codes[1] >= 1e6) 1000 else 100
  years <- codes %/% scale
  if (!isWhole(codes) || !all(years %in% 1900:2100) || all(years == years[1])) return(numbers)
  areMonths <- scale == 100 && all(codes %% 100 %in% 1:12)
  times <- if (areMonths) 12 * (years - years[1]) + codes %% 100 else seq_along(codes)
  caution(ticked(read$name("occasion")), " has numbers such as ", sprintf("%.0f", codes[1]), ", which were taken for ",
          if (areMonths) "a year and a month, so the unit of time is a month" else
            "a year and a survey in it, with all surveys one unit of time apart",
          ". Give their times, starting from ", occasionsArgument(sprintf("%.0f", codes), times), ".")
  replace(as.double(times)[match(numbers, codes)], is.nan(numbers), NaN)
}

occasionsArgument <- function(labels, times) {
  paste0("codes = list(occasion = c(", toString(paste(encodeString(labels, quote = "\""), "=", times)), "))")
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
              "of ", if (is.factor(labels)) "its levels" else "the rows", ". Give their times, starting from ",
              occasionsArgument(distinct, times), ".")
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

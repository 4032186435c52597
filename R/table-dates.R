# Dates as people write them, read as days since 1970.

daysInUnit <- c(years = 365.25, months = 365.25 / 12, weeks = 7, days = 1)

checkDateFormat <- function(dateFormat) {
  named <- c("dmy", "mdy", "ymd", "serial", "year")
  ok <- is.null(dateFormat) || (isText(dateFormat) && (dateFormat %in% named || grepl("%", dateFormat, fixed = TRUE)))
  checkArgument(dateFormat, ok, paste0(listed(quoted(named), Inf, "or"), ", or a pattern such as \"%d.%m.%Y\""),
                "dateFormat")
}

# Reads several columns at once, since one of them may settle day against month for the rest.
# An empty cell is NA, and one that could not be read is NaN. The attribute `width` is the length in days of the year or
# month that a date stands for, or 0; it is absent where all are days.
readDates <- function(read, roles, dateFormat) {
  columns <- lapply(stats::setNames(nm = roles), read$column)
  typed <- vapply(columns, inherits, TRUE, c("Date", "POSIXt"))
  texts <- unique(unlist(lapply(columns[!typed], function(column) as.character(unique(column)))))
  days <- parseDates(texts %||% character(), checkDateFormat(dateFormat))
  if (!is.null(attr(days, "width"))) note("A date given as a whole year or month stands for any day in it.")
  dates <- lapply(stats::setNames(nm = roles), function(role) {
    column <- columns[[role]]
    if (typed[[role]]) return(clockDays(column))
    distinct <- unique(column)
    at <- match(as.character(distinct), texts)[match(column, distinct)]
    result <- structure(days[at], width = attr(days, "width")[at])
    bad <- which(is.nan(result))
    read$log$add(bad, read$name(role), "is not a date", "Write it in full, as in 2001-03-25, or give `dateFormat`.",
                 as.character(column[bad]))
    result
  })
  for (role in intersect(roles, dateRoles)) dates[[role]] <- withFinerRivals(dates[[role]], role, read, dateFormat)
  logZeroDates(dates, read)
}

# A time counts as its own clock shows it, whatever the time zone.
clockDays <- function(times) {
  if (inherits(times, "Date")) return(as.double(times))
  clock <- as.POSIXlt(times)
  as.double(as.Date(clock)) + (clock$hour + (clock$min + clock$sec / 60) / 60) / 24
}

parseDates <- function(texts, dateFormat) {
  blank <- is.na(texts) | plainCode(texts) %in% c(blankSpellings, "none")
  days <- ifelse(blank, NA_real_, NaN)
  filled <- validText(texts[!blank])
  if (grepl("%", dateFormat %||% "", fixed = TRUE)) {
    days[!blank] <- parseByPattern(filled, dateFormat)
  } else {
    numbers <- suppressWarnings(as.numeric(sub(",", ".", filled, fixed = TRUE)))
    compact <- grepl("^(1[6-9]|2[01])[0-9]{6}$", filled)
    filled[compact] <- sub("(....)(..)(..)", "\\1-\\2-\\3", filled[compact])
    isNumeric <- !is.na(numbers) & !compact
    days[!blank][isNumeric] <- parseNumericDates(numbers[isNumeric], dateFormat)
    isMonth <- grepl("^(1[6-9]|2[01])[0-9]{2}[-/][01]?[0-9]$", filled)
    filled[isMonth] <- paste0(filled[isMonth], "-16")
    days[!blank][!isNumeric] <- parseWrittenDates(filled[!isNumeric], dateFormat)
    isYear <- isNumeric & !any(dateFormat %in% c("year", "serial")) & areYears(numbers[isNumeric]) &
      all(numbers[isNumeric] %% 1 == 0)
    days[!blank][isYear] <- days[!blank][isYear] + daysInUnit[["years"]] / 2
    if (any(isYear | isMonth)) {
      attr(days, "width") <- replace(numeric(length(days)), !blank, isYear * daysInUnit[["years"]] + isMonth *
                                       daysInUnit[["months"]])
    }
  }
  replace(days, !blank & is.na(days), NaN)
}

areYears <- function(numbers) length(numbers) > 0 && mean(numbers >= 1600 & numbers <= 2200) > 0.9

looksLikeDates <- function(values) {
  if (inherits(values, c("Date", "POSIXt"))) return(TRUE)
  if (!is.atomic(values)) return(FALSE)
  texts <- utils::head(unique(as.character(values[judgedRows(length(values))])), 200)
  texts <- texts[!is.na(texts) & !plainCode(texts) %in% blankSpellings]
  numbers <- suppressWarnings(as.numeric(chartr(",", ".", texts)))
  length(texts) == 0 || mean(ifelse(is.na(numbers), grepl("[0-9].*[0-9].*[0-9]", texts), numbers >= 1600)) > 0.9
}

parseByPattern <- function(texts, pattern) {
  # strptime() ignores what follows its pattern, and takes "01" for the year 1.
  times <- strptime(sprintf("%s|", substr(trimws(texts), 1, 100)), paste0(pattern, "|"), tz = "UTC")
  ifelse(times$year > -900, clockDays(times), NA)
}

parseNumericDates <- function(numbers, dateFormat) {
  if (identical(dateFormat, "year")) return((numbers - 1970) * daysInUnit[["years"]])
  if (identical(dateFormat, "serial")) return(numbers - 25569)
  if (areYears(numbers)) return(ifelse(numbers >= 1600 & numbers <= 2200, (numbers - 1970) * daysInUnit[["years"]], NA))
  # Spreadsheets count days from 1899-12-30. Only serials from 1907 to 2100 are believed unasked.
  ifelse(numbers > 2600 & numbers < 73415, numbers - 25569, NA)
}

parseWrittenDates <- function(texts, dateFormat) {
  if (length(texts) == 0) return(numeric())
  plain <- tolower(trimws(substr(texts, 1, 100), whitespace = "[\\h\\v]"))
  clock <- "[ t,]+([0-9]{1,2}):([0-9]{2})(?::([0-9]{2})(?:[.][0-9]+)?)? ?([ap]m)? ?(?:z|utc|[+-][0-9:]{2,5})?$"
  time <- utils::strcapture(clock, plain, data.frame(h = 0, m = 0, s = 0, half = ""), perl = TRUE)
  hour <- ifelse(time$half %in% c("am", "pm"), time$h %% 12 + 12 * (time$half == "pm"), time$h)
  fraction <- rowSums(cbind(hour / 24, time$m / 1440, time$s / 86400), na.rm = TRUE)

  date <- gsub("^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[., ]+|(?<=[0-9])(st|nd|rd|th)\\b|\\bof\\b", "",
               sub(clock, "", plain, perl = TRUE), perl = TRUE)
  part <- "([0-9]+(?![0-9])|[a-z]+(?![a-z]))"
  parts <- utils::strcapture(paste0("^", paste(rep(part, 3), collapse = "[-/., ]*"), "[.]?$"), date,
                             data.frame(a = "", b = "", c = ""), perl = TRUE)
  settleOrder(parts, texts, dateFormat) + fraction
}

settleOrder <- function(parts, texts, dateFormat) {
  readings <- cbind(dmy = dayNumber(parts$c, parts$b, parts$a), mdy = dayNumber(parts$c, parts$a, parts$b),
                    ymd = dayNumber(parts$a, parts$b, parts$c))
  yearFirst <- nchar(parts$a) %in% 4 & grepl("^[0-9]", parts$a)
  plainOrder <- ifelse(grepl("^[a-z]", parts$a), 2, ifelse(yearFirst, 3, ifelse(grepl("^[a-z]", parts$b), 1, NA)))
  if (identical(dateFormat, "ymd")) plainOrder[plainOrder %in% 1 & !nchar(parts$c) %in% 4] <- 3
  open <- which(is.na(plainOrder) & !is.na(parts$a))
  order <- match(dateFormat %||% "", colnames(readings), nomatch = 0)
  if (order == 0) order <- likeliestOrder(readings[open, , drop = FALSE], texts[open])
  plainOrder[open] <- order
  if (any(nchar(ifelse(plainOrder == 3, parts$a, parts$c)) %in% 2)) {
    note("Two-digit years were read as the latest such year that is not in the future.")
  }
  readings[cbind(seq_along(plainOrder), plainOrder)]
}

# The one order under which every possible date is valid.
likeliestOrder <- function(readings, texts) {
  possible <- rowSums(!is.na(readings)) > 0
  readings <- readings[possible, , drop = FALSE]
  texts <- texts[possible]
  valid <- which(colSums(is.na(readings)) == 0)
  if (length(valid) == 0) {
    refuse("The dates are not all in one order: ", quoted(texts[is.na(readings[, "mdy"])][1]),
           " cannot be month-first, ",
           "and ", quoted(texts[is.na(readings[, "dmy"])][1]), " cannot be day-first. Correct them, or give ",
           "`dateFormat` to list those that differ.")
  }
  differing <- which(rowSums(readings[, valid, drop = FALSE] != readings[, valid[1]]) > 0)
  if (length(differing) > 0) {
    refuse("Nothing in the table shows the order of day and month in dates such as ", quoted(texts[differing[1]]),
           ". Say which with `dateFormat`: ", listed(paste("dateFormat =", quoted(names(valid))), last = "or"), ".")
  }
  valid[[1]]
}

dayNumber <- function(year, month, day) {
  digits <- function(text, pattern) as.integer(ifelse(grepl(pattern, text), text, NA))
  names <- c(tolower(month.name), tolower(month.abb), "sept")
  monthNumber <- ifelse(month %in% names, c(1:12, 1:12, 9)[match(month, names)], digits(month, "^[0-9]{1,2}$"))
  thisYear <- as.integer(format(Sys.Date(), "%Y"))
  short <- digits(year, "^[0-9]{2}$")
  yearNumber <- ifelse(is.na(short), digits(year, "^[12][0-9]{3}$"), thisYear - (thisYear - short) %% 100)
  as.double(as.Date(sprintf("%d-%d-%d", yearNumber, monthNumber, digits(day, "^[0-9]{1,2}$")), "%Y-%m-%d"))
}

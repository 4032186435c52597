# What was read is checked against common sense, and the animals that fail are named.

# The error of a lookup that finds nothing counts as an empty cell.
cautionOnErrorCells <- function(table, columns = seq_along(table)) {
  for (k in columns) {
    values <- .subset2(table, k)
    if (is.factor(values)) values <- levels(values)
    if (!is.character(values) || !any(startsWith(values, "#"), na.rm = TRUE)) next
    errors <- grep("^#([A-Z/0]+[!?]|#+)$", unique(values[which(startsWith(values, "#"))]), value = TRUE)
    if (length(errors) == 0) next
    rows <- which(table[[k]] %in% errors)
    caution(ticked(names(table)[k]), " holds a spreadsheet's error, ", listed(quoted(errors)), ", in ",
            if (is.null(attr(table, "lines"))) "row " else "line ", listed(attr(table, "lines")[rows] %||% rows),
            ". Mend those cells.")
  }
}

# A cell of 0 or 1 that is formatted as a date shows one of these days.
spreadsheetOrigins <- as.double(as.Date(c("1899-12-30", "1899-12-31", "1900-01-01", "1904-01-01")))

# `dates` is a list of columns of days. In a study of those years such a day is real.
logZeroDates <- function(dates, read) {
  if (!any(vapply(dates, function(days) min(days, Inf, na.rm = TRUE) < spreadsheetOrigins[4] + 1, TRUE))) return(dates)
  days <- floor(unlist(dates, use.names = FALSE))
  others <- days[!days %in% spreadsheetOrigins]
  lonely <- Filter(function(day) !any(abs(others - day) < 15 * 365, na.rm = TRUE), spreadsheetOrigins)
  Map(function(column, role) {
    zero <- which(floor(column) %in% lonely)
    read$log$add(zero, read$name(role), "is what a spreadsheet shows for a date of 0",
                 paste0("Give the ", ticked(role), ", or leave the cell empty."), format(.Date(floor(column[zero]))))
    replace(column, zero, NaN)
  }, dates, names(dates))
}

# The few values that are many times all the others.
farAboveTheRest <- function(values) {
  # A quick look shows that nothing stands out in most long columns.
  some <- values[judgedRows(length(values))]
  if (sum(!is.na(some)) > 100 && sum(5 * some >= max(values, na.rm = TRUE), na.rm = TRUE) > 10) return(integer())
  values <- replace(values, !is.finite(values) | values <= 0, 0)
  count <- sum(values > 0)
  if (count < 6) return(integer())
  most <- min(max(count %/% 20, 1), 10)
  top <- -sort(sort(-values, partial = most + 1)[seq_len(most + 1)])
  gaps <- which(top[-(most + 1)] > (if (count < 30) 12 else 5) * top[-1])
  if (length(gaps) == 0) integer() else which(values >= top[max(gaps)])
}

cautionOnOldAges <- function(ages, ids) {
  old <- farAboveTheRest(ages)
  if (length(old) == 0) return(invisible())
  caution("The age of ", listed(paste0("id ", quoted(ids[old]), " (", signif(ages[old], 4), ")")), " is many times ",
          "that of any other animal, at most ", signif(max(Filter(is.finite, ages[-old])), 3), ". Check its dates and ",
          "the unit: one such age can decide a fit.")
}

# Collars have frequencies too, which lie close together. A table of counts seldom names its rows.
cautionOnLargeCounts <- function(freq, read) {
  freq <- abs(freq)
  if (read$isChosen("freq") || !isTRUE(max(freq, 0, na.rm = TRUE) >= 100)) return(invisible())
  areNamed <- read$has("id") && !identical(as.character(read$ids), as.character(seq_along(freq)))
  ends <- range(freq, na.rm = TRUE)
  areClose <- all(ends[1] < ends[2], ends[2] < 1.2 * ends[1], read$has("id") | ends[1] > 1e5)
  large <- which(freq >= if (areClose) 100 else if (areNamed) 1000 else Inf)
  if (length(large) == 0) return(invisible())
  caution(ticked(read$name("freq")), " was read as a number of animals, so that ",
          listed(paste("id", quoted(read$ids[large]), "stands for", number(freq[large])), 2), ". If it is a radio ",
          "frequency, say columns = c(freq = NA). If it is a count, say columns = c(freq = ",
          quoted(read$name("freq")), ").")
}

# Each animal's sex, as written most often in its rows. A tie is unknown.
sexOfAnimals <- function(written, animal, ids, name) {
  known <- which(!is.na(written))
  single <- replace(written[rep(NA_integer_, max(animal))], animal[known], written[known])
  if (!any(written != single[animal], na.rm = TRUE)) return(single)
  sex <- as.vector(readCodes(written, name, "sex", sexSpellings, NULL, problemLog(NULL)))
  if (is.logical(written) || is.numeric(written) || all(is.na(sex))) sex <- as.character(written)
  codes <- utils::head(unique(sex[!is.na(sex)]), 2)
  votes <- sumsBy((sex %in% codes[1] & !is.na(sex)) - (sex %in% codes[-1]), animal, max(animal))
  both <- intersect(animal[sex %in% codes[-1]], animal[sex %in% codes[1]])
  if (length(both) > 0) {
    caution(ticked(name), " has both sexes for ", listed(quoted(ids[match(both, animal)])), ". Correct it; where ",
            "an animal needs one sex, it has the more frequent, or none.")
  }
  agrees <- sex %in% codes & sex == ifelse(votes > 0, codes[1], codes[2])[animal]
  chosen <- perAnimal(written, animal, !is.na(written), agrees)
  replace(chosen, intersect(both, which(votes == 0)), NA)
}

sexColumnIn <- function(columns) {
  match(TRUE, plainName(names(columns)) %in% c("sex", roleAliases$sex) & vapply(columns, is.atomic, TRUE))
}

cautionOnTwoSexes <- function(records, animal = animalNumbers(records$id)) {
  at <- sexColumnIn(records)
  if (!is.na(at)) sexOfAnimals(records[[at]], animal, records$id, names(records)[at])
  invisible()
}

# Leaving out records that are unlike the rest biases a fit. Returns a sentence, or NULL.
describeDropped <- function(records, dropped) {
  isDropped <- seq_len(nrow(records)) %in% dropped
  dead <- if (is.null(records[["fate"]])) !is.na(records[["cause"]]) else records$fate == "dead"
  reasons <- NULL
  if (length(dead) > 0) {
    counts <- table(factor(isDropped, c(TRUE, FALSE)), factor(dead, c(TRUE, FALSE)))
    shares <- round(100 * counts[, 1] / rowSums(counts))
    if (stats::fisher.test(counts)$p.value < 0.05) {
      reasons <- paste0(shares[1], "% of them died, against ", shares[2], "% of the others")
    }
  }
  ranks <- rank(records[["lastAge"]] %||% numeric(), na.last = "keep")
  own <- stats::na.omit(ranks[dropped]) / (sum(!is.na(ranks)) + 1) - 0.5
  if (length(own) > 0 && abs(mean(own)) * sqrt(12 * length(own)) > 2.5) {
    reasons <- c(reasons, paste("they were", if (mean(own) < 0) "younger" else "older"))
  }
  if (length(reasons) > 0) {
    paste0(" They differ from the rest (", listed(reasons), "), so a fit without them is biased: mend them if you can.")
  }
}

# MARK's histories of pairs: seen alive on an occasion, and then dead before the next.

isLdld <- function(ch) grepl("^(00)*(10([01]0)*([01]1(00)*)?|11(00)*)$", ch)

# The table with a character for each occasion. Its attribute `format` says how the histories were read.
readPairs <- function(table, format, faulty = "stop") {
  if (format == "auto") format <- attr(table, "format") %||% guessFormat(table$ch, sum(abs(table$freq)))
  if (format == "live") return(table)
  odd <- which(!isLdld(table$ch) | (format == "knownFate" & !isKnownFate(table$ch)))
  pairs <- if (format == "LDLD") "live-dead pairs of 0 and 1" else
    "pairs of 10 (survived), 11 (died) and 00 (not at risk)"
  if (length(odd) > 0 && faulty == "stop") {
    refuse("The history ", quoted(table$ch[odd[1]]), " is not ", pairs, ", with one death at most and nothing ",
           "after it. Correct it, give another `format`, or leave it out with faulty = \"drop\".")
  }
  log <- problemLog(table, table[["id"]])
  log$add(odd, "ch", paste("is not", pairs), "Correct it.", table$ch[odd])
  table <- dropFaulty(structure(table, problems = NULL), log$all(), "whose histories are not pairs")
  structure(if (format == "LDLD") replace(table, "ch", list(fromLdld(table$ch))) else fromKnownFates(table),
            unpaired = attr(table, "problems"))
}

isKnownFate <- function(ch) grepl("^([01]0)*(11(00)*)?$", ch)

areAllPairs <- function(distinct) {
  odd <- distinct[!isLdld(distinct)]
  if (length(odd) > 0 && length(distinct) >= 8 && length(odd) <= 0.15 * length(distinct)) {
    caution("All histories but ", listed(quoted(odd)), " have the form of live-dead pairs. They were read with a ",
            "character for each occasion. If they are pairs, correct those, or say format = \"LDLD\", faulty = ",
            "\"drop\". If not, say format = \"live\".")
  }
  length(odd) == 0
}

guessFormat <- function(ch, animals) {
  distinct <- unique(ch)
  if (nchar(ch[1]) < 4 || !areAllPairs(distinct)) return("live")
  certain <- length(ch) >= 10 && nchar(ch[1]) >= 6
  if (certain) note("Every history has the form of live-dead pairs, and was read so. If not, say format = \"live\".")
  if (!certain) {
    note("These histories were read with a character for each occasion. If they are live-dead pairs, say ",
         "format = \"LDLD\".")
  }
  if (all(isKnownFate(distinct)) && animals >= 10) {
    caution("These could be known fates, as from radio tracking: no animal was found dead without having been seen at ",
            "the start of that interval. If they are, say format = \"knownFate\"; otherwise 00 is read as a missed ",
            "animal, and mortality comes out too high. Say format = \"LDLD\" if they are not.")
  }
  if (certain) "LDLD" else "live"
}

fromLdld <- function(ch) {
  pairs <- nchar(ch[1]) / 2
  converted <- paste0(gsub("(.).", "\\1", ch), ".")
  death <- regexpr("1", gsub(".(.)", "\\1", ch), fixed = TRUE)
  substr(converted[death > 0], death[death > 0] + 1, pairs + 1) <- "2"
  converted
}

# A history for each unbroken run of intervals at risk. One that ends alive before the study does is a removal.
fromKnownFates <- function(table) {
  intervals <- nchar(table$ch[1]) / 2
  runs <- gregexpr("1+", gsub("(.).", "\\1", table$ch))
  row <- rep(seq_along(runs), lengths(runs))
  start <- unlist(runs)
  length <- unlist(lapply(runs, attr, "match.length"))
  end <- start + length - 1
  died <- substr(table$ch[row], 2 * end, 2 * end) == "1"
  result <- takeRows(table, row)
  result$ch <- paste0(strrep("0", start - 1), strrep("1", length), ifelse(died, "2", "1"), strrep("0", intervals - end))
  result$freq <- abs(result$freq) * ifelse(died | end == intervals, 1, -1)
  if (anyDuplicated(row)) result$initialAge <- (result[["initialAge"]] %||% 0) + start - start[match(row, row)]
  result$knownFate <- TRUE
  result
}

# MARK's histories of pairs: seen alive on an occasion, and then dead before the next.

isLdld <- function(ch) grepl("^(00)*(10([01]0)*([01]1(00)*)?|11(00)*)$", ch)

# The table with a character for each occasion. Its attribute `format` says how the histories were read.
readPairs <- function(table, format) {
  if (format == "auto") format <- attr(table, "format") %||% guessFormat(table$ch, sum(abs(table$freq)))
  if (format == "live") return(table)
  odd <- which(!isLdld(table$ch) | (format == "knownFate" & !isKnownFate(table$ch)))
  if (length(odd) > 0) {
    refuse("The history ", quoted(table$ch[odd[1]]), " is not ", if (format == "LDLD") "live-dead pairs of 0 and 1" else
             "pairs of 10 (survived), 11 (died) and 00 (not at risk)", ", with one death at most and nothing ",
           "after it. Correct it, or give another `format`.")
  }
  if (format == "LDLD") replace(table, "ch", list(fromLdld(table$ch))) else fromKnownFates(table)
}

isKnownFate <- function(ch) grepl("^([01]0)*(11(00)*)?$", ch)

guessFormat <- function(ch, animals) {
  distinct <- unique(ch)
  if (nchar(ch[1]) < 4 || !all(isLdld(distinct))) return("live")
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

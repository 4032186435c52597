# Capture histories: checked, merged where identical, and sorted into strata.

encounterAliases <- list(ch = c("history", "captureHistory"), freq = "frequency", initialAge = character(),
                         id = character())

asEncounters <- function(data) {
  table <- tableFrom(data, character(), character())
  where <- locateColumns(table, encounterAliases)
  if (!"ch" %in% names(where)) refuse("There is no column `ch` of capture histories. ", columnsFound(table))
  requireColumns(table, where, "ch")
  read <- columnReader(table, where)
  if (is.numeric(read$column("ch"))) {
    refuse("`ch` is a number, so its leading zeros are lost. Read the file with readEncounters(), or with ",
           "colClasses = c(ch = \"character\").")
  }
  ours <- list(ch = as.character(read$column("ch")), freq = if (read$has("freq")) read$numbers("freq") else 1)
  ours$freq <- rep_len(ours$freq, nrow(table))
  read$log$add(which(isEmpty(ours$freq) | ours$freq != round(ours$freq) | abs(ours$freq) > 1e9), read$name("freq"),
               "is not a whole number of animals", "Give a count, negative for animals removed at their last capture.")
  if (read$has("initialAge")) {
    ours$initialAge <- read$numbers("initialAge")
    read$log$add(which(isEmpty(ours$initialAge) | !(ours$initialAge >= 0 & ours$initialAge < 1e6)),
                 read$name("initialAge"), "is not an age", "Give the age at first capture, in occasions.")
  }
  checkHistoryShapes(ours$ch, read)
  reportProblems(read$log$all())
  withOtherColumns(ours, table, where[names(where) != "id"])
}

checkHistoryShapes <- function(ch, read) {
  distinct <- unique(ch)
  widths <- nchar(distinct, "bytes")
  usual <- which.max(tabulate(widths))
  add <- function(faulty, problem, remedy) {
    rows <- if (any(faulty)) which(ch %in% distinct[faulty])
    read$log$add(rows, read$name("ch"), problem, remedy, ch[rows])
  }
  plain <- grepl("^[0-9A-Za-z.]+$", distinct, useBytes = TRUE)
  add(!plain, "is not a capture history", "Use one digit or letter for each occasion, with nothing between them.")
  add(plain & widths != usual, paste("does not have", usual, "occasions like the rest"),
      "Correct it; a spreadsheet may have dropped its leading zeros.")
  if (any(plain) && (usual < 2 || usual > 1000)) {
    refuse("The histories have ", counted(usual, "occasion"), ", and there must be from 2 to 1,000. Write each as one ",
           "word, such as 01101.")
  }
}

# The distinct histories with their events, and the strata that they belong to.
mergeHistories <- function(table, events, causes, variables) {
  table <- table[table$freq != 0, , drop = FALSE]
  if (nrow(table) == 0) refuse("Every `freq` is 0, so there are no animals.")
  animals <- table[intersect(c("initialAge", variables), names(table))]
  for (name in names(animals)[vapply(animals, anyNA, TRUE)]) {
    refuse(ticked(name), " is missing in row ", listed(rownames(table)[is.na(animals[[name]])]),
           ". Fill it in, or leave those animals out.")
  }
  same <- distinctRows(c(list(match(table$ch, unique(table$ch)), table$freq < 0), animals))
  merged <- table[same$first, , drop = FALSE]
  parsed <- parseHistories(merged, events, causes)
  # An animal first caught on the last occasion has no interval, and so no part in the likelihood.
  strata <- distinctRows(c(list(parsed$first), animals[same$first, , drop = FALSE]))
  c(parsed, list(
    ch = merged$ch, row = rownames(merged), count = as.vector(rowsum(abs(table$freq), same$index)),
    removed = merged$freq < 0, stratum = strata$index, ofRow = same$index, animalsInRow = abs(table$freq),
    strata = data.frame(.first = parsed$first[strata$first], animals[same$first[strata$first], , drop = FALSE],
                        row.names = NULL, check.names = FALSE)
  ))
}

# `events` gives each code's cause. Codes become 0 (unseen), 1 (alive) and 1 + the cause's number.
parseHistories <- function(table, events, causes) {
  occasions <- nchar(table$ch[1])
  symbols <- matrix(utf8ToInt(paste(table$ch, collapse = "")), occasions)
  meaning <- rep(NA_integer_, 127)
  meaning[utf8ToInt("0.1A")] <- c(0L, 0L, 1L, 1L)
  meaning[vapply(events, utf8ToInt, 1L)] <- 1L + match(names(events), causes)
  codes <- matrix(meaning[symbols], occasions)
  refuseWhere <- function(faulty, ...) {
    if (any(faulty)) {
      refuse("In row ", listed(paste0(rownames(table)[faulty], " (", quoted(table$ch[faulty]), ")")), ...)
    }
  }
  refuseWhere(is.na(colSums(codes)), ", `ch` has the unknown code ",
              listed(quoted(intToUtf8(unique(symbols[is.na(codes)]), TRUE))),
              ". 0 is unseen, and 1 or A alive. Give each code of a recovery its cause in `events`, and that cause ",
              "a formula in `recovery`.")
  seen <- t(codes > 0)
  first <- max.col(seen, "first")
  last <- max.col(seen, "last")
  animal <- seq_along(first)
  refuseWhere(codes[cbind(first, animal)] != 1,
              ", the history does not begin with a live capture. Correct or remove it.")
  refuseWhere(colSums(codes > 1) > (codes[cbind(last, animal)] > 1), ", an animal is seen after its death. Correct it.")
  unsurveyed <- which(rowSums(symbols == utf8ToInt(".")) > 0)
  refuseWhere(colSums(codes[unsurveyed, , drop = FALSE] == 1) > 0, ", an animal is caught on an occasion that other ",
              "histories mark with a dot. A dot means that nobody looked for live animals then; otherwise write 0.")
  list(occasions = occasions, first = first, length = last - first, unsurveyed = unsurveyed,
       events = codes[sequence(last - first, (animal - 1) * occasions + first + 1)])
}

# MARK's effective sample size: every release of an animal before the last occasion.
countReleases <- function(histories) {
  owner <- rep(seq_along(histories$first), histories$length)
  captures <- 1 + tabulate(owner[histories$events == 1], length(histories$first))
  endsAlive <- captures > 0
  endsAlive[owner[histories$events > 1]] <- FALSE
  notReleased <- endsAlive & (histories$removed | histories$first + histories$length == histories$occasions)
  sum(histories$count * (captures - notReleased))
}

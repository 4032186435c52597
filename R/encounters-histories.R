# Capture histories: checked, merged where identical, and sorted into strata.

asEncounters <- function(table, columns, options = list(faulty = "stop")) {
  where <- locateColumns(table, encounterAliases()[c("ch", "freq", "initialAge")], columns)
  where <- c(where, id = match("id", plainName(names(table)))[any(plainName(names(table)) == "id")])
  requireColumns(table, where, "ch")
  cautionOnCounts(table, where)
  read <- columnReader(table, where, options$decimalMark, isFirstLook = !isTRUE(attr(table, "idsJudged")))
  if (is.numeric(read$column("ch"))) {
    refuse("`ch` is a number, so its leading zeros are lost. Read the file with readEncounters(), or with ",
           "colClasses = c(ch = \"character\").")
  }
  ours <- list(ch = as.character(read$column("ch")), freq = if (read$has("freq")) read$numbers("freq") else 1)
  ours$freq <- rep_len(ours$freq, nrow(table))
  faulty <- which(ours$freq != suppressWarnings(as.integer(ours$freq)) | abs(ours$freq) > 1e9)
  read$log$add(sort(c(faulty, whichEmpty(ours$freq))), read$name("freq"),
               "is not a whole number of animals", "Give a count, negative for animals removed at their last capture.")
  if (read$has("initialAge")) {
    ours$initialAge <- read$numbers("initialAge")
    read$log$add(which(isEmpty(ours$initialAge) | !(ours$initialAge >= 0 & ours$initialAge < 1e6)),
                 read$name("initialAge"), "is not an age", "Give the age at first capture, in occasions.")
  }
  checkHistoryShapes(ours$ch, read)
  cautionOnLargeCounts(if (read$has("id")) ours$freq else 1, read)
  histories <- withOtherColumns(ours, table, where[names(where) != "id"])
  if (options$faulty == "drop") return(dropFaulty(histories, read$log$all(), "whose histories are faulty"))
  reportProblems(read$log$all())
  histories
}

checkHistoryShapes <- function(ch, read) {
  distinct <- unique(ch)
  widths <- nchar(distinct, "bytes")
  usual <- which.max(tabulate(widths))
  add <- function(faulty, problem, remedy) {
    rows <- if (any(faulty)) which(ch %in% distinct[faulty])
    read$log$add(rows, read$name("ch"), problem, remedy, ch[rows])
  }
  plain <- grepl("^[0-9A-Za-z.]+$", distinct, perl = TRUE, useBytes = TRUE)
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
  if (any(table$freq == 0)) table <- table[table$freq != 0, , drop = FALSE]
  if (nrow(table) == 0) refuse("Every `freq` is 0, so there are no animals.")
  animals <- plainColumns(table[intersect(c("initialAge", variables), names(table))])
  for (name in names(animals)[vapply(animals, anyNA, TRUE)]) {
    refuse(ticked(name), " is missing in row ", listed(rownames(table)[!stats::complete.cases(animals[name])]),
           ". Fill it in, or leave those animals out.")
  }
  animalsInRow <- abs(table$freq)
  covariates <- lapply(flatColumns(animals), function(values) match(values, values))
  same <- sameAnimals(c(list(table$ch, table$freq < 0), covariates), animalsInRow)
  merged <- table[same$first, , drop = FALSE]
  parsed <- parseHistories(merged, events, causes)
  # An animal first caught on the last occasion has no interval, and so no part in the likelihood.
  # Where only some animals were looked for, those with other dots need other strata.
  animals <- takeRows(animals, same$first)
  if (parsed$hasOwnDots) animals$.dots <- gsub("[^.]", "0", merged$ch)
  strata <- distinctRows(c(list(parsed$first), flatColumns(animals)))
  c(parsed, list(
    ch = merged$ch, row = rownames(merged), count = same$count, removed = merged$freq < 0, stratum = strata$index,
    ofRow = same$index, animalsInRow = animalsInRow,
    strata = replace(takeRows(animals, strata$first), ".first", list(parsed$first[strata$first]))
  ))
}

# As distinctRows(), but unsorted, which is far quicker for text, and with each distinct row's number of animals.
sameAnimals <- function(columns, animalsInRow) {
  rows <- do.call(grouping, unname(columns))
  ends <- attr(rows, "ends")
  sizes <- diff(c(0L, ends))
  index <- integer(length(rows))
  index[rows] <- rep.int(seq_along(ends), sizes)
  list(index = index, first = rows[ends - sizes + 1L], count = diff(c(0, cumsum(animalsInRow[rows])[ends])))
}

# `events` gives each code's cause. Codes become 0 (unseen), 1 (alive) and 1 + the cause's number.
parseHistories <- function(table, events, causes) {
  marks <- marksOtherThanZero(table$ch)
  dots <- which(marks$symbol == utf8ToInt("."))
  unsurveyed <- sort(unique(marks$occasion[dots]))
  if (length(dots) > 0) marks <- lapply(marks, `[`, -dots)
  meaning <- replace(rep(NA_integer_, 127), utf8ToInt("1A"), 1L)
  meaning[vapply(events, utf8ToInt, 1L)] <- 1L + match(names(events), causes)
  code <- meaning[marks$symbol]
  refuseRows <- function(rows, ...) {
    if (length(rows) == 0) return(invisible())
    rows <- sort(unique(rows))
    refuse("In row ", listed(paste0(rownames(table)[rows], " (", quoted(table$ch[rows]), ")")), ...)
  }
  refuseRows(marks$row[is.na(code)], ", `ch` has the unknown code ",
             listed(quoted(intToUtf8(unique(marks$symbol[is.na(code)]), TRUE))),
             ". 0 is unseen, and 1 or A alive. Give each code of a recovery its cause in `events`, and that cause ",
             "a formula in `recovery`; or list it in `alive`, as in alive = c(",
             paste(quoted(intToUtf8(unique(marks$symbol[is.na(code)]), TRUE)), collapse = ", "), ").",
             if (nchar(table$ch[1]) %in% unsurveyed) " In live-dead pairs (LDLD), a death becomes a 2.")
  isFirst <- diff(c(0L, marks$row)) > 0
  isLast <- c(isFirst[-1], TRUE)
  refuseRows(setdiff(seq_len(nrow(table)), marks$row[isFirst & code == 1]),
             ", the history does not begin with a live capture. Correct or remove it, or list its code in `alive`.")
  refuseRows(marks$row[code > 1 & !isLast],
             ", an animal is seen after its death. Correct it; or, if that code is a live capture, ",
             "list it in `alive` and say recovery = NULL.")
  hasOwnDots <- any(code == 1 & marks$occasion %in% unsurveyed)
  first <- marks$occasion[isFirst]
  intervals <- marks$occasion[isLast] - first
  place <- (cumsum(intervals) - intervals - first)[marks$row] + marks$occasion
  list(occasions = nchar(table$ch[1]), first = first, length = intervals, unsurveyed = unsurveyed,
       hasOwnDots = hasOwnDots, events = replace(integer(sum(intervals)), place[!isFirst], code[!isFirst]))
}

# Histories are mostly zeros, so only the rest is looked at.
marksOtherThanZero <- function(ch) {
  # writeBin() ends each history with a null byte.
  width <- nchar(ch[1]) + 1L
  bytes <- writeBin(ch, raw())
  bytes[seq_along(ch) * width] <- charToRaw("0")
  at <- which(bytes != charToRaw("0"))
  list(row = (at - 1L) %/% width + 1L, occasion = at %% width, symbol = as.integer(bytes[at]))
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

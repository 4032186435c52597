# The layouts of sighting histories. Each gives a `table` with a row for each animal, a way to `read` it, the columns
# that are `used`, and the `marks`: a matrix of bytes, occasions by animals, for the occasions at `times`.

marksOf <- function(ch) matrix(charToRaw(paste(ch, collapse = "")), ncol = length(ch))

chOf <- function(marks) readBin(as.vector(rbind(marks, as.raw(0))), "character", ncol(marks))

isMark <- function(marks, symbol) marks == charToRaw(symbol)

# Whether fitDispersal() should read a table as sightings. One with ages or departures never is.
holdsSightings <- function(table, columns) {
  if (any(c("ch", "birth", "death") %in% names(columns))) return(TRUE)
  plain <- plainName(names(table))
  lifeRoles <- c("lastAge", "departDate")
  if (any(lifeRoles %in% names(columns)) || any(plain %in% plainName(allNames(rolesFor(lifeRoles), NULL)))) {
    return(FALSE)
  }
  ch <- table[plain %in% plainName(c("ch", roleAliases$ch))]
  hasRecaptureLayout(table) ||
    any(vapply(ch, function(values) mean(grepl("^[0-9.]+$", utils::head(values, 100))) > 0.5, TRUE))
}

hasRecaptureLayout <- function(table) {
  if (sum(grepl("[0-9]", names(table))) < 3) return(FALSE)
  at <- occasionColumns(table, integer(), byName = TRUE)
  dated <- plainName(names(table)) %in% plainName(allNames(sightingAliases(), NULL, "death"))
  length(at) >= 3 && (any(dated) || !any(plainName(names(table)) %in% c(unlist(survivalRoles(NULL)), "xli")))
}

animalRoles <- function() setdiff(names(sightingAliases()), c("occasion", "event", "detected"))

locateAnimalColumns <- function(table, columns) {
  aliases <- sightingAliases()[animalRoles()]
  where <- locateColumns(table, aliases, columns[names(columns) %in% names(aliases)])
  if ("sex" %in% names(where)) return(where)
  plain <- sub("^(sex|is)", "", plainName(names(table)))
  isDummy <- vapply(table, function(values) all(values %in% c(0, 1, NA)), TRUE)
  dummies <- c(female = which(isDummy & plain %in% c("f", sexSpellings$f))[1],
               male = which(isDummy & plain %in% c("m", sexSpellings$m))[1])
  if (anyNA(dummies)) where else c(where, stats::setNames(dummies, c("female", "male")))
}

layOutSightings <- function(table, animals, occasions, columns, codes, options) {
  if (nrow(table) == 0) requireColumns(table, integer(), character())
  own <- columns[names(columns) %in% logRoles]
  isLong <- hasRowPerSighting(table, locateColumns(table, sightingAliases()[logRoles[1:2]], own, TRUE), columns,
                              hasAnimals = !is.null(animals))
  if (!isLong && !is.null(animals)) {
    refuse("`animals` goes with a row for each sighting, which needs `id` and `occasion` or `year`. ",
           columnsFound(table))
  }
  if (!isLong) refuseUnused(options["deaths"], "is for a log with a row for each sighting")
  laid <- if (isLong) sightingRows(table, animals, occasions, columns, codes, options) else
    sightingColumnsOf(table, occasions, columns, codes, options$decimalMark)
  read <- laid$read
  if (read$has("female")) {
    female <- read$column("female") %in% 1
    male <- read$column("male") %in% 1
    read$log$add(which(female & male), read$name("female"), paste("and", ticked(read$name("male")), "are both 1"),
                 "Correct one.")
    laid$sex <- c(NA, sexes, NA)[1 + female + 2 * male]
  }
  if (read$has("freq")) {
    # MARK's negative frequency is for animals that were not released again.
    freq <- read$numbers("freq")
    read$log$add(which(isEmpty(freq) | freq != round(freq) | is.infinite(freq)), read$name("freq"),
                 "is not a whole number of animals",
                 "Give a count, or say columns = c(freq = NA) if it is something else.")
    cautionOnLargeCounts(freq, read)
    laid[c("freq", "stopped")] <- list(list(freq = abs(freq)), (laid$stopped %||% FALSE) | (freq < 0) %in% TRUE)
  }
  laid
}

hasRowPerSighting <- function(table, where, columns, hasAnimals) {
  hasStrings <- any(plainName(names(table)) %in% plainName(c("ch", roleAliases$ch)), "ch" %in% names(columns))
  all(c("id", "occasion") %in% names(where)) && !hasStrings &&
    (hasAnimals || anyDuplicated(table[[where[["id"]]]]) > 0) && length(numberedOccasions(table, where)) < 3
}

# Every column that is numbered like the occasions, also one whose cells are faulty.
numberedOccasions <- function(table, where) {
  found <- occasionColumns(table, where, byName = TRUE)
  stems <- tolower(gsub("[0-9]+", "#", validText(names(table))))
  alike <- setdiff(which(stems %in% stems[found]), where)
  alike[order(occasionTimes(names(table)[alike]) %||% seq_along(alike))]
}

sightingColumnsOf <- function(table, occasions, columns, codes, decimalMark) {
  where <- locateAnimalColumns(table, columns)
  wide <- if ("ch" %in% names(where)) integer() else numberedOccasions(table, where)
  if (!"ch" %in% names(where) && length(wide) == 0) wide <- occasionColumns(table, where)
  if (!"ch" %in% names(where) && length(wide) == 0) {
    refuse("There is no column for each occasion, no column `ch`, and no `id` with an `occasion` or `year`. ",
           otherColumns(table, where), " Map them, as in columns = c(id = \"its name\", occasion = \"its name\").")
  }
  if (length(wide) > 0 && min(wide) == 4) where <- byBastaPositions(table, where)
  if (length(wide) > 0) {
    cautionOnSkippedOccasions(table, where, wide, function(with, without) {
      "If so, give each year one column, named like the others. If not, use a name with no number, after the occasions."
    })
  }
  read <- columnReader(table, where, decimalMark, codes)
  laid <- if (read$has("ch")) readStrings(read, codes$event) else readOccasionCells(table[wide], read, codes$event)
  laid$times <- sightingTimes(occasions %||% statedOccasions(read, nrow(laid$marks)) %||%
                                occasionTimes(names(table)[wide]), nrow(laid$marks))
  c(laid, list(table = table, read = read, named = where, recoded = "event",
               used = c(where, stats::setNames(wide, rep("occasion", length(wide)))),
               isClean = read$has("ch") && read$has("markedAtBirth")))
}

# BaSTA goes by position: the id, the birth and the death come before the occasions, whatever their names.
byBastaPositions <- function(table, where) {
  isTime <- vapply(table[2:3],
                   function(values) {
                     all(is.na(values) | values == 0) ||
                       (is.numeric(values) && mean(values %in% c(0, NA) | values %% 1 == 0) == 1)
                   }, TRUE)
  hinted <- grepl("birth|born|^bi?$", plainName(names(table)[2])) ||
    grepl("death|dead|died|^di?$", plainName(names(table)[3]))
  if (!all(isTime) || !hinted) return(where)
  implied <- c(id = 1L, birth = 2L, death = 3L)
  c(implied[!names(implied) %in% names(where) & !implied %in% where], where)
}

readStrings <- function(read, given) {
  ch <- gsub("[[:space:]]", "", validText(read$column("ch")))
  if (length(given) > 0) ch <- recodedHistories(ch, given)
  length <- as.integer(names(which.max(table(nchar(ch[!is.na(ch)])))))
  if (length(length) == 0 || length == 0) refuse(ticked(read$name("ch")), " is empty. Give each animal's history.")
  uneven <- is.na(ch) | nchar(ch) != length
  read$log$add(which(uneven), read$name("ch"), paste("does not have", length, "occasions, as the others do"),
               "Keep the histories as text, so that no leading 0 is lost.", ch[uneven])
  odd <- !uneven & !grepl("^[01.]*(2[0.]*)?$", ch)
  read$log$add(which(odd), read$name("ch"), "is not a history",
               "Write 1 for a sighting, 0 for none, . for no survey, and 2 for a death, with no sighting after it.",
               ch[odd])
  marks <- marksOf(replace(ch, uneven | odd, strrep("1", length)))
  skipped <- rowSums(isMark(marks, "."))
  unsurveyed <- skipped > 0 & rowSums(isMark(marks, "1")[, !uneven & !odd, drop = FALSE]) == 0
  partly <- colSums(isMark(marks, ".") & !unsurveyed &
                      row(marks) > max.col(t(isMark(marks, "1")), "first")[col(marks)]) > 0
  read$log$add(which(partly), read$name("ch"), "has a . on an occasion when others were seen",
               "A survey must look for all animals. Write 0, or end the history with the fate \"alive\".", ch[partly])
  death <- regexpr("2", ch, fixed = TRUE)
  marks[!isMark(marks, "1")] <- charToRaw("0")
  marks[unsurveyed, ] <- charToRaw(".")
  list(name = "a column of histories", marks = marks, diedAfter = ifelse(death > 0 & !uneven & !odd, death - 1, NA))
}

readOccasionCells <- function(cells, read, given) {
  recoded <- symbolsOfCodes(given)
  if ("2" %in% recoded) refuse("`codes` cannot mark a death among the occasions. Give its time in a column `death`.")
  counts <- vapply(seq_along(cells), function(k) {
    symbols <- occasionSymbols(cells[[k]])
    distinct <- unique(symbols)
    written <- firstKnown(unname(recoded[plainCode(distinct)]), sub("^[xX]$", "1", chartr(",", ".", distinct)))
    values <- suppressWarnings(as.numeric(written))[match(symbols, distinct)]
    faulty <- which(!is.na(symbols) & !(values >= 0 & values %% 1 == 0) %in% TRUE)
    read$log$add(faulty, names(cells)[k], "is not 0 or 1", "Write 1 for a sighting and 0 for none.", symbols[faulty])
    replace(values, faulty, 1)
  }, numeric(nrow(cells)))
  counts <- t(matrix(counts, nrow(cells)))
  unsurveyed <- rowSums(!is.na(counts)) == 0
  if (anyNA(counts[!unsurveyed, ])) note("An empty cell counts as not seen.")
  counts[is.na(counts)] <- 0
  marks <- matrix(charToRaw("01")[1 + (counts > 0)], nrow(counts))
  marks[unsurveyed, ] <- charToRaw(".")
  list(name = paste0("a column for each occasion, from ", ticked(names(cells)[1]), " to ",
                     ticked(names(cells)[length(cells)])),
       marks = marks, stopped = if (any(counts > 1)) censoredByCode(counts))
}

censoredByCode <- function(counts) {
  coded <- colSums(counts > 1) > 0
  lastSeen <- max.col(t(counts > 0), "last")
  if (any(counts > 1 & row(counts) < lastSeen[col(counts)])) {
    note("Numbers above 1 are followed by further sightings, so they were read as counts of sightings.")
    return(NULL)
  }
  note("As in BaSTA, a number above 1 was read as a sighting after which follow-up stopped, for ",
       counted(sum(coded), "animal"),
       ". If they are counts, write 1.")
  coded
}

# From the column that a result of asSightings() or readEncounters() has.
statedOccasions <- function(read, count) {
  if (!read$has("occasions")) return(NULL)
  text <- unique(trimws(as.character(read$column("occasions"))))
  times <- suppressWarnings(as.numeric(strsplit(text[1], "\\s+(to\\s+)?")[[1]]))
  if (length(text) > 1 || anyNA(times)) {
    refuse(ticked(read$name("occasions")),
           " must give the same times in every row, as in \"2001 to 2010\", and it has ",
           listed(quoted(text)), ". Put all histories on one set of occasions.")
  }
  if (grepl("to", text, fixed = TRUE)) seq(times[1], times[length(times)], length.out = count) else times
}

sightingTimes <- function(times, count) {
  if (length(times) <= 1) return(c(times, 1)[1] + seq_len(count) - 1)
  checkArgument(times, length(times) == count && all(diff(times) > 0), paste(count, "rising times, or the first alone"),
                "occasions")
}

sightingRows <- function(table, animals, occasions, columns, codes, options) {
  aliases <- sightingAliases()[logRoles]
  if ("fate" %in% names(columns)) aliases$event <- character()
  where <- locateCaptureColumns(table, aliases, columns[names(columns) %in% logRoles], codes,
                                isStrict = "event" %in% plainName(names(table)))
  read <- columnReader(table, where, options$decimalMark, codes)
  log <- readCaptureLog(read, codes, options$dateFormat)
  if (length(occasions) > 1) {
    read$log$add(which(log$event == "alive" & !log$time %in% occasions), read$name("occasion"),
                 "is not one of `occasions`", "Correct one of them.")
  }
  sound <- soundRows(log, read, options$faulty)
  surveys <- surveysAndDeaths(log <- lapply(log, `[`, sound$rows), options$deaths, "after", occasions)
  own <- animalsOfRows(table, read, animals, columns, options$decimalMark)
  dropped <- which(as.character(own$id) %in% as.character(read$ids[-sound$rows]))
  own <- withChosenColumns(if (length(dropped) > 0) withoutRows(own, dropped) else own, columns)
  animal <- match(as.character(read$ids[sound$rows]), as.character(own$id))
  marks <- matrix(charToRaw("0"), length(surveys$times), nrow(own))
  marks[cbind(match(log$time, surveys$times), animal)[log$event == "alive", , drop = FALSE]] <- charToRaw("1")
  used <- locateAnimalColumns(own, columns[names(columns) != "id"])
  list(name = "a row for each sighting", marks = marks, times = surveys$times, table = own, used = used, named = where,
       isClean = FALSE, read = columnReader(own, used, options$decimalMark, codes, FALSE), problems = sound$problems,
       stopped = seq_len(nrow(own)) %in% animal[log$removed],
       death = perAnimal(c(surveys$after, NA), c(animal[surveys$dead], nrow(own)), !is.na(c(surveys$after, NA)),
                         -c(surveys$after, 0)))
}

# A row for each animal that is in either table. Its place in messages is its first sighting, or its row in `animals`.
animalsOfRows <- function(table, read, animals, columns, decimalMark) {
  source <- table
  own <- list2DF(list(id = unique(read$ids)))
  rows <- match(own$id, read$ids)
  if (!is.null(animals)) {
    source <- sightingsTable(animals, if (length(columns) > 0) columns, decimalMark = decimalMark)
    where <- locateColumns(source, rolesFor("id"), columns[names(columns) == "id" & columns %in% names(source)])
    if (!"id" %in% names(where)) refuse("`animals` has no column `id`. ", columnsFound(source), " Rename one.")
    ids <- columnReader(source, where)$ids
    absent <- setdiff(as.character(own$id), as.character(ids))
    if (length(absent) > 0) refuse("`animals` has no row for ", listed(quoted(absent)), ". Add them, or check the ids.")
    own <- withOtherColumns(list(id = ids), source, where)
    rows <- seq_along(ids)
  }
  animal <- c(match(as.character(read$ids), as.character(own$id)), nrow(own))
  own <- withAnimalColumns(own, lapply(spareColumns(table, read$where), rowsOf, c(seq_len(nrow(table)), NA)), animal,
                           "sightings")
  structure(own, lines = attr(source, "lines")[rows], sourceRows = attr(source, "sourceRows")[rows] %||% rows)
}

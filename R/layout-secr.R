# The capture and trap files of the secr package, whose columns are known by their order and whose header is a comment.

# NULL for a file whose first row names any of the `known` columns.
headerlessTable <- function(path, names, known, verbatim, sheet = NULL, encoding = NULL, decimalMark = NULL) {
  start <- readTextLines(path, encoding, sheet, most = 200)
  opening <- start$lines
  isRow <- function(lines) grepl("[[:alnum:]]", lines) & !grepl("^[\"' \t]*#", lines)
  wordsOf <- function(line) strsplit(trimws(gsub("[\"'#]", "", line)), "[,;|[:space:]]+")[[1]]
  namesColumns <- function(line) {
    sum(plainName(c(wordsOf(line), strsplit(line, "[,;|\t]")[[1]])) %in% plainName(known)) >= 3
  }
  opening <- opening[isRow(opening)]
  if (length(opening) == 0 || !is.null(Find(namesColumns, opening))) return(NULL)
  lines <- allTextLines(path, start, encoding, sheet)
  rows <- which(isRow(lines))
  # A title has other fields than the rows, and no digits after its first word.
  rows <- rows[cumsum(grepl("[,;|[:space:]\"][-+]?[0-9.]+([,;|[:space:]\"]|$)", lines[rows]) &
                        lengths(strsplit(trimws(lines[rows]), "[,;|[:space:]]+")) >= 3) > 0]
  if (length(rows) == 0) return(NULL)
  structure(tableOfLines(sub("\\s+#.*", "", lines[rows]), names, verbatim, decimalMark), lines = rows)
}

# Lines with no header as a table. `names` gives the columns' names from their number and the rows' fields.
tableOfLines <- function(lines, names, verbatim = character(), decimalMark = NULL) {
  separator <- Find(function(mark) grepl(mark, lines[1], fixed = TRUE), c(";", "\t", "|", ","), nomatch = " ")
  if (separator %in% c("\t", " ")) lines <- gsub("[ \t]+", separator <- " ", trimws(lines))
  header <- names(length(strsplit(lines[1], separator, fixed = TRUE)[[1]]))
  path <- temporaryText(c(paste(header, collapse = separator), lines))
  on.exit(unlink(path))
  readTable(path, header, verbatim, decimalMark = decimalMark)
}

namedInOrder <- function(names) function(count) c(names, paste0("covariate", seq_len(count)))[seq_len(count)]

secrCaptures <- function(path, traps, known, ...) {
  table <- headerlessTable(path, namedInOrder(c("Session", "ID", "Occasion", "Detector")), known, c("ID", "Detector"),
                           ...)
  if (is.null(table) || ncol(table) < 4) return(NULL)
  table <- withoutEmptySessions(table, table$ID)
  # In secr's other format the fourth and fifth columns are the detector's coordinates.
  x <- suppressWarnings(as.double(table$Detector))
  areTraps <- if (is.null(traps)) FALSE else all(paste(x, table[["covariate1"]]) %in% paste(traps$x, traps$y))
  isXy <- !anyNA(x) && is.numeric(table[["covariate1"]]) && (is.null(traps) || areTraps)
  if (isXy) names(table)[4:5] <- c("x", "y")
  table
}

# secr has a row with the id NONE for a session with no captures. The attribute `sessions` keeps them all.
withoutEmptySessions <- function(table, ids) {
  empty <- which(ids == "NONE")
  if (length(empty) == 0 || length(empty) == nrow(table)) return(table)
  note("Left out ", counted(length(empty), "row"), " with the id NONE, secr's mark of a session with no captures.")
  structure(withoutRows(table, empty), sessions = table[["Session"]])
}

# Several files or tables are for one session each. Their column `set` numbers them, and `session` has their names.
readTrapSets <- function(traps, ...) {
  if (is.data.frame(traps) || is.matrix(traps) || length(traps) == 0) return(readTraps(traps, ...))
  do.call(rbind, Map(function(source, set) {
    cbind(readTraps(source, ...), set = set, session = names(traps)[set] %||% NA)
  }, traps, seq_along(traps), USE.NAMES = FALSE))
}

readTraps <- function(traps, ...) {
  aliases <- c(list(trap = c(roleAliases$trap, "id")), rolesFor("x", "y"))
  known <- allNames(aliases, NULL)
  table <- if (isText(traps)) headerlessTable(traps, namedInOrder(c("trap", "x", "y")), known, "trap", ...)
  table <- table %||% tableFrom(traps, known, allNames(aliases, NULL, "trap"), ...)
  where <- locateColumns(table, aliases)
  if (!"trap" %in% names(where) && is.data.frame(traps)) {
    table$trap <- rownames(traps)
    where <- locateColumns(table, aliases)
  }
  if (!all(names(aliases) %in% names(where))) {
    refuse("`traps` needs the columns `trap`, `x` and `y`. ", columnsFound(table), " Rename them.")
  }
  read <- columnReader(table, where)
  traps <- data.frame(trap = as.character(read$column("trap")), x = read$numbers("x"), y = read$numbers("y"))
  read$log$add(which(duplicated(traps$trap)), read$name("trap"), "is repeated in `traps`", "Keep one row for each.")
  reportProblems(read$log$all())
  traps
}

# The set of traps of each row: by the session's name, or else in the order of the sessions.
trapSetsOf <- function(read, traps, time, sessions) {
  labels <- read$column("occasion")
  if (all(as.character(labels) %in% traps$session)) return(traps$set[match(as.character(labels), traps$session)])
  times <- sort(unique(c(time, if (is.numeric(sessions) && is.numeric(labels)) sessions)))
  if (length(times) != max(traps$set)) {
    refuse("`traps` has ", max(traps$set), " files or tables, and the captures have ",
           counted(length(times), "session"), ". Give one for all, or one for each, in order or named by session.")
  }
  match(time, times)
}

placesOfTraps <- function(read, traps, time, sessions) {
  named <- as.character(read$column("trap"))
  at <- if (!any(traps$set > 1)) match(named, traps$trap) else
    match(paste(trapSetsOf(read, traps, time, sessions), named), paste(traps$set, traps$trap))
  unknown <- which(is.na(at) & !is.na(named))
  read$log$add(unknown, read$name("trap"), "is not in `traps`", "Add it there, or correct it.", named[unknown])
  list(x = traps$x[at], y = traps$y[at])
}

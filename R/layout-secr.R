# The capture and trap files of the secr package, whose columns are known by their order and whose header is a comment.

# NULL for a file whose first row names any of the `known` columns.
headerlessTable <- function(path, names, known, verbatim, sheet = NULL, encoding = NULL, decimalMark = NULL) {
  opening <- readTextLines(path, encoding, sheet, most = 200)$lines
  isRow <- function(lines) grepl("[[:alnum:]]", lines) & !grepl("^[\"' \t]*#", lines)
  wordsOf <- function(line) strsplit(trimws(gsub("[\"'#]", "", line)), "[,;|[:space:]]+")[[1]]
  namesColumns <- vapply(opening[isRow(opening)], function(line) {
    sum(plainName(c(wordsOf(line), strsplit(line, "[,;|\t]")[[1]])) %in% plainName(known)) >= 3
  }, TRUE)
  if (length(namesColumns) == 0 || any(namesColumns)) return(NULL)
  lines <- readTextLines(path, encoding, sheet)$lines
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
  path <- tempfile(fileext = ".txt")
  on.exit(unlink(path))
  writeLines(enc2utf8(c(paste(header, collapse = separator), lines)), path, useBytes = TRUE)
  readTable(path, header, verbatim, decimalMark = decimalMark)
}

namedInOrder <- function(names) function(count) c(names, paste0("covariate", seq_len(count)))[seq_len(count)]

secrCaptures <- function(path, traps, known, ...) {
  table <- headerlessTable(path, namedInOrder(c("Session", "ID", "Occasion", "Detector")), known, c("ID", "Detector"),
                           ...)
  if (is.null(table) || ncol(table) < 4) return(NULL)
  # In secr's other format the fourth and fifth columns are the detector's coordinates.
  x <- suppressWarnings(as.double(table$Detector))
  areTraps <- if (is.null(traps)) FALSE else all(paste(x, table[["covariate1"]]) %in% paste(traps$x, traps$y))
  isXy <- !anyNA(x) && is.numeric(table[["covariate1"]]) && (is.null(traps) || areTraps)
  if (isXy) names(table)[4:5] <- c("x", "y")
  table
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

placesOfTraps <- function(read, traps) {
  named <- as.character(read$column("trap"))
  at <- match(named, traps$trap)
  unknown <- which(is.na(at) & !is.na(named))
  read$log$add(unknown, read$name("trap"), "is not in `traps`", "Add it there, or correct it.", named[unknown])
  list(x = traps$x[at], y = traps$y[at])
}

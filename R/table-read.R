# The one table reader under every read*() function.

# `known` are the column names by which the header is found; `verbatim` columns are never read as numbers.
readTable <- function(path, known, verbatim = character(), sheet = NULL, encoding = NULL, decimalMark = NULL) {
  reply <- withText(path, sheet, encoding, "table.read", list(known = known, verbatim = verbatim,
                                                              chosenMark = markName(decimalMark),
                                                              cores = availableCores()))
  for (text in reply$notes) note(text)
  columns <- lapply(reply$columns, function(column) {
    if (is.null(column$numbers)) column$texts[column$codes] else nanAsNa(column$numbers)
  })
  names(columns) <- ifelse(nzchar(reply$names), reply$names, paste0("column", seq_along(columns)))
  table <- structure(columns, class = "data.frame", row.names = .set_row_names(length(reply$lines)),
                     lines = reply$lines, likelyMark = reply$likelyMark)
  hasHash <- function(column) !is.null(column$texts) && any(startsWith(column$texts, "#"), na.rm = TRUE)
  cautionOnErrorCells(table, which(vapply(reply$columns, hasHash, TRUE)))
  table
}

readTextLines <- function(path, encoding = NULL, sheet = NULL, most = .Machine$integer.max) {
  suppressMessages(withText(path, sheet, encoding, "table.lines", list(most = most)))
}

# For the formats that are parsed line by line in R, which takes far more memory than a table does.
mostParsedRecords <- 2e6

# `opening` is from readTextLines(), and tells the size before the lines are fetched.
allTextLines <- function(path, opening, encoding, sheet) {
  if (opening$records > mostParsedRecords) {
    refuse(quoted(basename(path)), " has ", number(opening$records), " records, and the limit for this format is ",
           number(mostParsedRecords), ". Sum equal histories, or save it as a table with a header.")
  }
  readTextLines(path, encoding, sheet)$lines
}

withText <- function(path, sheet, encoding, operation, request) {
  useDecimalPoint()
  source <- textSource(path, sheet)
  isCopy <- function() !identical(source, normalizePath(path))
  if (!is.null(checkEncoding(encoding))) {
    if (!isCopy()) source <- asUtf8(source, encoding)
    # What is still the file itself has a byte-order mark, or an encoding that only the core may know.
    if (isCopy() || grepl("^utf-?8", encoding, ignore.case = TRUE)) encoding <- "UTF-8"
  }
  # The core opens a file by a name in UTF-8, so a name in other bytes needs a copy.
  if (!validUTF8(source) && .Platform$OS.type == "unix") {
    source <- writeWhole(readBin(source, "raw", file.size(source)), temporaryPath())
  }
  if (isCopy()) on.exit(unlink(source))
  inFile(path, callCore(operation, c(request, list(path = declaredText(source), encoding = encoding))))
}

temporaryText <- function(lines) {
  writeWhole(charToRaw(paste0(enc2utf8(lines), "\n", collapse = "")), temporaryPath(extension = ".txt"))
}

# A temporary copy in UTF-8, if R knows the encoding and the file does not mark its own.
asUtf8 <- function(path, encoding) {
  marked <- grepl("^(efbbbf|fffe|feff)", paste(readBin(path, "raw", 3), collapse = ""))
  if (marked || grepl("^utf-?8", encoding, ignore.case = TRUE) || file.size(path) > 2e9) return(path)
  names <- c(encoding, c(macroman = "MACINTOSH", native.enc = "", unknown = "")[tolower(encoding)],
             sub("-BOM$", "", encoding))
  bytes <- readBin(path, "raw", file.size(path))
  for (name in stats::na.omit(names)) {
    # A byte that the encoding lacks becomes a control character, which shows that the name is wrong.
    text <- attempted(iconv(list(bytes), name, "UTF-8", sub = "\001", toRaw = TRUE)[[1]])
    if (is.null(text)) next
    if (any(text == as.raw(1))) {
      refuse(quoted(basename(path)), " is not in ", quoted(encoding), ". Give another `encoding`.")
    }
    return(writeWhole(text, temporaryPath(extension = ".txt")))
  }
  path
}

inFile <- function(path, code) {
  tryCatch(code, deadOrGoneError = function(error) refuse("In ", quoted(basename(path)), ": ", conditionMessage(error)))
}

checkEncoding <- function(encoding) {
  checkArgument(encoding, is.null(encoding) || isText(encoding), "one name, such as \"windows-1250\"", "encoding")
}

markName <- function(decimalMark) {
  if (is.null(decimalMark)) "None" else c("." = "Point", "," = "Comma")[[checkChoice(decimalMark, c(".", ","))]]
}

# The path itself, or a temporary text copy of a workbook's sheet.
textSource <- function(path, sheet) {
  checkArgument(path, isText(path), "the path of one file", "path")
  if (!utils::file_test("-f", path)) {
    refuse("There is no file ", quoted(path), ". Check the spelling, and the working directory (", getwd(), ").")
  }
  # Only opening a file tells whether it can be read: the permissions that a network drive reports are often wrong.
  path <- normalizePath(path, mustWork = FALSE)
  connection <- openToRead(path)
  on.exit(close(connection))
  signature <- paste(readBin(connection, "raw", 4), collapse = "")
  if (signature %in% c("504b0304", "d0cf11e0")) return(sheetAsText(path, sheet, signature == "504b0304"))
  if (!is.null(sheet)) refuse("`sheet` is for a workbook, and ", quoted(basename(path)), " is text. Leave it out.")
  if (startsWith(signature, "1f8b")) refuse(quoted(basename(path)), " is compressed. Unpack it, or use readRDS().")
  path
}

openToRead <- function(path) {
  reason <- NULL
  tryCatch(
    withCallingHandlers(file(path, "rb", raw = TRUE), warning = function(warning) {
      reason <<- sub(".*': ", "", conditionMessage(warning))
      invokeRestart("muffleWarning")
    }),
    error = function(error) {
      refuse("The file ", quoted(path), " could not be opened (", reason %||% conditionMessage(error), "). Check its ",
             "permissions, and close any program that has locked it.")
    }
  )
}

# The table in a file, a data frame or a matrix. Its attribute `columns` has the roles that the user has settled.
tableFrom <- function(data, known, verbatim, sheet = NULL, encoding = NULL, decimalMark = NULL, columns = NULL) {
  useDecimalPoint()
  if (isText(data) && !is.matrix(data)) {
    table <- readTable(data, known, verbatim, sheet, encoding, decimalMark)
  } else {
    refuseUnused(list(sheet = sheet, encoding = encoding), "is for a file, and this table is in R already")
    table <- withoutSurv(withDeclaredText(data))
    if (is.matrix(table)) table <- retyped(withDeclaredText(as.data.frame(unclass(table))), verbatim)
    checkArgument(table, is.data.frame(table), "a data frame or the path of a file", "data")
    if (nrow(table) > limits$records) {
      refuse("The table has ", number(nrow(table)), " rows, and the limit is ", number(limits$records), ". Split it.")
    }
    table <- as.data.frame(table)
    # A table that has been through here says no more of its cells.
    if (is.null(attr(table, "columns"))) cautionOnErrorCells(table)
  }
  withChosenColumns(tidyRows(table, verbatim), columns)
}

withChosenColumns <- function(table, columns) `attr<-`(table, "columns", columns %||% character())

# No argument is ignored. `arguments` is a named list, with NULL for those that were not given.
refuseUnused <- function(arguments, reason) {
  given <- names(Filter(Negate(is.null), arguments))
  if (length(given) > 0) refuse(ticked(given[1]), " ", reason, ". Leave it out.")
}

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
  structure(columns, class = "data.frame", row.names = .set_row_names(length(reply$lines)),
            lines = reply$lines, likelyMark = reply$likelyMark)
}

readTextLines <- function(path, encoding = NULL, sheet = NULL, most = .Machine$integer.max) {
  suppressMessages(withText(path, sheet, encoding, "table.lines", list(most = most)))
}

withText <- function(path, sheet, encoding, operation, request) {
  source <- textSource(path, sheet)
  if (!is.null(checkEncoding(encoding))) {
    if (identical(source, normalizePath(path))) source <- asUtf8(source, encoding)
    # What is still the file itself has a byte-order mark, or an encoding that only the core may know.
    if (!identical(source, normalizePath(path)) || grepl("^utf-?8", encoding, ignore.case = TRUE)) encoding <- "UTF-8"
  }
  if (!identical(source, normalizePath(path))) on.exit(unlink(source))
  inFile(path, callCore(operation, c(request, list(path = source, encoding = encoding))))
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
    copy <- tempfile(fileext = ".txt")
    writeBin(text, copy)
    return(copy)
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

sheetAsText <- function(path, sheet, isXlsx) {
  requirePackage("readxl", "Reading a workbook")
  read <- if (isXlsx) readxl::read_xlsx else readxl::read_xls
  cells <- tryCatch(
    suppressWarnings(read(path, sheet, range = readxl::cell_limits(c(1, 1), c(NA, NA)), col_names = FALSE,
                          col_types = "list", .name_repair = "minimal")),
    error = function(error) {
      refuse(quoted(basename(path)), " could not be read as an Excel workbook (", conditionMessage(error),
             "). Save it as .xlsx or CSV.")
    }
  )
  sheets <- tryCatch(readxl::excel_sheets(path), error = function(error) NULL)
  if (is.null(sheet) && length(sheets) > 1) {
    note("Read the first of ", length(sheets), " sheets, ", quoted(sheets[1]), ". Choose another with `sheet`.")
  }
  fields <- lapply(cells, function(column) paste0("\"", gsub("\"", "\"\"", vapply(column, cellText, "")), "\""))
  copy <- tempfile(fileext = ".csv")
  writeLines(enc2utf8(c(do.call(paste, c(unname(fields), sep = ",")), "")), copy, useBytes = TRUE)
  copy
}

cellText <- function(cell) {
  if (is.na(cell)) return("")
  if (inherits(cell, "POSIXt")) return(sub(" 00:00:00$", "", format(cell, "%Y-%m-%d %H:%M:%S", tz = "UTC")))
  if (is.numeric(cell)) sprintf("%.15g", cell) else gsub("[\r\n]+", " ", as.character(cell))
}

# The table in a file, a data frame or a matrix.
tableFrom <- function(data, known, verbatim, ...) {
  if (isText(data) && !is.matrix(data)) return(tidyRows(readTable(data, known, verbatim, ...), verbatim))
  data <- withoutSurv(withDeclaredText(data))
  if (is.matrix(data)) data <- retyped(as.data.frame(unclass(data)), verbatim)
  checkArgument(data, is.data.frame(data), "a data frame or the path of a file", "data")
  if (nrow(data) > limits$records) {
    refuse("The table has ", number(nrow(data)), " rows, and the limit is ", number(limits$records), ". Split it.")
  }
  tidyRows(as.data.frame(data), verbatim)
}

# The one table reader under every read*() function.

# `known` are the column names by which the header is found; `verbatim` columns are never read as numbers.
readTable <- function(path, known, verbatim = character(), sheet = NULL, encoding = NULL, decimalMark = NULL) {
  source <- textSource(path, sheet)
  if (!identical(source, normalizePath(path))) on.exit(unlink(source))
  reply <- inFile(path, callCore("table.read", list(
    path = source, known = known, verbatim = verbatim, encoding = checkEncoding(encoding),
    chosenMark = markName(decimalMark), cores = availableCores()
  )))
  for (text in reply$notes) note(text)
  columns <- lapply(reply$columns, function(column) {
    if (is.null(column$numbers)) column$texts[column$codes] else nanAsNa(column$numbers)
  })
  names(columns) <- ifelse(nzchar(reply$names), reply$names, paste0("column", seq_along(columns)))
  structure(columns, class = "data.frame", row.names = .set_row_names(length(reply$lines)),
            lines = reply$lines, likelyMark = reply$likelyMark)
}

readTextLines <- function(path, encoding = NULL) {
  source <- textSource(path, NULL)
  if (!identical(source, normalizePath(path))) on.exit(unlink(source))
  inFile(path, callCore("table.lines", list(path = source, encoding = checkEncoding(encoding))))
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
  if (file.access(path, 4) != 0) refuse("The file ", quoted(path), " may not be read. Check its permissions.")
  path <- normalizePath(path)
  connection <- file(path, "rb", raw = TRUE)
  on.exit(close(connection))
  signature <- paste(readBin(connection, "raw", 4), collapse = "")
  if (signature %in% c("504b0304", "d0cf11e0")) return(sheetAsText(path, sheet, signature == "504b0304"))
  if (startsWith(signature, "1f8b")) refuse(quoted(basename(path)), " is compressed. Unpack it, or use readRDS().")
  path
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

# A data frame as it is, or the table in a file.
tableFrom <- function(data, known, verbatim, ...) {
  if (isText(data)) return(readTable(data, known, verbatim, ...))
  checkArgument(data, is.data.frame(data), "a data frame or the path of a file", "data")
  if (nrow(data) > limits$records) {
    refuse("The table has ", number(nrow(data)), " rows, and the limit is ", number(limits$records), ". Split it.")
  }
  as.data.frame(data)
}

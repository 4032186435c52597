# A workbook's sheet as text, so that it is read as any other file is.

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
  texts <- lapply(cells, function(column) vapply(column, cellText, ""))
  errors <- if (isXlsx) errorCells(path, if (is.character(sheet)) match(sheet, sheets) else sheet %||% 1)
  for (k in intersect(errors$column, seq_along(texts))) {
    own <- errors$column == k & errors$row <= nrow(cells)
    texts[[k]][errors$row[own]] <- errors$text[own]
  }
  fields <- lapply(texts, function(column) paste0("\"", gsub("\"", "\"\"", column), "\""))
  temporaryText(c(do.call(paste, c(unname(fields), sep = ",")), ""))
}

cellText <- function(cell) {
  if (is.na(cell)) return("")
  if (inherits(cell, "POSIXt")) return(sub(" 00:00:00$", "", format(cell, "%Y-%m-%d %H:%M:%S", tz = "UTC")))
  if (is.numeric(cell)) sprintf("%.15g", cell) else gsub("[\r\n]+", " ", as.character(cell))
}

# readxl gives a cell such as #VALUE! as empty, and an empty death date means a living animal.
errorCells <- function(path, sheet) {
  parts <- utils::unzip(path, list = TRUE)
  tags <- function(part, pattern) {
    at <- match(TRUE, endsWith(parts$Name, part))
    if (is.na(at)) return(character())
    connection <- unz(path, parts$Name[at], "rb")
    on.exit(close(connection))
    xml <- rawToChar(readBin(connection, "raw", parts$Length[at]))
    regmatches(xml, gregexpr(pattern, xml, perl = TRUE, useBytes = TRUE))[[1]]
  }
  attribute <- function(tag, name) sub(paste0("(?s).*?\\s", name, "=[\"']([^\"']*).*"), "\\1", tag, perl = TRUE)
  links <- tags("workbook.xml.rels", "<(\\w+:)?Relationship\\s[^>]*>")
  id <- attribute(tags("workbook.xml", "<(\\w+:)?sheet\\s[^>]*>")[sheet], "\\w+:id")
  found <- tags(sub("^/", "", attribute(links[match(id, attribute(links, "Id"))], "Target")),
                "(?s)<(\\w+:)?c\\s[^>]*\\bt=[\"']e[\"'][^>]*(?<!/)>.*?</(\\w+:)?c>")
  place <- attribute(found, "r")
  known <- grepl("^[A-Z]+[0-9]+$", place)
  columnOf <- function(letters) Reduce(function(total, letter) 26 * total + letter - 64, utf8ToInt(letters), 0)
  list(row = as.integer(sub("^[A-Z]+", "", place[known])),
       column = vapply(sub("[0-9]+$", "", place[known]), columnOf, 1),
       text = ifelse(grepl("v>#", found), sub("(?s).*v>(#[^<]*).*", "\\1", found, perl = TRUE), "#VALUE!")[known])
}

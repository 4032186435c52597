# Printing. A fit describes itself once, as lines and tables, for the console, knitr and report() alike.

describeFit <- function(fit) UseMethod("describeFit")

# `tables` is a named list of data frames; the names are their captions. A report opens with the table `answer`.
newDescription <- function(title, lines, tables, warnings = NULL, answer = character()) {
  list(title = title, lines = lines, tables = Filter(Negate(is.null), tables), warnings = warnings, answer = answer)
}

samplerLine <- function(fit) {
  sampler <- fit$sampler
  paste0(counted(sampler$chains, "chain"), " of ", number(sampler$draws), " draws after ", number(sampler$warmup),
         " of warm-up; seed ", sampler$seed, ".")
}

#' @export
print.deadOrGoneFit <- function(x, digits = 3, ...) {
  printDescription(describeFit(openFit(x)), digits)
  invisible(x)
}

printDescription <- function(description, digits) {
  writeLines(c(description$title, strwrap(description$lines, exdent = 2)))
  for (caption in names(description$tables)) {
    cat("\n", caption, "\n", sep = "")
    printTable(description$tables[[caption]], digits)
  }
  if (length(description$warnings) > 0) writeLines(c("", strwrap(paste("Warning:", description$warnings), exdent = 2)))
}

#' @export
print.deadOrGoneSummary <- function(x, digits = 3, ...) {
  printTable(x, digits)
  invisible(x)
}

printTable <- function(table, digits) {
  print(withUsersMark(formatTable(table, digits)), row.names = FALSE)
  writeLines(tableFootnote(table))
}

tableFootnote <- function(table) {
  if (any(table[["likePrior"]] %in% TRUE)) "* About as wide as its prior: the data say little about it." else
    character()
}

formatTable <- function(table, digits = 3) {
  table <- as.data.frame(table)
  for (name in names(table)) table[[name]] <- formatColumn(table[[name]], name, digits)
  names(table)[names(table) == "likePrior"] <- " "
  table
}

formatColumn <- function(values, name, digits) {
  decimals <- c(rhat = 3, essBulk = 0, essTail = 0, ess = 0, originalEss = 0, deviance = 2, AICc = 2, QAICc = 2)
  if (name == "likePrior") return(ifelse(values, "*", ""))
  if (is.matrix(values)) return(apply(format(values, digits = digits), 1, toString))
  if (is.list(values)) return(vapply(values, function(value) toString(format(value)), ""))
  if (is.object(values) || !is.double(values)) return(ifelse(is.na(values), "NA", as.character(values)))
  if (name %in% names(decimals)) return(formatC(values, format = "f", digits = decimals[[name]]))
  exact <- !name %in% c("mean", "sd", "lower", "upper") && all(values == signif(values, 5), na.rm = TRUE)
  if (exact) format(values) else formatSignificant(values, digits)
}

formatSignificant <- function(values, digits) {
  text <- sub("[^[:alnum:]]$", "", trimws(formatC(values, digits = digits, format = "fg", flag = "#")))
  extreme <- which(values != 0 & (abs(values) < 1e-5 | abs(values) > 1e7))
  replace(text, extreme, formatC(values[extreme], digits = digits - 1, format = "e"))
}

# Markdown gives meaning to most punctuation. As character references, users' ids and group names stay text.
escapeMarkdown <- function(text) {
  text <- gsub("[[:cntrl:]]", " ", declaredText(as.character(text)))
  # Outside UTF-8, knitr would write an accented letter as <U+00F4>.
  foreign <- if (!l10n_info()[["UTF-8"]]) "|[^\\x01-\\x7f]"
  special <- gregexpr(paste0("[][&<>*_`\\\\|$^~@#!{}\"']|--|^[-+](?= )|:(?=//)", foreign), text, perl = TRUE)
  regmatches(text, special) <- lapply(regmatches(text, special), function(marks) {
    vapply(marks, function(mark) paste0("&#", utf8ToInt(mark), ";", collapse = ""), "")
  })
  text
}

markdownTable <- function(table, digits = 3) {
  cells <- withUsersMark(formatTable(table, digits))
  cells[] <- lapply(cells, escapeMarkdown)
  align <- ifelse(vapply(table, is.numeric, TRUE), "r", "l")
  c(knitr::kable(cells, "pipe", row.names = FALSE, col.names = escapeMarkdown(names(cells)), align = align),
    "", escapeMarkdown(tableFootnote(table)), "")
}

markdownDescription <- function(description) {
  tables <- Map(function(caption, table) c(paste0("**", escapeMarkdown(caption), "**"), "", markdownTable(table)),
                names(description$tables), description$tables)
  c(paste0("**", escapeMarkdown(description$title), ".** ", paste(escapeMarkdown(description$lines), collapse = " ")),
    "", unlist(tables), markdownWarnings(description$warnings))
}

markdownWarnings <- function(warnings) sprintf("> **Warning:** %s\n", escapeMarkdown(warnings %||% character()))

asMarkdown <- function(lines) knitr::asis_output(paste(c("", "", lines, ""), collapse = "\n"))

#' @exportS3Method knitr::knit_print
knit_print.deadOrGoneFit <- function(x, ...) { # nolint: object_name_linter.
  asMarkdown(markdownDescription(describeFit(openFit(x))))
}

#' @exportS3Method knitr::knit_print
knit_print.deadOrGoneSummary <- function(x, ...) asMarkdown(markdownTable(x)) # nolint: object_name_linter.

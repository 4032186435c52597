#' Write a fit up as a web page or for Word
#'
#' Writes one self-contained file: any warning and the answer first, then the model's curves and tables, the data
#' and parameters, convergence, and [methodsText()]. For a document of your own, start from the
#' template "DeadOrGoneR analysis" in RStudio's list of R Markdown templates.
#'
#' For a [populationModel()] it writes a page for a manager: the growth, what that assumes in plain words, and which
#' rates matter most. For the result of [projectPopulation()] it adds the scenarios.
#'
#' @param fit A fit of any of the package's models, a population model or a projection.
#' @param file A path that ends in `.html` or `.docx`. An existing file is replaced once the new one is whole.
#' @param title The page's heading.
#' @return The path, invisibly.
#' @examplesIf requireNamespace("rmarkdown", quietly = TRUE) && rmarkdown::pandoc_available()
#' fit <- fitDispersal(simulatedLions, minDispersalAge = 1.75, seed = 1)
#' report(fit, tempfile(fileext = ".html"))
#' @export
report <- function(fit, file = "report.html", title = NULL) {
  if (!inherits(fit, c("populationModel", "populationProjection"))) fit <- openFit(fit)
  checkArgument(file, isText(file) && grepl("[.](html?|docx)$", file, ignore.case = TRUE),
                "a path that ends in .html or .docx", "file")
  checkArgument(title, is.null(title) || isText(title), "one line of text", "title")
  if (!dir.exists(dirname(file))) refuse("There is no folder ", quoted(dirname(file)), ". Create it first.")
  requirePackage("rmarkdown", "A report")
  if (!rmarkdown::pandoc_available()) refuse("A report needs pandoc. Install it, or run report() from RStudio.")

  folder <- temporaryPath("report")
  if (!dir.create(folder, showWarnings = FALSE)) refuseFullFolder(dirname(folder))
  withr::defer(unlink(folder, recursive = TRUE))
  content <- reportPage(fit)
  # Plain Markdown, which is never knitted, so nothing that a user wrote can run as code.
  lines <- c(paste("#", escapeMarkdown(title %||% content$title)), "", sectionLines(content$sections, folder))
  writeWhole(charToRaw(paste0(declaredText(lines), "\n", collapse = "")), file.path(folder, "report.md"))
  page <- convertedPage(folder, isWord = grepl("docx$", file, ignore.case = TRUE))
  replaceFile(file, function(partial) file.copy(page, partial) && file.size(partial) == file.size(page))
  invisible(file)
}

# The `title` and the `sections` of a report.
reportPage <- function(x) UseMethod("reportPage")

#' @export
reportPage.deadOrGoneFit <- function(x) { # nolint: object_name_linter.
  description <- describeFit(x)
  own <- Filter(length, reportSections(x))
  own[[1]] <- c(list(markdownWarnings(description$warnings)), own[[1]])
  # The first section has the answer and the warnings already.
  description$tables[description$answer] <- NULL
  description$warnings <- NULL
  sections <- c(own, checksSection(x),
                list(Summary = markdownDescription(description), Convergence = convergenceSection(x),
                     Methods = markdownMethods(methodsText(x))))
  list(title = description$title, sections = sections)
}

convertedPage <- function(folder, isWord = FALSE) {
  page <- file.path(folder, if (isWord) "report.docx" else "report.html")
  forWeb <- c(if (rmarkdown::pandoc_available("2.19")) c("--embed-resources", "--standalone") else "--self-contained",
              "--toc", "--metadata", "pagetitle=DeadOrGoneR report",
              "--template", system.file("report", "template.html", package = "DeadOrGoneR"))
  tryCatch(rmarkdown::pandoc_convert(
    "report.md", to = if (isWord) "docx" else "html5", output = page, wd = folder, options = if (!isWord) forWeb,
    from = "markdown-smart-raw_html-raw_tex-tex_math_dollars-citations"
  ), error = function(error) {
    refuse("The page could not be made (", conditionMessage(error), "). Check that ", quoted(dirname(folder)),
           " has space.")
  })
  page
}

# The name of the plot's file. A device that runs out of space leaves a PNG without its closing chunk.
savedFigure <- function(plot, folder) {
  path <- tempfile("figure", folder, ".png")
  panels <- nrow(ggplot2::ggplot_build(plot)$layout$layout)
  ggplot2::ggsave(basename(path), plot, path = folder, width = 9, height = min(max(5, panels / 3.5), 40), dpi = 110)
  bytes <- attempted(readBin(path, "raw", file.size(path)))
  if (!identical(utils::head(utils::tail(bytes, 8), 4), charToRaw("IEND"))) refuseFullFolder(dirname(folder))
  basename(path)
}

# A section is a list of lines of Markdown, tables and plots.
sectionLines <- function(sections, folder) {
  unlist(Map(function(heading, parts) {
    c(paste("##", heading), "", unlist(lapply(if (is.list(parts)) parts else list(parts), function(part) {
      if (is.data.frame(part)) return(markdownTable(part))
      if (!inherits(part, "ggplot")) return(c(part, ""))
      c(paste0("![", heading, "](", savedFigure(part, folder), ")\\"), "")
    })))
  }, names(sections), sections))
}

convergenceSection <- function(fit) {
  if (is.null(fit$draws)) {
    return(paste0("The search ran from ", counted(length(fit$heights), "start"), ", which ended at -2 log L of ",
                  listed(sprintf("%.3f", -2 * fit$heights), 10), "."))
  }
  diagnostics <- fit$diagnostics
  list(sprintf("R-hat is at most %.3f. Effective sample sizes are at least %.0f in the bulk and %.0f in the tails. %s.",
               max(diagnostics$rhat), min(diagnostics$essBulk), min(diagnostics$essTail),
               counted(sum(fit$sampler$divergences), "transition diverged", "transitions diverged")),
       if (sum(!isEffect(fit)) <= 100) plotTraces(fit))
}

# A model's own sections, with those that answer the user's question first.
reportSections <- function(fit) UseMethod("reportSections")

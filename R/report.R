#' Write a fit up as a web page
#'
#' Writes one self-contained HTML file: the data, the parameters, convergence, the model's curves and tables, and a
#' methods paragraph with citations. For a document of your own, start from the template "DeadOrGoneR analysis" in
#' RStudio's list of R Markdown templates.
#'
#' @param fit A fit of any of the package's models.
#' @param file The path of the HTML file. An existing one is replaced once the new one is whole.
#' @param title The page's heading.
#' @return The path, invisibly.
#' @examplesIf requireNamespace("rmarkdown", quietly = TRUE) && rmarkdown::pandoc_available()
#' fit <- fitDispersal(simulatedLions, minDispersalAge = 1.75, seed = 1)
#' report(fit, tempfile(fileext = ".html"))
#' @export
report <- function(fit, file = "report.html", title = NULL) {
  fit <- openFit(fit)
  checkArgument(file, isText(file) && grepl("[.]html?$", file, ignore.case = TRUE), "a path that ends in .html", "file")
  checkArgument(title, is.null(title) || isText(title), "one line of text", "title")
  if (!dir.exists(dirname(file))) refuse("There is no folder ", quoted(dirname(file)), ". Create it first.")
  requirePackage("rmarkdown", "A report")
  if (!rmarkdown::pandoc_available()) refuse("A report needs pandoc. Install it, or run report() from RStudio.")

  folder <- tempfile("report")
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  description <- describeFit(fit)
  sections <- c(list(Summary = markdownDescription(description), Convergence = convergenceSection(fit)),
                reportSections(fit), list(Methods = methodsSection(fit)))
  # Plain Markdown, which is never knitted, so nothing that a user wrote can run as code.
  writeLines(enc2utf8(c(paste("#", escapeMarkdown(title %||% description$title)), "", sectionLines(sections, folder))),
             file.path(folder, "report.md"), useBytes = TRUE)
  page <- file.path(folder, "report.html")
  rmarkdown::pandoc_convert(
    "report.md", to = "html5", from = "markdown-smart-raw_html-raw_tex-tex_math_dollars-citations", output = page,
    wd = folder,
    options = c(if (rmarkdown::pandoc_available("2.19")) c("--embed-resources", "--standalone") else "--self-contained",
                "--toc", "--metadata", "pagetitle=DeadOrGoneR report",
                "--template", system.file("report", "template.html", package = "DeadOrGoneR"))
  )
  if (!suppressWarnings(file.copy(page, file, overwrite = TRUE))) {
    refuse("Could not write ", quoted(file), ". Check the folder.")
  }
  invisible(file)
}

# A section is a list of lines of Markdown, tables and plots.
sectionLines <- function(sections, folder) {
  unlist(Map(function(heading, parts) {
    c(paste("##", heading), "", unlist(lapply(if (is.list(parts)) parts else list(parts), function(part) {
      if (is.data.frame(part)) return(markdownTable(part))
      if (!inherits(part, "ggplot")) return(c(part, ""))
      image <- basename(tempfile("figure", folder, ".png"))
      panels <- nrow(ggplot2::ggplot_build(part)$layout$layout)
      ggplot2::ggsave(image, part, path = folder, width = 9, height = min(max(5, panels / 3.5), 40), dpi = 110)
      c(paste0("![", heading, "](", image, ")\\"), "")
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
       if (ncol(fit$draws) <= 100) plotTraces(fit))
}

reportSections <- function(fit) UseMethod("reportSections")

#' @export
reportSections.dispersalFit <- function(fit) {
  span <- fit$settings$timeScale
  width <- if (span >= 4 && span <= 30) 1 else diff(pretty(c(0, span), 12))[1]
  hasSurvival <- requireNamespace("survival", quietly = TRUE)
  table <- lifeTable(fit, width)
  list(
    Curves = list(plot(fit), if ("natalShape" %in% fit$parameters$name) plot(fit, "dispersal")),
    "Fit to the data" = list(if (hasSurvival) plot(fit, "gof") else "This needs the survival package."),
    "Life table" = list(paste("Survival to each age (lx), the chance of dying before the next (qx), and life",
                              "expectancy (ex), with 95% intervals."),
                        table[!startsWith(names(table), "px") | names(table) %in% names(fit$groups)]),
    Fates = fatesSection(fit)
  )
}

fatesSection <- function(fit) {
  table <- data.frame(fit$records[c("id", "sex", "lastAge")], fit$groups[fit$records$group, , drop = FALSE],
                      probDispersed = fates(fit)$probDispersed, check.names = FALSE)[fit$records$fate == "missing", ]
  if (!any(table$probDispersed > 0)) return("Under this model no missing animal can have left.")
  list(sprintf("Of %s, %.0f are expected to have left and the rest to have died.",
               counted(nrow(table), "missing animal"),
               sum(table$probDispersed)),
       plot(fit, "fates"), "These are the most likely to have left; `fates()` lists every animal.",
       utils::head(table[order(-table$probDispersed), ], 15))
}

#' @export
reportSections.spatialFit <- function(fit) {
  c(list(Survival = list(plot(fit, "survival"))), if (fit$kernel != "none") list(
    Movement = list(plot(fit), plot(fit, "kernel"), "Mean distance moved in one unit of time:",
                    utils::head(dispersalDistances(fit), 50)),
    Emigration = list("The share of living animals that are outside the area:", emigration(fit))
  ))
}

#' @export
reportSections.causeSpecificFit <- function(fit) {
  list(Mortality = list(plot(fit), utils::head(predict(fit), 200)), Recapture = list(plot(fit, "recapture")))
}

#' @export
reportSections.competingRisksFit <- function(fit) list(Curves = list(plot(fit), plot(fit, "mortality")))

methodsSection <- function(fit) {
  citations <- utils::readCitationFile(system.file("CITATION", package = "DeadOrGoneR"),
                                       utils::packageDescription("DeadOrGoneR"))
  model <- modelMethods(fit)
  estimation <- if (is.null(fit$draws)) {
    "We maximised the likelihood from several starts, and counted parameters by the rank of the information matrix."
  } else {
    paste("We sampled the posterior with the No-U-Turn sampler:", samplerLine(fit), "We checked convergence with",
          "rank-normalised R-hat and effective sample sizes, and report posterior means with central 95%",
          "credible intervals.")
  }
  software <- paste0("We used the R package DeadOrGoneR, version ", utils::packageVersion("DeadOrGoneR"), ".")
  references <- vapply(c("DeadOrGoneR", model$keys), function(key) format(citations[key], "text"), "")
  c(escapeMarkdown(paste(model$text, estimation, software)), "", "**References**", "",
    paste("-", escapeMarkdown(gsub("[_*]|doi:\\S+\\s+<|>", "", references))))
}

modelMethods <- function(fit) {
  if (inherits(fit, "dispersalFit")) return(dispersalMethods(fit))
  if (inherits(fit, "spatialFit")) {
    return(list(keys = "schaub2014", text = if (fit$kernel == "none") {
      "We estimated apparent survival with the Cormack-Jolly-Seber model, as in Schaub and Royle (2014)."
    } else {
      paste0("We estimated true survival with the spatial Cormack-Jolly-Seber model (Schaub and Royle 2014), with a ",
             fit$kernel, " dispersal kernel.")
    }))
  }
  list(keys = "koons2014", text = if (inherits(fit, "causeSpecificFit")) {
    paste0("We estimated mortality by cause from live recaptures and dead recoveries (Koons et al. 2014), with the ",
           fit$model$link, " link.")
  } else {
    "We fitted a parametric hazard for each cause of death, with late entry and censoring (see Koons et al. 2014)."
  })
}

dispersalMethods <- function(fit) {
  covariates <- fit$covariates$names
  settings <- fit$settings
  list(keys = c("barthold2016gone", "barthold2016lion"), text = paste0(
    "We fitted a ", hazardName(settings), " hazard from age ", format(settings$startAge), " to ",
    counted(nrow(fit$records), "life history", "life histories"), ", by ",
    listed(c("sex", names(fit$groups)), Inf), ". ",
    if (length(covariates) > 0) paste0("The hazard was proportional in ", listed(covariates, Inf), ". "),
    if (is.infinite(settings$minDispersalAge)) "We assumed no dispersal. " else paste0(
      "A missing animal could have died or dispersed (Barthold et al. 2016), with a gamma-distributed age at ",
      "dispersal from age ", format(settings$minDispersalAge), ". ",
      if (settings$likelihood == "exact") "Death and dispersal were competing hazards, and each could go unconfirmed. "
      else "We used the likelihood of the authors' code. "
    ),
    "We used the package's ", settings$priorPreset, " priors",
    if (length(settings$priors) > 0) {
      paste0(", except ", listed(paste(names(settings$priors), "~", vapply(settings$priors, format, "")), Inf))
    }, "."
  ))
}

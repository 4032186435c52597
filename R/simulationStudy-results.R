# A fit's estimates beside their true values: `parameter`, `truth`, `estimate`, `lower`, `upper`.
againstTruth <- function(fit, truth, level) {
  table <- as.data.frame(summary(openFit(fit), level = level))
  table$estimate <- table[["estimate"]] %||% table$mean
  values <- if (is.list(truth)) truth[["parameters"]] else truth
  table$truth <- if (is.null(names(values))) NA else unname(values[table$parameter])
  table <- table[c("parameter", "truth", "estimate", "lower", "upper")]
  if (is.list(truth) && inherits(fit, "dispersalFit")) table <- withLifeExpectancy(table, fit, truth, level)
  if (is.list(truth) && inherits(fit, "causeSpecificFit")) table <- rbind(table, trueMortality(fit, truth, level))
  table[!is.na(table$truth), ]
}

withLifeExpectancy <- function(table, fit, truth, level) {
  # The truth holds for its own hazard, from birth and with covariates at 0. Elsewhere the same names mean other things.
  atBirth <- fit$settings$startAge == 0 && length(fit$covariates$names) + length(fit[["parts"]]) == 0
  hasItsCauses <- setequal(namedCauses(fit$settings), colnames(truth[["lifeExpectancyWithout"]]))
  if (!all(atBirth, hasItsCauses, identical(truth$hazard, hazardName(fit$settings)))) {
    isOwn <- sub("\\[.*", "", table$parameter) %in% hazardOf(fit$settings)$parameters
    table$truth[isOwn | (!hasItsCauses & grepl("^rate\\[[0-9]", table$parameter))] <- NA
  }
  if (fit$settings$startAge > 0) table$truth[startsWith(table$parameter, "probFemale")] <- NA
  if (!atBirth || ncol(fit$groups) > 0 || is.null(truth$lifeExpectancy)) return(table)
  life <- lifeExpectancy(fit, level = level)
  rbind(table, data.frame(parameter = paste0("lifeExpectancy[", life$sex, "]"),
                          truth = unname(truth$lifeExpectancy[life$sex]),
                          estimate = life$mean, life[c("lower", "upper")]))
}

# Each cause's mortality, wherever the fit's variables settle its true value.
trueMortality <- function(fit, truth, level) {
  table <- predict(fit, level = level)
  variables <- setdiff(names(table), chanceColumns)
  at <- completeVariables(table, fit$model)
  do.call(rbind, lapply(intersect(names(truth$mortality), table$cause), function(cause) {
    chance <- truth$mortality[[cause]]
    if (!all(intersect(all.vars(chance), c("Age", "Time")) %in% names(at))) return(NULL)
    own <- table$cause == cause
    index <- do.call(paste, c(list(cause), Map(paste0, variables, "=", table[own, variables, drop = FALSE]), sep = ","))
    given <- list(Age = at[["Age"]][own] %||% numeric(sum(own)), Time = at[["Time"]][own])
    data.frame(parameter = paste0("mortality[", index, "]"), truth = chanceAt(chance, given, cause),
               table[own, c("estimate", "lower", "upper")])
  }))
}

newStudy <- function(manifest, replicates, results) {
  gather <- function(empty, rows) {
    tables <- lapply(results, function(result) {
      table <- rows(result)
      if (NROW(table) > 0) data.frame(result[c("scenario", "replicate")], table)
    })
    do.call(rbind,
            c(list(data.frame(scenario = integer(), replicate = integer(), empty)), tables, make.row.names = FALSE))
  }
  none <- data.frame(message = character())
  study <- structure(list(
    formatVersion = checkpointFormatVersion, design = manifest$design, replicates = replicates, level = manifest$level,
    seed = manifest$seed,
    estimates = gather(data.frame(parameter = character(), truth = numeric(), estimate = numeric(), lower = numeric(),
                                  upper = numeric()), function(result) result$estimates),
    failures = gather(none, function(result) data.frame(message = as.character(result$error))),
    warnings = gather(none, function(result) data.frame(message = result$warnings))
  ), class = "simulationStudy")
  if (nrow(study$failures) > 0) {
    caution(number(nrow(study$failures)), " of ", number(length(results)), " replicates failed, and are listed in ",
            "`failures`. The first said: ", study$failures$message[1])
  }
  study
}

withScenarios <- function(study, table) {
  data.frame(table["scenario"], study$design[table$scenario, , drop = FALSE], table[names(table) != "scenario"],
             row.names = NULL, check.names = FALSE)
}

#' @export
as.data.frame.simulationStudy <- function(x, ...) withScenarios(x, x$estimates)

#' @rdname simulationStudy
#' @param object,x A study.
#' @param ... Not used.
#' @export
summary.simulationStudy <- function(object, ...) {
  checkNoDots(...)
  table <- do.call(rbind, lapply(seq_len(nrow(object$design)), function(scenario) {
    own <- object$estimates[object$estimates$scenario == scenario, ]
    # A scenario in which everything failed still gets its row.
    parts <- if (nrow(own) == 0) list(own) else unname(split(own, inOrder(own$parameter)))
    data.frame(scenario, do.call(rbind, lapply(parts, performance)),
               warned = length(unique(object$warnings$replicate[object$warnings$scenario == scenario])),
               failed = sum(object$failures$scenario == scenario))
  }))
  structure(withScenarios(object, table), class = c("deadOrGoneSummary", "data.frame"))
}

performance <- function(estimates) {
  error <- stats::na.omit(estimates$estimate - estimates$truth)
  covered <- stats::na.omit(estimates$lower <= estimates$truth & estimates$truth <= estimates$upper)
  mcse <- function(values) stats::sd(values) / sqrt(length(values))
  rmse <- sqrt(mean(error^2))
  data.frame(
    parameter = estimates$parameter[1], truth = mean(estimates$truth), bias = mean(error), biasMcse = mcse(error),
    rmse = rmse, rmseMcse = mcse(error^2) / (2 * rmse), coverage = mean(covered),
    coverageMcse = sqrt(mean(covered) * (1 - mean(covered)) / length(covered)),
    width = mean(estimates$upper - estimates$lower, na.rm = TRUE), replicates = length(error),
    intervals = length(covered)
  )
}

describeStudy <- function(study) {
  table <- summary(study)
  newDescription("Simulation study", c(
    paste0(counted(nrow(study$design), "scenario"), " of ", counted(study$replicates, "replicate"), "; seed ",
           study$seed, "."),
    paste0(number(nrow(study$failures)), " failed, and ", number(nrow(unique(study$warnings[1:2]))), " gave a warning.")
  ), list(Scenarios = data.frame(scenario = seq_len(nrow(study$design)), settings = scenarioLabels(study$design)),
          "Performance; summary() adds Monte Carlo errors" =
            table[c("scenario", "parameter", "truth", "bias", "rmse", "coverage", "replicates", "failed")]))
}

scenarioLabels <- function(design) {
  values <- Map(function(name, column) paste(name, "=", vapply(column, function(value) toString(format(value)), "")),
                names(design), design)
  if (length(values) == 0) return(as.character(seq_len(nrow(design))))
  make.unique(do.call(paste, c(unname(values), sep = ", ")))
}

#' @export
print.simulationStudy <- function(x, digits = 3, ...) {
  printDescription(describeStudy(x), digits)
  invisible(x)
}

#' @exportS3Method knitr::knit_print
knit_print.simulationStudy <- function(x, ...) { # nolint: object_name_linter.
  asMarkdown(markdownDescription(describeStudy(x)))
}

#' @rdname simulationStudy
#' @param measure What to draw, with two Monte Carlo standard errors each way.
#' @param parameters Which parameters to draw. By default all.
#' @export
plot.simulationStudy <- function(x, measure = c("coverage", "bias", "rmse"), parameters = NULL, ...) {
  checkNoDots(...)
  measure <- checkChoice(measure)
  table <- as.data.frame(summary(x))
  table <- table[!is.na(table$parameter) & table$parameter %in% (parameters %||% table$parameter), ]
  if (nrow(table) == 0) refuse("The study has no estimates of those parameters. See summary() for their names.")
  labels <- scenarioLabels(x$design)
  points <- data.frame(scenario = factor(labels[table$scenario], rev(labels)), parameter = inOrder(table$parameter),
                       value = table[[measure]], reach = 2 * table[[paste0(measure, "Mcse")]])
  ggplot2::ggplot(points, ggplot2::aes(.data$value, .data$scenario)) +
    ggplot2::geom_vline(xintercept = if (measure == "coverage") x$level else 0, linetype = 2, colour = "grey40") +
    ggplot2::geom_pointrange(ggplot2::aes(xmin = .data$value - .data$reach, xmax = .data$value + .data$reach),
                             size = 0.2, na.rm = TRUE) +
    parameterFacets(points$parameter, "parameter", if (measure == "coverage") "fixed" else "free_x") +
    ggplot2::scale_y_discrete(labels = function(scenarios) wrapped(scenarios, 20)) + plotTheme() +
    ggplot2::labs(x = c(coverage = "Coverage of the intervals", bias = "Bias",
                        rmse = "Root mean squared error")[[measure]],
                  y = NULL, caption = "Bars: two Monte Carlo standard errors each way")
}

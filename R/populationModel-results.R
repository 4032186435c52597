# A population model's own results, and the assumptions that each is printed with.

# The rows of `keys` for each population, with the summary of its `values`, which are draws by those rows.
byPopulation <- function(model, tableOf) stackTables(model$labels, lapply(seq_along(model$group), tableOf))

withAssumptions <- function(table, assumptions, class = NULL) {
  structure(table, assumptions = assumptions, class = c(class, "populationTable", "data.frame"))
}

#' @export
print.populationTable <- function(x, digits = 4, ...) {
  useDecimalPoint()
  printTable(x, digits)
  writeLines(assumptionLines(attr(x, "assumptions")))
  invisible(x)
}

#' @exportS3Method knitr::knit_print
knit_print.populationTable <- function(x, ...) { # nolint: object_name_linter.
  asMarkdown(c(markdownTable(x, 4), escapeMarkdown(paste(attr(x, "assumptions"), collapse = " "))))
}

assumptionLines <- function(assumptions) {
  if (length(assumptions) == 0) character() else c("", strwrap(paste(assumptions, collapse = " ")))
}

populationAssumptions <- function(model, hasFeedback = FALSE) {
  fit <- model$fit
  sexes <- lapply(unique(model$group), sexesOfGroup, fit = fit)
  c(paste0("This assumes that males do not limit births, and that density does nothing",
           if (hasFeedback) ", except through the feedback", "."),
    "Deaths that are removed or added are not made up by others.",
    "Leavers count as alive, so it is the wider population, whose immigrants balance its emigrants.",
    if (any(vapply(sexes, function(sex) sex[1] == sex[2], TRUE))) "Both sexes die at the same rates.",
    if (!isFitted(model$fertility)) "Fertility is taken as exact.",
    if (hasFertilityByClass(model$fertility)) spreadBirthsSentence, femaleShareSentences(model))
}

# Counts, or a table whose even rows look like those of a life table.
hasFertilityByClass <- function(fertility) {
  if (isFitted(fertility)) return(fertility$source == "counts")
  steps <- diff(fertility$curves[[1]]$ages)
  length(steps) >= 3 && diff(range(steps)) < 1e-6 * steps[1]
}

#' @rdname populationModel
#' @export
summary.populationModel <- function(object, level = 0.95, ...) {
  checkNoDots(...)
  model <- openPopulation(object)
  withAssumptions(byPopulation(model, function(k) {
    resultTable(data.frame(measure = colnames(model$growth[[k]])), model$growth[[k]], checkShare(level))
  }), populationAssumptions(model))
}

#' @rdname populationModel
#' @export
as.data.frame.populationModel <- function(x, ...) {
  model <- openPopulation(x)
  byPopulation(model, function(k) data.frame(.draw = seq_len(nrow(model$growth[[k]])), model$growth[[k]]))
}

populationNames <- function(model) {
  labels <- model$labels
  for (name in setdiff(names(labels), names(model$fit$groups))) labels[[name]] <- paste(name, "=", labels[[name]])
  if (ncol(labels) == 0) "" else make.unique(do.call(paste, c(unname(lapply(labels, as.character)), sep = ", ")))
}

inPercent <- function(chance) {
  ifelse(chance < 0.005, "under 1%", ifelse(chance > 0.995, "over 99%", sprintf("%.0f%%", 100 * chance)))
}

growthSentences <- function(model) {
  unlist(Map(function(draws, name) {
    change <- 100 * (unlist(summariseDraws(draws[, "lambda"])[c("mean", "lower", "upper")]) - 1)
    shown <- sprintf("%+.*f%%", if (max(abs(change)) < 0.5) 3 else 1, change)
    sprintf("The population%s changes by %s %s (95%% interval %s to %s). The chance of decline is %s.",
            if (nzchar(name)) paste0(" ", quoted(name)) else "", shown[1], perUnit(model$unit), shown[2], shown[3],
            inPercent(mean(draws[, "r"] < 0)))
  }, model$growth, populationNames(model)))
}

populationWarnings <- function(model) {
  c(model$warnings, sprintf("Mortality: %s", allWarnings(model$fit)),
    sprintf("Fertility: %s", model$fertility[["problems"]]))
}

describePopulation <- function(model) {
  shares <- unique(signif(vapply(model$group, function(group) mean(femaleShares(model, group)), 1), 2))
  lines <- c(growthSentences(model), paste(populationAssumptions(model), collapse = " "),
             paste0("Animals count from age ", format(model$fit$settings$startAge), ", when ",
                    listed(paste0(100 * shares, "%")), " are female."),
             if (ncol(model$labels) == ncol(model$fit$groups)) covariateCaption(model$fit))
  newDescription("Population model", lines, list("Growth, with 95% intervals" = summary(model)),
                 populationWarnings(model))
}

#' @export
print.populationModel <- function(x, digits = 4, ...) {
  printDescription(describePopulation(openPopulation(x)), digits)
  invisible(x)
}

#' @exportS3Method knitr::knit_print
knit_print.populationModel <- function(x, ...) { # nolint: object_name_linter.
  asMarkdown(markdownDescription(describePopulation(x)))
}

#' A population's stable ages, elasticities and Leslie matrix
#'
#' The classes of age start at `startAge`. The last is open, and starts where about one animal in a thousand is left.
#' Births are spread over each step, and the animals within a class are at their stable ages, so that each draw's matrix
#' has exactly the eigenvalue exp(r × `width`). Like the model, these assume that males do not limit births and that
#' density does nothing.
#'
#' @param model The result of [populationModel()].
#' @param width The width of a class, which is also the step of time.
#' @param level The probability inside each central credible interval.
#' @param draws `TRUE` for an array of classes by classes by draws, in place of the mean matrix.
#' @return `stableAges()` has a row for each `measure`, `sex` and `age` (the start of the class), with `mean`, `lower`
#'   and `upper`. The measure `"share"` is that of the whole population, and `"reproductiveValue"` is the females', as a
#'   multiple of the first class's.
#'
#'   `elasticities()` has a row for each `rate` (`"survival"` or `"fertility"`) and `age`: the proportional change in
#'   the matrix's eigenvalue for a proportional change in that entry. They sum to 1.
#'
#'   `leslieMatrix()` gives the females' matrix, as popbio and Rage take it. With several populations it gives a list.
#' @examples
#' fit <- fitDispersal(simulatedPedigree, minDispersalAge = 1.75, seed = 1)
#' population <- populationModel(fit, data.frame(age = c(0, 3, 12), fertility = c(0, 0.8, 0)))
#' stableAges(population, width = 4)
#' elasticities(population, width = 4)
#' eigen(leslieMatrix(population))$values[1]
#' @export
stableAges <- function(model, width = 1, level = 0.95) {
  keys <- data.frame(measure = c("share", "share", "reproductiveValue"), sex = c("f", "m", "f"))
  classTable(model, width, level, keys, c("females", "males", "value"))
}

#' @rdname stableAges
#' @export
elasticities <- function(model, width = 1, level = 0.95) {
  classTable(model, width, level, data.frame(rate = c("survival", "fertility")),
             c("survivalElasticity", "fertilityElasticity"))
}

#' @rdname stableAges
#' @export
leslieMatrix <- function(model, width = 1, draws = FALSE) {
  model <- openPopulation(model)
  draws <- checkFlag(draws)
  matrices <- lapply(seq_along(model$group), function(k) {
    analysis <- leslieAnalysis(model, k, width)
    rates <- lapply(analysis[c("fertility", "survival")], function(each) if (draws) t(each) else cbind(colMeans(each)))
    classes <- length(analysis$ages)
    checkCells(as.double(classes)^2 * ncol(rates$survival), "The matrices", "Use a greater `width`.")
    labels <- paste0(format(analysis$ages, trim = TRUE, drop0trailing = TRUE), rep(c("", "+"), c(classes - 1, 1)))
    entries <- matrix(0, classes^2, ncol(rates$survival))
    opening <- classes * (seq_len(classes) - 1)
    entries[opening + 1, ] <- rates$fertility
    entries[opening + pmin(seq_len(classes) + 1, classes), ] <- rates$survival
    array(entries, c(classes, classes, if (draws) ncol(entries)), c(list(labels, labels), if (draws) list(NULL)))
  })
  if (length(matrices) == 1) matrices[[1]] else stats::setNames(matrices, populationNames(model))
}

mostClasses <- 1000

classingOf <- function(model, k, width) list(classes = max(ceiling(model$spans[k] / width), 1) + 1, width = width)

# The `ages` at which the classes start, and matrices of draws by classes.
leslieAnalysis <- function(model, k, width) {
  classing <- classingOf(model, k, checkPositive(width, "width"))
  if (classing$classes > mostClasses) {
    refuse("`width` = ", format(width), " makes ", number(classing$classes), " classes of age, and the limit is ",
           number(mostClasses), ". Use a greater one, such as ", format(signif(model$spans[k] / 20, 1)), ".")
  }
  analysis <- callCore("population.leslie", populationRequest(model, populationFrame(model, k, NULL, classing)))
  c(lapply(analysis, matrix, ncol = classing$classes),
    list(ages = model$fit$settings$startAge + width * (seq_len(classing$classes) - 1)))
}

# A block of rows for each row of `keys`, from those `parts` of the analysis.
classTable <- function(model, width, level, keys, parts) {
  model <- openPopulation(model)
  withAssumptions(byPopulation(model, function(k) {
    analysis <- leslieAnalysis(model, k, width)
    rows <- cbind(takeRows(keys, rep(seq_along(parts), each = length(analysis$ages))), age = analysis$ages)
    resultTable(rows, do.call(cbind, analysis[parts]), checkShare(level, "level"))
  }), populationAssumptions(model))
}

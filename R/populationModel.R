#' Join mortality and fertility into a population
#'
#' Pairs the draws of a fit of mortality with those of fertility, group by group, and finds the rate of growth r at
#' each: the root of 1 = π ∫ exp(-r x) S(x) m(x) dx. S is the females' survival from `startAge`, m their fertility, and
#' π the female share of the young.
#'
#' @section What it assumes:
#' * Leavers are alive. So this is the wider population, whose immigrants balance its emigrants.
#' * Males do not limit births.
#' * Density does nothing, unless [projectPopulation()] is given `feedback`.
#' * The rates are those of a typical animal (see [formulas]), at the mean hazard and fertility over the years of a
#'   term `(1 | year)`.
#' * If the fit has no males, or one curve for all, both sexes die as that curve says.
#'
#' @param fit The result of [fitDispersal()].
#' @param fertility The result of [fitFertility()], with the same groups, unit and `startAge`. Or a table of `age` and
#'   `fertility` (young of both sexes per female and unit of time), and optionally the group columns. It is taken as
#'   exact, and each value holds until the next row's age; the last holds for life. So for young that are born at
#'   the exact ages 1, 2, ..., take half a class off each `age`, as for the counts of [fitFertility()].
#' @param probFemale The female share of the young at `startAge`. Give 1 if fertility counts daughters only: the model
#'   then holds no males. By default it is 1 if the young of [fitFertility()] are all daughters, and otherwise the share
#'   in `fit`. If that has none it is a half, unless the sexes of those young clearly contradict a half (p < 0.001).
#'   Then it is their share, with its uncertainty.
#' @param newdata A data frame of the covariates of either fit, and optionally group columns. Each row makes a
#'   population of each group that it does not rule out.
#' @param progress Whether to show progress when the work is long.
#' @param object,x The result of `populationModel()`.
#' @param level The probability inside each central credible interval.
#' @param ... Not used.
#' @return A population model. `summary()` has a row for each group and `measure`, with `mean`, `lower` and `upper`.
#'   The measures are `lambda` = exp(r) and `r`, both per unit of age; `R0`, the daughters of a female that has reached
#'   `startAge`; and `generationTime`, log(R0) / r. `as.data.frame()` gives their draws, a column each. `print()` adds
#'   the chance of decline. [report()] writes a page for a manager.
#' @seealso [stableAges()], [compareScenarios()], [projectPopulation()] and `vignette("management", "DeadOrGoneR")`.
#' @examples
#' fit <- fitDispersal(simulatedPedigree, minDispersalAge = 1.75, seed = 1)
#' population <- populationModel(fit, fitFertility(simulatedPedigree, seed = 1))
#' population
#' summary(populationModel(fit, data.frame(age = c(0, 3, 12), fertility = c(0, 0.8, 0))))
#' @export
populationModel <- function(fit, fertility, probFemale = NULL, newdata = NULL, progress = interactive()) {
  fit <- openDispersalFit(fit)
  fertility <- if (inherits(fertility, "deadOrGoneFit")) matchedFertility(fertility, fit) else
    exactFertility(fertility, fit)
  checkArgument(probFemale, is.null(probFemale) || (isNumber(probFemale) && probFemale > 0 && probFemale <= 1),
                "one number above 0 and up to 1", "probFemale")
  model <- list(fit = fit, fertility = fertility, unit = populationUnit(fit, fertility), probFemale = probFemale)
  model <- c(model, groupProfiles(fit$groups, checkNewdata(newdata, nrow(fit$draws)), populationCovariates(model),
                                  "newdata"))
  doubts <- rangeDoubts(model, model$labels, "`newdata`")
  model$spans <- vapply(seq_along(model$group), lifeSpanOf, 1, model = model)
  model$growth <- lapply(seq_along(model$group), function(k) {
    runs <- longRuns(model, k, NULL, progress)
    cbind(lambda = exp(runs$r), r = runs$r, R0 = runs$R0, generationTime = runs$generationTime)
  })
  checkRenewal(model)
  withDoubts(structure(model, class = "populationModel"), c(doubts, assumedGrowthDoubt(model), daughtersDoubt(model)))
}

openPopulation <- function(model) {
  useDecimalPoint()
  checkClass(model, "populationModel", "populationModel()", "model")
}

# NULL where neither the mortality nor the fertility tells it. Ages that come with dates are years.
populationUnit <- function(fit, fertility) {
  isDated <- !is.null(fit[["extra"]][["birthDate"]]) && max(fit$records$lastAge) < 200
  unitOfAges(fit[["extra"]], NULL) %||% fertility$settings$unit %||% if (isDated) "years"
}

isFitted <- function(fertility) inherits(fertility, "fertilityFit")

populationCovariates <- function(model) {
  c(covariateNames(model$fit), if (isFitted(model$fertility)) covariateNames(model$fertility))
}

# The fit of fertility, with its curves in the order of the mortality's groups and a draw for each of its draws.
matchedFertility <- function(fertility, fit) {
  fertility <- openFit(checkClass(fertility, "fertilityFit", "fitFertility(), or a table", "fertility"))
  ages <- c(fit$settings$startAge, fertility$settings$startAge)
  checkSameUnit(fit, fertility$settings$unit, fertility$oldest)
  if (abs(diff(ages)) > 1e-9 * max(ages)) {
    refuse("Mortality counts from `startAge` = ", format(ages[1]), ", and fertility counts young at age ",
           format(ages[2]), ". Fit both with the same `startAge`.")
  }
  fertility$curves <- fertility$curves[matchedGroups(fit$groups, fertility$groups)]
  fertility$problems <- c(fertility$warnings, convergenceProblems(fertility))
  fertility$draws <- fertility$draws[rep_len(spacedDraws(fertility, nrow(fit$draws)), nrow(fit$draws)), , drop = FALSE]
  fertility
}

# For each of the mortality's groups, its row among the fertility's.
matchedGroups <- function(groups, others) {
  shown <- function(table) {
    if (ncol(table) == 0) return("has no groups")
    paste0("has the groups ", listed(quoted(groupLabels(unique(table)))), " of ", listed(ticked(names(table))))
  }
  rows <- if (setequal(names(groups), names(others))) matchRows(groups, others) else NA
  if (anyNA(rows)) {
    refuse("Mortality ", shown(groups), ", and fertility ", shown(others), ". Fit both with the same `by`, to the ",
           "same groups.")
  }
  rows
}

# Where neither says what its unit is, the oldest animals of the two should be of like age.
checkSameUnit <- function(fit, unit, oldest) {
  own <- unitOfAges(fit[["extra"]], if (!is.null(fit[["extra"]][["birthDate"]])) "years")
  isKnown <- !is.null(own) && !is.null(unit)
  if (isKnown && own != unit) {
    refuse("Mortality has ages in ", own, ", and fertility in ", unit, ". Read both with the same `unit`.")
  }
  ages <- c(max(fit$records$lastAge), oldest)
  if (!isKnown && !is.na(oldest) && max(ages) > 4 * min(ages)) refuseUnits(ages[1], "fertility's ages reach", ages[2])
}

refuseUnits <- function(oldest, what, age) {
  refuse("The oldest animal of the mortality is ", number(signif(oldest, 3)), ", and ", what, " ",
         number(signif(age, 3)), ", so they seem to be in different units. Give both in one unit of age.")
}

# A table of fertility, as a `curve` for each group that steps to each of its `values` at its `ages`.
exactFertility <- function(table, fit) {
  isTable <- is.data.frame(table) && all(c("age", "fertility") %in% names(table)) && nrow(table) > 0
  checkArgument(table, isTable,
                "the result of fitFertility(), which takes counts, or a table of `age` and `fertility`", "fertility")
  for (name in c("age", "fertility")) {
    checkArgument(table[[name]], is.numeric(table[[name]]) && all(is.finite(table[[name]]) & table[[name]] >= 0),
                  "numbers, 0 or more, with none missing", paste0("fertility$", name))
  }
  keys <- as.data.frame(table)[intersect(names(fit$groups), names(table))]
  first <- matchedGroups(fit$groups[names(keys)], keys)
  curves <- lapply(first, function(row) stepCurve(table[matchRows(keys, keys) == row, ], fit))
  checkSameUnit(fit, unitOfAges(table, NULL), NA)
  list(curves = curves, settings = list(unit = unitOfAges(table, NULL)), litters = 1)
}

stepCurve <- function(table, fit) {
  table <- table[order(table$age), ]
  if (anyDuplicated(table$age)) {
    refuse("`fertility` has several rows for age ", format(table$age[anyDuplicated(table$age)]), ". Keep one for each ",
           "age", if (ncol(fit$groups) > 0) " and group" else ", or fit mortality `by` the same groups", ".")
  }
  if (all(table$fertility == 0)) refuse("`fertility` is 0 at every age, so the population has no rate of growth.")
  onset <- table$age[table$fertility > 0][1]
  checkMothersAge(onset, fit$settings$startAge)
  oldest <- max(fit$records$lastAge)
  if (onset > 1.5 * oldest) refuseUnits(oldest, "`fertility` starts at age", onset)
  checkSameUnit(fit, NULL, if (nrow(table) >= 6 && max(table$age) < oldest / 2) 1.5 * max(table$age) else NA)
  list(onset = onset, last = max(table$age), ages = table$age, values = table$fertility)
}

checkRenewal <- function(model) {
  renewals <- vapply(model$growth, function(draws) stats::median(draws[, "R0"]), 1)
  odd <- renewals[!(renewals > 0.02 & renewals < 50)]
  if (length(odd) > 0) {
    caution("Each female leaves ", format(signif(odd[1], 2)), " daughters, which no population keeps up. Check that ",
            "fertility is per unit of the mortality's ages, and counts the young that reach `startAge`.")
  }
}

# The fit took animals of unknown age to be spread as in a population that grows at `growthRate`.
assumedGrowthDoubt <- function(model) {
  records <- model$fit$records
  settings <- model$fit$settings
  if (!hasAgeBounds(records, settings)) return(NULL)
  r <- do.call(cbind, lapply(model$growth, function(draws) draws[, "r"]))
  gap <- r - (settings[["growthRate"]] %||% 0)
  doubt <- pmin(boundsOf(records, "ageBelow") + boundsOf(records, "ageAbove"), settings$timeScale)
  isClear <- abs(colMeans(gap)) > apply(gap, 2, stats::sd)
  if (!any(isClear & vapply(abs(colMeans(gap)), function(each) mean(each * doubt > 0.25) > 0.05, TRUE))) return(NULL)
  sprintf(paste("The fit of mortality took animals of uncertain age to come from a population with `growthRate` = %s,",
                "and r is %s. Use update(fit, growthRate = %s)%s."),
          format(settings[["growthRate"]] %||% 0), listed(format(signif(colMeans(r), 2), trim = TRUE)),
          format(signif(mean(r), 2)), if (ncol(r) > 1) ", or fit each group by itself" else "")
}

# A sentence for each covariate that `table` takes outside the values that were fitted.
rangeDoubts <- function(model, table, source) {
  designs <- c(lifeDesigns(model$fit), if (isFitted(model$fertility)) partsOf(model$fertility))
  ranges <- unlist(lapply(unname(designs), `[[`, "ranges"), recursive = FALSE)
  unlist(lapply(intersect(setdiff(names(ranges), "Age"), names(Filter(is.numeric, table))), function(name) {
    fitted <- ranges[[name]]
    beyond <- pmax(fitted[1] - table[[name]], table[[name]] - fitted[2], 0)
    if (max(beyond) > 0.01 * diff(fitted)) {
      sprintf("%s takes %s to %s, and it was fitted from %s to %s. Its effect out there is a guess.", source,
              ticked(name), format(signif(table[[name]][which.max(beyond)], 4)), format(signif(fitted[1], 4)),
              format(signif(fitted[2], 4)))
    }
  }))
}

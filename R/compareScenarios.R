#' Compare scenarios in the long run
#'
#' Gives what the population tends to under each scenario, and each one's difference from the first. Differences are
#' taken draw by draw, so they are often much surer than the values. A quota has no long run: use [projectPopulation()].
#'
#' @param model The result of [populationModel()], whose assumptions hold here too.
#' @param scenarios A named list of [scenarios].
#' @inheritParams populationModel
#' @return A data frame with a row for each group, `scenario` and `measure`: `mean`, `lower` and `upper`, and the same
#'   for the difference as `difference`, `differenceLower` and `differenceUpper`. It has a `plot()`. The measures are:
#'
#'   * `lambda`, per unit of age;
#'   * `lifeExpectancy[f]` and `lifeExpectancy[m]`, from `startAge`;
#'   * `adultMalesPerFemale`, at the stable ages. Adults are those past the youngest age of breeding, leaving aside a
#'     mother that [fitFertility()] warned of as far too young;
#'   * `offtakePer100Adults`, the animals that [offtake()] takes per unit of time.
#' @examples
#' fit <- fitDispersal(simulatedPedigree, minDispersalAge = 1.75, seed = 1)
#' population <- populationModel(fit, data.frame(age = c(0, 3, 12), fertility = c(0, 0.8, 0)))
#' compareScenarios(population, list(today = list(), cull = list(offtake(hazard = 0.05, ages = c(2, Inf)))))
#' @export
compareScenarios <- function(model, scenarios, level = 0.95, progress = interactive()) {
  model <- openPopulation(model)
  scenarios <- checkScenarios(scenarios, model)
  level <- checkShare(level)
  quotas <- names(Filter(hasQuota, scenarios))
  if (length(quotas) > 0) {
    refuse("The scenario ", quoted(quotas[1]), " has a quota, which has no long run: it matters less as the ",
           "population grows, and more as it falls. Use projectPopulation(), or offtake(hazard = ).")
  }
  table <- byPopulation(model, function(k) {
    draws <- lapply(scenarios, function(scenario) scenarioMeasures(longRuns(model, k, scenario, progress, scenarios)))
    stackTables(data.frame(scenario = names(scenarios)), lapply(draws, function(values) {
      change <- values - draws[[1]]
      change[which(abs(change) < 1e-9 * values)] <- 0
      differences <- summariseDraws(change, level)[c("mean", "lower", "upper")]
      cbind(resultTable(data.frame(measure = colnames(values)), values, level),
            stats::setNames(differences, c("difference", "differenceLower", "differenceUpper")))
    }))
  })
  withAssumptions(table, c(populationAssumptions(model), borrowedDoubts(model)), "scenarioComparison")
}

hasQuota <- function(scenario) length(changesOfKind(scenario, "quota")) > 0

borrowedDoubts <- function(model) {
  if (length(c(model$warnings, model$fit$warnings, model$fertility[["problems"]])) > 0) {
    "The fits behind this gave warnings: print the population model to see them."
  }
}

measureTitles <- c(lambda = "Growth (lambda)", "lifeExpectancy[f]" = "Females' life expectancy",
                   "lifeExpectancy[m]" = "Males' life expectancy", adultMalesPerFemale = "Adult males per adult female",
                   offtakePer100Adults = "Offtake per 100 adults")

scenarioMeasures <- function(runs) {
  values <- cbind(exp(runs$r), runs$femaleLife, runs$maleLife, runs$adultSexRatio, 100 * runs$offtake)
  # With no births there are no stable ages.
  values[runs$R0 == 0, 4:5] <- NA
  isEndless <- is.infinite(values[, 2:3, drop = FALSE])
  if (any(isEndless)) {
    caution("In some draws survival never reaches 0, so that life expectancy is NA. Remove less of the hazard, or fit ",
            "one that does not fall away in old age.")
    values[, 1 + which(colSums(isEndless) > 0)] <- NA
  }
  `colnames<-`(values, names(measureTitles))
}

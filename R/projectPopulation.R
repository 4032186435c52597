#' Project a population of whole animals
#'
#' Simulates both sexes by age, in one run for each draw of the model. The runs hold the uncertainty of the fits, chance
#' in births and deaths, and a new effect each year wherever a fit has `(1 | year)`. Young come in the litters that
#' [fitFertility()] saw in life histories, and otherwise one at a time. The cost does not depend on the number of
#' animals.
#'
#' `years` and quotas go by the year, whatever the unit of age. That unit is known if the ages were made from dates, or
#' if the data of mortality or fertility have a column `ageUnit` of `"years"`, `"months"`, `"weeks"` or `"days"`. A
#' reader's `unit` does not name it for a table of ages. Where it is not known, one unit is taken as a year: the results
#' say so, and a warning tells if the ages are hard to believe as years.
#'
#' Animals count from `startAge`. Adults are those past the youngest age of breeding, leaving aside a mother that
#' [fitFertility()] warned of as far too young. The assumptions of [populationModel()] hold here too.
#'
#' @param model The result of [populationModel()].
#' @param start The number of animals at the model's stable ages, in each population. Or a table of `sex`, `age` and
#'   `number`, and optionally the group columns; each animal joins the class that holds its age.
#' @param years How many years to run.
#' @param scenarios A named list of [scenarios]. By default only the population as it was fitted.
#' @param feedback A function that is called before each year, with the columns of `as.data.frame()` and a row for each
#'   run. It returns that year's covariates, as in `function(now) data.frame(density = now$total / 100)`. So crowding
#'   can kill young, and lost males can cost them. A warning tells if it leaves the range that was fitted. What a
#'   scenario sets is kept.
#' @param seed A whole number that fixes the runs. By default one is drawn from R's random numbers.
#' @param object,x The result of `projectPopulation()`.
#' @param below A number of animals that the population should not fall below.
#' @inheritParams populationModel
#' @return A projection, which has a `plot()` and a [report()].
#'
#'   `as.data.frame()` gives the group columns, `scenario`, `.draw`, `year` (from 0), `females`, `males`,
#'   `adultFemales`, `adultMales`, `total`, and the `offtake` of the year that has just ended.
#'
#'   `summary()` has a row for each group and scenario: the last total's `median`, `lower` and `upper`; the mean yearly
#'   `offtake`; and the chances of ending with fewer than at the start (`probDecline`), of falling under `below` in any
#'   year (`probBelow`), and of a quota going unmet in any year (`probUnmet`).
#' @examples
#' fit <- fitDispersal(simulatedPedigree, minDispersalAge = 1.75, seed = 1)
#' population <- populationModel(fit, data.frame(age = c(0, 3, 12), fertility = c(0, 0.8, 0)))
#' scenarios <- list(today = list(), quota = list(offtake(quota = 5, sex = "m", ages = c(6, Inf))))
#' projection <- projectPopulation(population, start = 300, years = 20, scenarios, seed = 1)
#' summary(projection, below = 200)
#' plot(projection)
#' @export
projectPopulation <- function(model, start, years = 20, scenarios = NULL, feedback = NULL, seed = NULL,
                              progress = interactive()) {
  model <- openPopulation(model)
  if (missing(start)) refuse("Give `start`: the number of animals now, or a table of `sex`, `age` and `number`.")
  checkArgument(feedback, is.null(feedback) || is.function(feedback), "a function, or NULL", "feedback")
  plan <- list(years = checkCount(years, 1, 10000),
               scenarios = checkScenarios(scenarios %||% list(today = list()), model),
               seed = chooseSeed(seed), progress = progressLabel(progress, "Projecting"), feedback = feedback)
  checkCells(12 * (plan$years + 1) * length(plan$scenarios) * length(model$group) * nrow(model$fit$draws),
             "The projection", "Use fewer `years` or `scenarios`, or a fit with fewer `draws`.")
  if (!is.null(model[["unit"]])) model$unit <- checkChoice(model$unit, names(daysInUnit), "ageUnit")
  start <- checkStart(start, model)
  runs <- withSeed(plan$seed, unlist(lapply(seq_along(model$group), projectScenarios, model, start, plan), FALSE))
  doubts <- unlist(lapply(runs, attr, "doubts"))
  doubts <- c(doubts[!duplicated(sub(" to .*", "", doubts))], unitDoubt(model))
  for (doubt in doubts) caution(doubt)
  keys <- cbind(takeRows(besideResults(model$labels, c("scenario", ".draw", "year", tallyNames)),
                         rep(seq_along(model$group), each = length(plan$scenarios))), scenario = names(plan$scenarios))
  structure(list(model = model, keys = keys, runs = runs, scenarios = plan$scenarios, years = plan$years,
                 seed = plan$seed, hasFeedback = !is.null(feedback), warnings = doubts), class = "populationProjection")
}

unitRemedy <- "Name the unit in a column `ageUnit` of the data, such as \"months\" or \"years\"."

unitDoubt <- function(model) {
  oldest <- max(model$fit$records$lastAge)
  generation <- max(vapply(model$growth, function(draws) stats::median(draws[, "generationTime"]), 1))
  if (is.null(model[["unit"]]) && (oldest > 100 || generation > 35)) {
    paste0("Ages reach ", number(signif(oldest, 3)), " and a generation lasts ", number(signif(generation, 2)),
           ", which few species do in years. Yet `years` and quotas take one unit of age as a year. ", unitRemedy)
  }
}

unitSentence <- function(model) {
  if (is.null(model[["unit"]])) {
    paste("The data do not name their unit of age, so one unit is taken as a year, for quotas too.", unitRemedy)
  } else if (model$unit != "years") {
    paste0("Ages are in ", model$unit, " and hazards are ", perUnit(model$unit), ", but quotas are per year.")
  }
}

tallyNames <- c("females", "males", "adultFemales", "adultMales", "total", "offtake")

checkStart <- function(start, model) {
  if (!is.data.frame(start)) {
    ok <- isNumber(start) && start == round(start) && start >= 1 && start <= 1e12
    return(checkArgument(start, ok, "a whole number of animals, or a table of `sex`, `age` and `number`", "start"))
  }
  checkHasVariables(start, c("sex", "age", "number"), "start")
  start <- as.data.frame(start)
  start$sex <- substr(tolower(start$sex), 1, 1)
  checkArgument(start$sex, all(start$sex %in% sexes), "\"f\" or \"m\" in every row", "start$sex")
  checkAges(start$age, model$fit$settings, "start$age")
  checkArgument(start$number, is.numeric(start$number) && all(start$number %% 1 == 0 & start$number >= 0),
                "whole numbers, 0 or more", "start$number")
  start
}

# The classes, and the `steps` in a year. Steps are short where a female can be born and breed within a year.
projectionClassing <- function(model, k) {
  year <- daysInUnit[["years"]] / daysInUnit[[model[["unit"]] %||% "years"]]
  generation <- stats::median(model$growth[[k]][, "generationTime"])
  isQuick <- model$fertility$curves[[model$group[k]]]$onset < year
  steps <- min(ceiling((if (isQuick) 20 else 3) * year / generation), 52)
  classing <- classingOf(model, k, year / steps)
  if (classing$classes > mostClasses && steps == 1) {
    refuse("Lives reach an age of ", number(signif(model$spans[k], 2)), ", and a year is taken as one unit of age. ",
           unitRemedy)
  }
  c(replace(classing, "classes", min(classing$classes, mostClasses)), steps = steps)
}

# Runs by classes of females and then of males.
startingAnimals <- function(model, k, start, classing, seed) {
  animals <- matrix(0, nrow(model$fit$draws), 2 * classing$classes)
  if (!is.data.frame(start)) {
    request <- populationRequest(model, populationFrame(model, k, NULL, classing))
    return(moveOn(model, request, animals, seed, 0, 0, founders = start)$animals)
  }
  keys <- takeRows(model$labels[intersect(names(model$fit$groups), names(start))], k)
  start <- start[!is.na(matchRows(start, keys)), ]
  if (sum(start$number) == 0) {
    refuse("`start` has no animals", if (ncol(keys) > 0) paste0(" of ", quoted(groupLabels(keys))), ". Give some.")
  }
  if (any(start$sex == "m" & start$number > 0) && all(femaleShares(model, model$group[k]) == 1)) {
    refuse("`start` has males, and fertility counts daughters only, so the model has none. Leave them out, or give ",
           "the fertility of both sexes.")
  }
  class <- pmin(floor((start$age - model$fit$settings$startAge) / classing$width + 1e-9) + 1, classing$classes)
  numbers <- rowsum(start$number, class + classing$classes * (start$sex == "m"))
  animals[, as.integer(rownames(numbers))] <- rep(numbers, each = nrow(animals))
  animals
}

# The `animals` after some years, and each tally as a matrix of those years, from their start, by runs.
moveOn <- function(model, request, animals, seed, firstYear, years, founders = 0, progress = FALSE) {
  reply <- callCore("population.project", c(request, list(animals = animals, seed = seed, firstYear = firstYear,
                                                          years = years, founders = founders,
                                                          litters = model$fertility$litters)), progress)
  tallies <- lapply(reply[names(reply) != "animals"], matrix, nrow = years + 1)
  tallies$total <- tallies$females + tallies$males
  if (!all(is.finite(tallies$total))) {
    refuse("The population grows past any number. Project fewer `years`, or limit it with `feedback`.")
  }
  list(animals = reply$animals, tallies = tallies)
}

projectScenarios <- function(k, model, start, plan) {
  classing <- projectionClassing(model, k)
  seed <- chooseSeed(NULL)
  animals <- startingAnimals(model, k, start, classing, seed)
  Map(function(scenario, name) {
    frame <- populationFrame(model, k, scenario, classing)
    fits <- Filter(function(fit) inherits(fit, "deadOrGoneFit"), model[c("fit", "fertility")])
    hasYears <- any(vapply(fits, function(fit) length(yearSpreads(fit, withYearLevels(fit, frame$table))) > 0, TRUE))
    if (!hasYears && is.null(plan$feedback)) {
      return(moveOn(model, populationRequest(model, frame), animals, seed, 0, plan$years, 0, plan$progress)$tallies)
    }
    # Each scenario meets the same good and bad years.
    withSeed(seed, projectByYear(model, frame, animals, c(plan, list(scenario = name, k = k, stream = seed))))
  }, plan$scenarios, names(plan$scenarios), USE.NAMES = FALSE)
}

projectByYear <- function(model, frame, animals, plan) {
  runs <- nrow(model$fit$draws)
  state <- moveOn(model, populationRequest(model, frame), animals, plan$stream, 0, 0)
  tallies <- lapply(state$tallies, function(first) rbind(first, matrix(0, plan$years, runs)))
  extremes <- NULL
  if (!isFALSE(plan$progress)) cli::cli_progress_bar(plan$progress, total = plan$years)
  for (year in seq_len(plan$years)) {
    table <- frame$table
    if (!is.null(plan$feedback)) {
      given <- feedbackCovariates(model, plan, year - 1L, lapply(tallies[tallyNames], function(each) each[year, ]))
      table <- takeRows(table, rep(1, nrow(given)))
      table[names(given)] <- given
      table <- withScenarioCovariates(table, plan$scenarios[[plan$scenario]])
      numbers <- Filter(is.numeric, table[names(given)])
      extremes <- Map(function(values, name) range(values, extremes[[name]]), numbers, names(numbers))
    }
    if (year == 1) own <- unsetOwnMeans(model$fit, names(table))
    request <- populationRequest(model, frame, table, function() stats::rnorm(runs), own)
    state <- moveOn(model, request, state$animals, plan$stream, year - 1, 1)
    for (name in names(tallies)) tallies[[name]][year + 1, ] <- state$tallies[[name]][2, ]
    if (!isFALSE(plan$progress)) cli::cli_progress_update()
  }
  structure(tallies, doubts = rangeDoubts(model, extremes, "`feedback`"))
}

feedbackCovariates <- function(model, plan, year, tallies) {
  runs <- length(tallies$total)
  labels <- besideResults(takeRows(model$labels, rep(plan$k, runs)), c("scenario", ".draw", "year", tallyNames))
  given <- plan$feedback(list2DF(c(labels, list(scenario = rep(plan$scenario, runs), .draw = seq_len(runs),
                                                year = rep(year, runs)), tallies)))
  if (is.list(given) && !is.null(names(given))) given <- attempted(as.data.frame(given, optional = TRUE))
  if (!is.data.frame(given) || ncol(given) == 0 || !nrow(given) %in% c(1, runs)) {
    refuse("`feedback` must return a data frame of covariates, with a row for each of the ", number(runs), " runs, ",
           "as in function(now) data.frame(density = now$total / 100).")
  }
  checkKnownCovariates(names(given), setdiff(populationCovariates(model), names(model$fit$groups)), "`feedback`")
  isFaulty <- vapply(given, function(values) anyNA(values) || any(is.infinite(values)), TRUE)
  if (any(isFaulty)) {
    refuse("`feedback` gave a missing or infinite ", ticked(names(given)[isFaulty][1]), " in year ", year,
           ". Give a value for every run, even one that has died out.")
  }
  given
}

#' @rdname projectPopulation
#' @export
as.data.frame.populationProjection <- function(x, ...) {
  shape <- dim(x$runs[[1]]$total)
  tallies <- lapply(stats::setNames(nm = tallyNames), function(name) unlist(lapply(x$runs, `[[`, name)))
  list2DF(c(takeRows(x$keys, rep(seq_along(x$runs), each = prod(shape))),
            list(.draw = rep(seq_len(shape[2]), each = shape[1], times = length(x$runs)),
                 year = rep(0:x$years, shape[2] * length(x$runs))), tallies))
}

#' @rdname projectPopulation
#' @export
summary.populationProjection <- function(object, below = 50, level = 0.95, ...) {
  checkNoDots(...)
  below <- checkNumber(below, 0)
  bounds <- c(0.5, (1 + c(-1, 1) * checkShare(level)) / 2)
  withAssumptions(stackTables(object$keys, lapply(object$runs, function(run) {
    last <- run$total[nrow(run$total), ]
    ends <- stats::quantile(last, bounds, names = FALSE, type = 1)
    data.frame(median = ends[1], lower = ends[2], upper = ends[3], offtake = mean(run$offtake[-1, ]),
               probDecline = mean(last < run$total[1, ]), probBelow = mean(colSums(run$total < below) > 0),
               probUnmet = mean(colSums(run$shortfall) > 0))
  })), c(paste0("The totals are those of year ", object$years, ", and probBelow is for ", number(below), " animals."),
         unitSentence(object$model), populationAssumptions(object$model, object$hasFeedback),
         borrowedDoubts(object$model)))
}

describeProjection <- function(projection) {
  table <- summary(projection)
  newDescription(paste0("Projection of ", counted(projection$years, "year"), ", in ",
                        counted(ncol(projection$runs[[1]]$total), "run"), "; seed ", projection$seed),
                 c(scenarioSentences(projection$scenarios), paste(attr(table, "assumptions"), collapse = " ")),
                 list("Animals at the end, with 95% intervals, and the chances" = table), projection$warnings)
}

#' @export
print.populationProjection <- function(x, digits = 3, ...) {
  useDecimalPoint()
  printDescription(describeProjection(x), digits)
  invisible(x)
}

#' @exportS3Method knitr::knit_print
knit_print.populationProjection <- function(x, ...) { # nolint: object_name_linter.
  asMarkdown(markdownDescription(describeProjection(x)))
}

#' Fit fertility by age
#'
#' Fertility m(x) is the young of both sexes, counted at `startAge`, that a female of age x bears per unit of time. Its
#' log is a penalised spline in age for each group. [populationModel()] joins it to a fit of mortality.
#'
#' @section Life histories:
#' Any table that [readLifeHistories()] takes, with birth dates and a column of mothers' ids. A female's exposure is her
#' follow-up, and a birth counts if it falls within it. A date known only to the year is spread over that year.
#'
#' * A mother who is male, not in the data or younger than her young is an error. Births outside her follow-up are left
#'   out, and named.
#' * Natives born in the study with no known mother raise everyone's fertility in proportion. With `covariates`, the
#'   proportion is found for each class of a column that young share with their mothers, such as an area, and for each
#'   year and month if the formula goes by date. So patchy records of mothers make no false effect.
#' * If the young are all daughters, as in a sheet of females, so is the fertility, and [populationModel()] allows for
#'   that.
#' * A mother who is far younger than all the others is named in a warning.
#' * Young that die before they are first seen are missing from the data. If many are first seen after `startAge`, a
#'   warning names an age that is safe. Exposure ends `startAge` before the study does.
#' * Females of unknown age are left out, with their young.
#'
#' @section Counts:
#' A table of `age`, `females` and `offspring`, with a row for each age class, or for each female and year. BaFTA's
#' `Age`, `nParents` and `nOffspring` are recognised. A row's age is the start of its class, which lasts until the next,
#' and each female counts as watched for the whole class.
#'
#' A row's births are spread over its class. Annual breeders whose young are born at the exact ages 1, 2, ... would so
#' breed half a year late, which understates growth. For them take half a class off each `age`, and drop a row of age
#' 0: `transform(counts[counts$age > 0, ], age = age - 0.5)`. This centres the births on the right age. It
#' overstates growth a little where many die just before they first breed.
#'
#' @section The curve and its intervals:
#' Fertility is 0 until just before the youngest mother. It is 0 after the oldest, if older females were watched for
#' long enough to expect 20 litters. Past the oldest female it keeps its last value.
#'
#' The likelihood is quasi-Poisson: a count's variance is `fit$dispersion` times its mean. For life histories that is
#' the variance that litters give, or the variance among females if it is greater. Young that share a mother and a date
#' are one litter. For a table of classes the excess is a parameter, `extraDispersion`. Good and bad years are not in
#' it: add `(1 | year)`.
#'
#' @param data Life histories or counts: a data frame, or the path of a file.
#' @param mother The name of the column of mothers' ids. It is empty where the mother is not known.
#' @param startAge The age at which young are counted. It must be that of the fit of mortality.
#' @param by Columns whose combinations each get a curve. A birth belongs to its mother's group.
#' @param covariates A formula of the mother's covariates, which multiply her fertility: see [formulas]. `(1 | id)`
#'   gives each female an effect. Predictions are the mean over the random effects and the seasons.
#' @param episodes Covariates that change with time, as in [fitDispersal()].
#' @param columns Other names for the columns, as in [readLifeHistories()]; or for `age`, `females` and `offspring`.
#' @inheritParams fitDispersal
#' @return A fit with the methods of every other: `print()`, [`summary()`][summary.deadOrGoneFit],
#'   [`predict()`][predict.fertilityFit], `plot()`, [draws], [log_lik()] and [report()].
#' @examples
#' fertility <- fitFertility(simulatedPedigree, seed = 1)
#' predict(fertility, ages = c(2, 4, 8, 12))
#'
#' counts <- data.frame(age = 1:8, females = c(90, 80, 66, 51, 40, 27, 15, 6),
#'                      offspring = c(0, 21, 58, 60, 41, 25, 9, 2))
#' plot(fitFertility(counts, seed = 1))
#' @export
fitFertility <- function(data, mother = "mother", startAge = 0, by = NULL, covariates = NULL, episodes = NULL,
                         columns = NULL, chains = 4, draws = 1000, warmup = 500, cores = NULL, seed = NULL,
                         progress = interactive(), targetAcceptance = 0.9) {
  sampler <- samplerSettings(chains, draws, warmup, cores, seed, progress, targetAcceptance)
  inputs <- givenInputs()
  options <- list(mother = checkArgument(mother, isText(mother), "the name of one column", "mother"),
                  startAge = checkNumber(startAge, 0), by = by, episodes = episodes, columns = columns,
                  formula = covariates %||% ~ 1)
  checkHazardFormula(options$formula, "covariates")
  table <- fertilityTable(data, options)
  study <- if (holdsCounts(table, options)) countedFertility(table, options) else pedigreeFertility(table, options)
  study <- withFertilityTerms(study)
  if (!study$samplesDispersion) study$dispersion <- max(study$dispersion, dispersionAmongFemales(study, sampler))
  withDoubts(finishFit(withInputs(sampleFertility(study, sampler), inputs), sampler), study[["doubts"]])
}

fertilityTable <- function(data, options) {
  if (!isText(data)) return(tableFrom(data, NULL, NULL))
  ids <- c(allNames(historyAliases(), NULL, "id"), options$mother, motherAliases, unlist(options$columns)["id"])
  tableFrom(data, c(historyNames(NULL), unlist(options$columns), unlist(countAliases)), ids[!is.na(ids)])
}

sampleFertility <- function(study, sampler) {
  parameters <- c(unlist(lapply(study$terms, `[[`, "parameters"), recursive = FALSE), if (study$samplesDispersion) {
    list(newParameter("extraDispersion", "Log", 1, 0.5, priorLogNormal(log(0.5), 1.5)))
  })
  labels <- vapply(parameters, `[[`, "", "name")
  checkDrawCount(sampler, length(labels))
  terms <- lapply(study$terms, function(term) {
    list(first = match(term$names[1], labels), index = term$index, rows = NROW(term$values),
         values = if (is.null(term$basis)) term$values else term$values %*% term$basis)
  })
  isSmooth <- unlist(lapply(study$terms, function(term) rep(term$isSmooth, length(term$parameters))))
  run <- runSampler("fertility.fit", list(
    parameters = parameters, isSmooth = c(isSmooth, FALSE), terms = terms, cells = study$rows$cell,
    events = as.vector(rowsum(study$rows$events, study$rows$cell)), exposures = study$rows$exposure,
    dispersion = study$dispersion, extra = if (study$samplesDispersion) length(labels)
  ), sampler)
  study$parameters <- data.frame(name = labels)
  study$terms <- lapply(study$terms, function(term) term[names(term) != "parameters"])
  fit <- newFit("fertilityFit", study[names(study) != "doubts"], list(run), labels, sampler)
  for (term in Filter(function(term) !is.null(term$basis), study$terms)) {
    fit$draws[, term$names] <- tcrossprod(fit$draws[, term$names, drop = FALSE], term$basis)
  }
  fit
}

# Draws by rows of the study, of the log of the fitted rate.
rowLogRates <- function(fit, draws = fit$draws) {
  checkCells(as.double(nrow(draws)) * nrow(fit$rows), "The fitted rates", "Fit again with fewer `draws`.")
  Reduce(function(total, term) {
    values <- draws[, term$names, drop = FALSE]
    if (!is.null(term$values)) values <- tcrossprod(values, term$values)
    own <- which(!is.na(term$index))
    total[, own] <- total[, own] + values[, term$index[own]]
    total
  }, fit$terms, matrix(0, nrow(draws), nrow(fit$rows)))
}

# The variance of each female's young about a short first fit, over their mean. A row of counts is a female of its own,
# unless it has an id.
dispersionAmongFemales <- function(study, sampler) {
  sampler[c("chains", "draws", "warmup", "progress")] <- list(1L, 60L, 60L, FALSE)
  pilot <- sampleFertility(study, sampler)
  pieces <- study$pieces
  expected <- pieces$exposure * colMeans(exp(rowLogRates(pilot)))[pieces$row]
  ratio <- function(female) {
    residuals <- rowsum(pieces$events - expected, female)
    # The curve takes up about four degrees of freedom.
    sum(residuals^2) / sum(expected) / max(1 - 4 * length(study$curves) / length(residuals), 0.5)
  }
  max(ratio(pieces$unit), if (!is.null(study[["females"]])) ratio(study$females[pieces$unit]))
}

# The ages of one group's curve. It is 0 before the `onset`, and after the `last` age if it `ceases`. `exposureAfter`
# gives the time for which females were watched past an age.
curveRange <- function(onset, oldestMother, oldest, exposureAfter, litters) {
  ceases <- litters * exposureAfter(oldestMother) > 20 * (exposureAfter(onset) - exposureAfter(oldestMother))
  list(onset = onset, last = if (ceases) oldestMother else oldest, ceases = ceases)
}

checkMothersAge <- function(youngest, startAge) {
  if (youngest < startAge * (1 - 1e-9)) {
    refuse("Females breed from age ", format(signif(youngest, 3)), ", and `startAge` is ", format(startAge),
           ". Count from an age at which none has yet bred, in the fits of both mortality and fertility.")
  }
}

checkGroupsBreed <- function(births, groups) {
  if (all(births > 0)) return(invisible())
  refuse("No young with a known mother was born while she was watched",
         if (ncol(groups) > 0) paste0(" in ", listed(quoted(groupLabels(groups)[births == 0]))),
         ", so there is no fertility to fit. Check the births", if (ncol(groups) > 0) ", or leave that group out", ".")
}

#' Fit the spatial Cormack-Jolly-Seber model
#'
#' Estimates true survival from captures with locations (Schaub and Royle 2014). Between occasions each animal takes a
#' random step, and it can be seen only while it is inside the study area. The moves seen inside the area tell how
#' many animals must have left it, which the ordinary model counts as dead.
#'
#' @section Parameters:
#' With `~ 1` or a single factor, the draws are the rates themselves: `survival`, `recapture`, `sigmaX` and `sigmaY`,
#' or `survival[f]` and so on. Their priors are the paper's: Uniform(0, 1), and Uniform(0, `upper`) for the scales,
#' where `upper` is 10/3 of the area's longer side. Default priors hold for the median gap between occasions, so the
#' unit of time does not matter.
#'
#' With any other formula the draws are coefficients, such as `logitSurvival[mass]` and `logSigmaX[(Intercept)]`, and
#' [predict()] gives the rates. Survival's logit is that for the median gap. At the columns' means, a logit has the
#' prior Normal(0, 1.75), and a log scale Normal(log(`upper`/30), 2). [formulas] gives the priors of slopes.
#'
#' The t kernel adds `dfX` and `dfY`, with 1/df ~ Uniform(0, 0.5). That gives df no finite mean, so read its interval.
#' Survival and scales are for a gap of 1 between occasions: a longer gap raises survival to its power and multiplies
#' the kernel's variance by it.
#'
#' @param captures A data frame or a file's path, with a row for each encounter: `id`, `occasion`, `x`, `y` and the
#'   animal's covariates. Without `y` the model has one dimension. [readCaptures()] lists the other layouts.
#'   Several captures of an animal on one occasion are averaged, and one with no position counts as somewhere in the
#'   area. Longitude and latitude are projected to kilometres around the area's centre.
#'   The paper's form is taken too: `list(Y = , G = )`, with covariates as further elements.
#' @param area A [studyArea()] or an `sf` polygon, or a list with one for each occasion.
#' @param kernel The distribution of a step along each axis, with scale `sigmaX` or `sigmaY`. The Laplace density is
#'   exp(-|step|/sigma)/(2 sigma). `"none"` is the ordinary model of apparent survival, and needs no area or
#'   coordinates.
#' @param survival,recapture,movement Formulas on the logit, logit and log scale, over the animals' covariates, the
#'   factor `time`, and the number `Time` since the first occasion. For recapture, time is the occasion itself, and
#'   otherwise the start of the interval.
#' @param occasions The times of all surveys. By default, every whole number in the range of `occasion`.
#' @param priors A list that replaces defaults. `survival`, `recapture` and `movement` each take one of the [priors],
#'   for every level or for every slope. `upper` takes a number. A rate's prior, and `upper`, are for a gap of 1.
#'   `sd` is the prior of every random term's standard deviation.
#' @param precision The step to which coordinates were rounded. By default they are exact, unless recaptures repeat a
#'   position exactly; the step is then read from the coordinates, with a note.
#' @inheritParams readCaptures
#' @inheritParams fitDispersal
#' @return A fit of class `spatialFit`.
#' @seealso [emigration()], [dispersalDistances()], [DIC()], [plot.spatialFit()], [summary.deadOrGoneFit()], [draws].
#' @references Schaub M, Royle JA (2014). Estimating true instead of apparent survival using spatial
#'   Cormack-Jolly-Seber models. *Methods in Ecology and Evolution*.
#' @examples
#' square <- studyArea(c(0, 15), c(0, 15))
#' captures <- simulateSpatialCJS(square, released = 40, seed = 1)
#' fitSpatialCJS(captures, square, seed = 1)
#' fitSpatialCJS(captures, kernel = "none", seed = 1)
#' @export
fitSpatialCJS <- function(captures, area = NULL, kernel = c("normal", "t", "laplace", "none"),
                          survival = ~ 1, recapture = ~ 1, movement = ~ 1, occasions = NULL, priors = NULL,
                          chains = 4, draws = 1000, warmup = 500, cores = NULL, seed = NULL, progress = interactive(),
                          precision = NULL, targetAcceptance = 0.9, columns = NULL) {
  inputs <- givenInputs()
  kernel <- checkChoice(kernel)
  formulas <- list(survival = checkFormula(survival), recapture = checkFormula(recapture))
  if (kernel != "none") formulas$movement <- checkFormula(movement)
  sampler <- samplerSettings(chains, draws, warmup, cores, seed, progress, targetAcceptance)
  if (is.list(captures) && is.matrix(captures[["Y"]])) occasions <- occasions %||% seq_len(ncol(captures$Y))
  priors <- checkPriorList(priors, c("survival", "recapture", "movement", "upper", "sd"))
  study <- spatialStudy(timedCaptures(captures, occasions, kernel, columns), area, kernel, occasions, precision,
                        formulas, priors)
  sampled <- sampleSpatial(study, sampler)
  withDoubts(finishFit(withInputs(sampled$fit, inputs), sampler), spatialDoubts(sampled$fit, sampled$logPrior))
}

spatialDoubts <- function(fit, logPrior) {
  rows <- spacedDraws(fit, 2000)
  led <- Filter(function(part) {
    table <- fit$submodels[[part]]$table
    table <- takeRows(table, evenlySpread(seq_len(nrow(table)), 100))
    rates <- spatialRateDraws(withDraws(fit, rows), part, table)
    any(ledByPriors(rates^(if (part == "survival") typicalGap(fit$occasions) else 1), logPrior[rows]))
  }, c("survival", "recapture"))
  list(priorDoubt(led, "Simplify a formula, or give priors that you can defend."), longMovesDoubt(withDraws(fit, rows)))
}

# A kernel much wider than the area is flat across it, so the data cannot bound its scale from above.
longMovesDoubt <- function(fit) {
  if (fit$kernel == "none") return(NULL)
  table <- fit$submodels$movement$table
  table <- takeRows(table, evenlySpread(seq_len(nrow(table)), 100))
  scales <- do.call(cbind, lapply(paste0("sigma", toupper(fit$axes)), spatialRateDraws, fit = fit, table = table))
  width <- areaExtent(fit$region$areas) / sqrt(typicalGap(fit$occasions))
  if (max(apply(scales, 2, stats::quantile, 0.9, na.rm = TRUE), na.rm = TRUE) < width / 2) return(NULL)
  flat <- is.null(fit$priors$movement) && fit$submodels$movement$byLevel
  paste0("Moves may be too long for the area to tell death from leaving: their scale may exceed half its width. ",
         if (flat) {
           paste0("The flat prior on the scale then makes survival too high. Use update(fit, priors = list(",
                  "movement = priorLogNormal(log(", format(signif(width / 8, 2)), "), 1))), or what is ",
                  "known of the species.")
         } else {
           "Survival rests partly on the prior for `movement`."
         })
}

timedCaptures <- function(captures, occasions, kernel, columns) {
  table <- viaReader("readCaptures()", asCaptures(captures, columns, located = kernel != "none"))
  # The columns of Y are numbered, whatever the times of the surveys.
  if (!is.data.frame(captures) && !isText(captures) && !"id" %in% plainName(colnames(captures)) &&
        is.numeric(occasions)) {
    if (max(table$occasion) > length(occasions)) refuse("`occasions` needs a time for each column of `Y`.")
    table$occasion <- occasions[table$occasion]
  }
  table
}

spatialStudy <- function(table, area, kernel, occasions, precision, formulas, priors) {
  occasions <- checkOccasions(occasions, table)
  if (kernel != "none" && is.null(area)) {
    refuse("Give the `area` in which animals could be seen, from studyArea(); or use kernel = \"none\".")
  }
  map <- if (kernel != "none") onOneMap(table, area, length(occasions))
  table <- map$table %||% table
  axes <- if (kernel == "none") character() else intersect(c("x", "y"), names(table))
  # Sorted, so that no draw depends on the order of the rows.
  ids <- sort(unique(table$id), method = "radix")
  captures <- data.frame(id = table$id, animal = match(table$id, ids),
                         number = occasionNumber(table$occasion, occasions), x = 0, y = 0)
  captures[axes] <- table[axes]
  if (length(axes) == 1) captures$y[is.na(captures$x)] <- NA
  region <- if (kernel != "none") spatialRegion(map$region, axes, captures, occasions)
  single <- averageCaptures(captures, region)
  moves <- movesOf(single)
  checkMoves(moves, single)
  study <- c(
    list(captures = single, ids = ids, occasions = occasions, region = region, kernel = kernel, axes = axes,
         precision = if (kernel == "none") 0 else choosePrecision(precision, moves, map$rounded), priors = priors),
    spatialDesign(animalCovariates(table, captures$animal, formulas), single, occasions, formulas, priors)
  )
  # A prior of the user's on survival itself is for one unit of time.
  study$survivalSpan <- if (study$submodels$survival$byLevel && !is.null(priors$survival)) 1 else typicalGap(occasions)
  study
}

checkMoves <- function(moves, single) {
  if (nrow(moves) == 0 && anyDuplicated(single$animal)) {
    refuse("No animal has a position on two occasions, so movement cannot be estimated. Use kernel = \"none\".")
  }
  if (nrow(moves) == 0) {
    refuse("There are no recaptures: no animal was caught on more than one occasion, so survival cannot be estimated. ",
           "Check that `id` is the same on each of an animal's rows.")
  }
}

spatialRegion <- function(region, axes, captures, occasions) {
  if (region$areas[[1]]$axes != length(axes)) {
    refuse("The captures have ", counted(length(axes), "coordinate"), " and the area has ", region$areas[[1]]$axes,
           ". Give `y` for both, or for neither.")
  }
  checkInside(captures, region, occasions)
  region
}

spatialDesign <- function(animals, captures, occasions, formulas, priors) {
  first <- captures$number[!duplicated(captures$animal)]
  # An animal first caught on the last occasion says nothing, and its covariates need no parameters.
  informative <- which(first < length(occasions))
  checkCells(10 * as.double(length(informative)) * length(occasions), "The animals' paths", "Use fewer occasions.")
  patterns <- distinctRows(animals[informative, , drop = FALSE], length(informative))
  grid <- patternIntervals(takeRows(animals, informative[patterns$first]), patterns$index, first[informative],
                           occasions)
  tables <- lapply(names(formulas), timedGrid, grid, occasions)
  checkPlannedParameters(Map(list, formula = formulas, table = tables))
  submodels <- Map(spatialSubmodel, formulas, names(formulas), tables, list(grid), list(animals), list(occasions),
                   names(formulas) %in% names(priors))
  list(pattern = replace(rep(NA, nrow(animals)), informative, patterns$index), submodels = submodels)
}

submodelRequests <- function(study) {
  requests <- lapply(c(survival = "survival", recapture = "recapture"), function(name) {
    submodelRequest(study$submodels[[name]], name, study$priors[[name]], study)
  })
  moves <- movesOf(study$captures)
  for (axis in study$axes) {
    upper <- checkPositive(upperScale(study), "priors$upper")
    steps <- moves[[paste0("d", axis)]] / sqrt(study$occasions[moves$to] - study$occasions[moves$from])
    name <- paste0("sigma", toupper(axis))
    requests[[name]] <- submodelRequest(study$submodels$movement, name, study$priors$movement, study,
                                        max(mean(abs(steps)), study$precision, upper * 1e-6), upper)
  }
  requests
}

upperScale <- function(study) {
  study$priors$upper %||% (areaExtent(study$region$areas) * 10 / 3 / sqrt(typicalGap(study$occasions)))
}

spatialRequest <- function(study, requests) {
  captures <- study$captures[!is.na(study$pattern[study$captures$animal]), ]
  list(
    captures = list(animal = captures$animal, pattern = study$pattern[captures$animal], occasion = captures$number,
                    x = captures$x, y = captures$y),
    gaps = diff(study$occasions), areas = study$region$areas %||% list(), areaOf = study$region$areaOf %||% integer(),
    kernel = study$kernel, precision = study$precision, survival = requests$survival, recapture = requests$recapture,
    survivalSpan = study$survivalSpan, movement = unname(requests[-(1:2)])
  )
}

# Between the core's parameters (centred coefficients, 1/df, survival for a typical gap) and those that a fit shows.
convertSpatialDraws <- function(draws, fit, requests, toCore = FALSE) {
  parts <- fit$parts
  if (requests$survival$byLevel) {
    draws[, parts == "survival"] <- draws[, parts == "survival"]^(fit$survivalSpan^(if (toCore) 1 else -1))
  }
  for (part in names(requests)) {
    back <- requests[[part]]$back
    draws[, parts == part] <- draws[, parts == part, drop = FALSE] %*% t(if (toCore) solve(back, tol = 0) else back)
  }
  draws[, startsWith(parts, "df")] <- 1 / draws[, startsWith(parts, "df")]
  draws
}

sampleSpatial <- function(study, sampler) {
  requests <- submodelRequests(study)
  labels <- lapply(requests, `[[`, "labels")
  if (study$kernel == "t") labels <- c(labels, stats::setNames(nm = paste0("df", toupper(study$axes))))
  checkParameterCount(sum(lengths(labels)))
  checkDrawCount(sampler, sum(lengths(labels)) + 2 * length(study$occasions))
  reply <- runSampler("spatial.fit", spatialRequest(study, requests), sampler)

  byOccasion <- function(counts) matrix(counts, ncol = length(study$occasions))[, -1, drop = FALSE]
  study[c("parts", "deviance", "living", "outside", "sweeps")] <- list(
    rep(names(labels), lengths(labels)), reply$deviance, byOccasion(reply$living), byOccasion(reply$outside),
    reply$sweeps
  )
  fit <- newFit("spatialFit", study, list(reply$chains), unlist(labels, use.names = FALSE), sampler)
  fit$draws <- convertSpatialDraws(fit$draws, fit, requests)
  list(fit = fit, logPrior = reply$chains$logPrior)
}

#' @export
nobs.spatialFit <- function(object, ...) length(openSpatialFit(object, FALSE)$ids)

#' @export
pointwiseLogLik.spatialFit <- function(fit) { # nolint: object_name_linter.
  if (fit$kernel != "none") {
    refuse("A fit with a kernel has no pointwise log likelihood, because its animals' paths are sampled and not ",
           "summed out. Compare kernels with DIC().")
  }
  checkCells(as.double(nrow(fit$draws)) * length(fit$ids), "A result for each animal and draw", "Use fewer `draws`.")
  seen <- matrix(FALSE, length(fit$ids), length(fit$occasions))
  seen[as.matrix(fit$captures[c("animal", "number")])] <- TRUE
  first <- max.col(seen, "first")
  last <- max.col(seen, "last")
  rates <- lapply(c(survival = "survival", recapture = "recapture"), spatialRateDraws, fit = fit)
  # Backwards in time: the chance of the rest of each history, for an animal that is alive at the interval's start.
  logs <- matrix(0, nrow(fit$draws), length(fit$ids), dimnames = list(NULL, fit$ids))
  for (k in rev(seq_along(diff(fit$occasions)))) {
    own <- which(first <= k)
    rate <- function(part) rates[[part]][, rateRows(fit, part, own, k), drop = FALSE]
    each <- function(flags) rep(flags, each = nrow(logs))
    survival <- rate("survival")^diff(fit$occasions)[k]
    lived <- logs[, own] + log(survival * ifelse(each(seen[own, k + 1]), rate("recapture"), 1 - rate("recapture")))
    logs[, own] <- ifelse(each(last[own] > k), lived, log(1 - survival + exp(lived)))
  }
  logs
}

# The rows of a submodel's table that hold for some animals in one interval.
rateRows <- function(fit, submodel, animals, interval) {
  fit$submodels[[submodel]]$tableIndex[(fit$pattern[animals] - 1) * (length(fit$occasions) - 1) + interval]
}

#' @export
outcomesOf.spatialFit <- function(fit) list(fit$ids, capturesSignature(fit)) # nolint: object_name_linter.

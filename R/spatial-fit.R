#' Fit the spatial Cormack-Jolly-Seber model
#'
#' Estimates true survival from captures with locations (Schaub and Royle 2014). Between occasions each animal takes a
#' random step, and it can be seen only while it is inside the study area. The moves seen inside the area tell how
#' many animals must have left it, which the ordinary model counts as dead.
#'
#' @section Parameters:
#' With `~ 1` or a single factor, the draws are the rates themselves: `survival`, `recapture`, `sigmaX` and `sigmaY`,
#' or `survival[f]` and so on. Their priors are the paper's: Uniform(0, 1), and Uniform(0, `upper`) for the scales,
#' where `upper` is 10/3 of the area's longer side.
#'
#' With any other formula the draws are coefficients, such as `logitSurvival[mass]` and `logSigmaX[(Intercept)]`, and
#' [predict()] gives the rates. A slope's prior is Normal(0, 1/sd of its column). At the columns' means, a logit has
#' the prior Normal(0, 1.75), and a log scale Normal(log(`upper`/30), 2).
#'
#' The t kernel adds `dfX` and `dfY`, with 1/df ~ Uniform(0, 0.5). That gives df no finite mean, so read its interval.
#' Survival and scales are for a gap of 1 between occasions: a longer gap raises survival to its power and multiplies
#' the kernel's variance by it.
#'
#' @param captures A data frame or a file's path, with a row for each encounter: `id`, `occasion`, `x`, `y` and the
#'   animal's covariates. Without `y` the model has one dimension. Several captures of an animal on one occasion are
#'   averaged. The paper's form is taken too: `list(Y = , G = )`, with covariates as further elements.
#' @param area A [studyArea()] or an `sf` polygon, or a list with one for each occasion.
#' @param kernel The distribution of a step along each axis, with scale `sigmaX` or `sigmaY`. The Laplace density is
#'   exp(-|step|/sigma)/(2 sigma). `"none"` is the ordinary model of apparent survival, and needs no area or
#'   coordinates.
#' @param survival,recapture,movement Formulas on the logit, logit and log scale, over the animals' covariates, the
#'   factor `time`, and the number `Time` since the first occasion. For recapture, time is the occasion itself, and
#'   otherwise the start of the interval.
#' @param occasions The times of all surveys. By default, every whole number in the range of `occasion`.
#' @param priors A list that replaces defaults. `survival`, `recapture` and `movement` each take one of the [priors],
#'   for every level or for every slope. `upper` takes a number.
#' @param precision The step to which coordinates were rounded. By default they are exact, unless recaptures repeat a
#'   position exactly; the step is then read from the coordinates, with a note.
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
                          precision = NULL, targetAcceptance = 0.9) {
  kernel <- checkChoice(kernel)
  formulas <- list(survival = checkFormula(survival), recapture = checkFormula(recapture))
  if (kernel != "none") formulas$movement <- checkFormula(movement)
  sampler <- samplerSettings(chains, draws, warmup, cores, seed, progress, targetAcceptance)
  if (is.list(captures) && is.matrix(captures[["Y"]])) occasions <- occasions %||% seq_len(ncol(captures$Y))
  study <- spatialStudy(timedCaptures(captures, occasions, kernel), area, kernel, occasions, precision, formulas)
  study$priors <- checkPriorList(priors, c("survival", "recapture", "movement", "upper"))
  finishFit(sampleSpatial(study, sampler), sampler)
}

timedCaptures <- function(captures, occasions, kernel) {
  table <- asCaptures(captures, located = kernel != "none")
  # The columns of Y are numbered, whatever the times of the surveys.
  if (!is.data.frame(captures) && !isText(captures) && is.numeric(occasions)) {
    if (max(table$occasion) > length(occasions)) refuse("`occasions` needs a time for each column of `Y`.")
    table$occasion <- occasions[table$occasion]
  }
  table
}

spatialStudy <- function(table, area, kernel, occasions, precision, formulas) {
  occasions <- checkOccasions(occasions, table)
  axes <- if (kernel == "none") character() else intersect(c("x", "y"), names(table))
  captures <- data.frame(id = table$id, animal = match(table$id, unique(table$id)),
                         number = occasionNumber(table$occasion, occasions), x = 0, y = 0)
  captures[axes] <- table[axes]
  region <- if (kernel != "none") spatialRegion(area, axes, captures, occasions)
  single <- averageCaptures(captures, region)
  moves <- movesOf(single)
  if (nrow(moves) == 0) {
    refuse("There are no recaptures: no animal was caught on more than one occasion, so survival cannot be estimated. ",
           "Check that `id` is the same on each of an animal's rows.")
  }
  table$animal <- captures$animal
  animals <- animalCovariates(table, formulas)
  c(list(captures = single, ids = animals$id, occasions = occasions, region = region, kernel = kernel, axes = axes,
         precision = if (kernel == "none") 0 else choosePrecision(precision, moves, table[axes])),
    spatialDesign(animals[-1], single, occasions, formulas))
}

spatialRegion <- function(area, axes, captures, occasions) {
  if (is.null(area)) {
    refuse("Give the `area` in which animals could be seen, from studyArea(); or use kernel = \"none\".")
  }
  region <- checkAreas(area, length(occasions))
  if (region$areas[[1]]$axes != length(axes)) {
    refuse("The captures have ", counted(length(axes), "coordinate"), " and the area has ", region$areas[[1]]$axes,
           ". Give `y` for both, or for neither.")
  }
  checkInside(captures, region, occasions)
  region
}

spatialDesign <- function(animals, captures, occasions, formulas) {
  first <- captures$number[!duplicated(captures$animal)]
  # An animal first caught on the last occasion says nothing, and its covariates need no parameters.
  informative <- which(first < length(occasions))
  checkCells(10 * as.double(length(informative)) * length(occasions), "The animals' paths", "Use fewer occasions.")
  patterns <- distinctRows(animals[informative, , drop = FALSE], length(informative))
  grid <- patternIntervals(animals[informative[patterns$first], , drop = FALSE],
                           tapply(first[informative], patterns$index, min), occasions)
  submodels <- Map(spatialSubmodel, formulas, names(formulas), list(grid), list(occasions),
                   names(formulas) == "recapture")
  list(pattern = replace(rep(NA, nrow(animals)), informative, patterns$index), submodels = submodels)
}

submodelRequests <- function(study) {
  requests <- lapply(c(survival = "survival", recapture = "recapture"), function(name) {
    submodelRequest(study$submodels[[name]], name, study$priors[[name]])
  })
  moves <- movesOf(study$captures)
  for (axis in study$axes) {
    upper <- checkPositive(study$priors$upper %||% (areaExtent(study$region$areas) * 10 / 3), "priors$upper")
    steps <- moves[[paste0("d", axis)]] / sqrt(study$occasions[moves$to] - study$occasions[moves$from])
    name <- paste0("sigma", toupper(axis))
    requests[[name]] <- submodelRequest(study$submodels$movement, name, study$priors$movement,
                                        max(mean(abs(steps)), study$precision, upper * 1e-6), upper)
  }
  requests
}

spatialRequest <- function(study, requests) {
  captures <- study$captures[!is.na(study$pattern[study$captures$animal]), ]
  list(
    captures = list(animal = captures$animal, pattern = study$pattern[captures$animal], occasion = captures$number,
                    x = captures$x, y = captures$y),
    gaps = diff(study$occasions), areas = study$region$areas %||% list(), areaOf = study$region$areaOf %||% integer(),
    kernel = study$kernel, precision = study$precision, survival = requests$survival, recapture = requests$recapture,
    movement = unname(requests[-(1:2)])
  )
}

# Between the core's parameters (centred coefficients, 1/df) and those that a fit shows.
convertSpatialDraws <- function(draws, parts, requests, toCore = FALSE) {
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
  fit$draws <- convertSpatialDraws(fit$draws, fit$parts, requests)
  fit
}

#' @export
describeFit.spatialFit <- function(fit) { # nolint: object_name_linter.
  spatial <- fit$kernel != "none"
  lines <- c(
    paste0(counted(length(fit$ids), "animal"), ", ", counted(nrow(fit$captures) - length(fit$ids), "recapture"), ", ",
           length(fit$occasions), " occasions."),
    if (!spatial) "Survival is apparent: an animal that left for good counts as dead." else paste0(
      "A ", sub("laplace", "Laplace", fit$kernel), " kernel in ", counted(length(fit$axes), "dimension"),
      if (fit$precision > 0) paste0("; coordinates rounded to ", format(fit$precision)), "."
    ),
    samplerLine(fit)
  )
  tables <- list("Parameters, with 95% intervals" = summary(fit),
                 "Share of living animals outside the area" = if (spatial) utils::tail(emigration(fit), 1))
  newDescription(paste(if (spatial) "Spatial" else "Ordinary", "Cormack-Jolly-Seber model"), lines, tables,
                 convergenceProblems(fit))
}

#' @export
pointwiseLogLik.spatialFit <- function(fit) { # nolint: object_name_linter.
  refuse("A spatial fit has no pointwise log likelihood, because its animals' paths are sampled and not summed out. ",
         "Compare kernels with DIC().")
}

# The chance that an animal which is present is seen: a level for each period, and slopes on the logit scale.

# Adds the model of recapture to a study, whose animals' covariates are in `table`.
withRecapture <- function(study, table, formula, periods) {
  survey <- study$survey[c("step", "times", "surveyed")]
  checkFormula(formula, "recapture")
  outcomes <- intersect(all.vars(formula), c("ch", "fate", "fateTime", "lastAge", "lastSeen"))
  if (length(outcomes) > 0) refuse(listed(ticked(outcomes)), " is an outcome, so it cannot be in `recapture`.")
  if (sum(survey$surveyed) < 2) refuse("There is only one survey, so nobody can be seen again. Check the histories.")
  survey <- c(survey, periodsOf(survey, periods), list(starts = periods, bySex = FALSE, design = noCovariates))
  study$records$recapturePattern <- 1L
  if (length(all.vars(formula)) > 0) {
    own <- setdiff(intersect(all.vars(formula), names(table)), c("time", "Time", "sex"))
    distinct <- distinctRows(flatColumns(table[own]), nrow(table))
    checkComplete(table[setdiff(own, handlesGaps(formula))], "recapture", table$id)
    survey$bySex <- "sex" %in% all.vars(formula)
    survey$design <- recaptureDesign(formula, table, own, distinct, survey, study$settings$priors,
                                     randomNames(study$covariates))
    study$records$recapturePattern <- distinct$index
  }
  replace(study, "survey", list(survey))
}

periodsOf <- function(survey, starts) {
  if (is.null(starts)) return(list(periods = ifelse(survey$surveyed, 1L, NA), names = "recapture"))
  times <- survey$times[survey$surveyed]
  ok <- is.numeric(starts) && length(starts) > 0 && !anyNA(starts) && all(diff(starts) > 0) && max(starts) <= max(times)
  checkArgument(starts, ok, paste("rising times at which recapture changes, from", times[1], "to", max(times)),
                "recapturePeriods")
  starts <- unique(c(min(starts[1], times[1]), starts))
  period <- findInterval(survey$times + 1e-9 * survey$step, starts)
  used <- unique(period[survey$surveyed])
  list(periods = ifelse(survey$surveyed, match(period, used), NA),
       names = if (length(used) == 1) "recapture" else paste0("recapture[", starts[used], "]"))
}

# The occasions that the formula's `time` has. Nobody is seen again on the first, which takes the second's chance.
recaptureOccasions <- function(survey) which(survey$surveyed)[-1]

# Each of `animals` on each of those occasions.
onOccasions <- function(animals, survey) {
  at <- recaptureOccasions(survey)
  checkCells(as.double(nrow(animals)) * length(at) * 4, "The design of `recapture`", "Round or group its covariates.")
  grid <- takeRows(animals, rep(seq_len(nrow(animals)), each = length(at)))
  grid$time <- factor(rep(survey$times[at], nrow(animals)), survey$times[at])
  grid$Time <- rep(survey$times[at] - survey$times[survey$surveyed][1], nrow(animals))
  grid
}

recaptureDesign <- function(formula, table, own, distinct, survey, priors, taken) {
  present <- if (anyNA(table$sex)) sexes else intersect(curveSexes, table$sex)
  kinds <- if (survey$bySex) 2 else 1
  animals <- takeRows(table[own], rep(distinct$first, each = kinds))
  if (survey$bySex) animals$sex <- rep_len(present, nrow(animals))
  grid <- onOccasions(animals, survey)
  at <- recaptureOccasions(survey)
  weights <- rep(tabulate(distinct$index), each = kinds * length(at))
  if (attr(stats::terms(formula), "intercept") == 0) formula <- stats::update(formula, ~ . + 1)
  split <- splitFormula(formula, "recapture")
  design <- newDesign(split$fixed, grid, "recapture", weights = weights, animals = list(table = table[own]))
  cautionOnIdleTerms(design$idle, "recapture")
  shares <- weights / sum(weights)
  centre <- crossprod(shares, design$matrix)[-1]
  x <- sweep(design$matrix[, -1, drop = FALSE], 2, centre)
  period <- survey$periods[at]
  if (length(survey$names) > 1 && ncol(x) > 0) {
    checkCovariatesInform(x, list(rep(period, nrow(animals))), "recapture", "`recapturePeriods`")
  }
  names <- sprintf("recapture,%s", colnames(x))
  apart <- lengths(slopePriors(names, priors)) > 0
  rows <- outer(match(seq_along(survey$times), at, 1), length(at) * (seq_len(nrow(animals)) - 1), `+`)
  typical <- typicalAnimals(design, grid)
  random <- lapply(randomTerms(split$groups, grid, "recapture"), function(term) {
    replace(term, c("index", "names"),
            list(term$index[rows], if (term$names[1] %in% taken) ownedBy(term$names, "recapture") else term$names))
  })
  list(names = names, random = random, recipe = design$recipe, centre = centre,
       columns = flatColumns(list(unname(x)[rows, , drop = FALSE])),
       basis = priorBasis(cbind("(Intercept)" = 1, x), design$blocks, shares, 1, 2,
                          c(FALSE, apart))$basis[-1, -1, drop = FALSE],
       typical = unique(typical$table[setdiff(names(typical$table), c("time", "Time"))]))
}

# The `labels` of each kind of animal and occasion that has a chance of its own, and `draws` of those chances.
recaptureDraws <- function(fit, newdata = NULL) {
  survey <- fit$survey
  design <- survey$design
  variables <- setdiff(design$recipe$variables, c("time", "Time"))
  named <- setdiff(intersect(unlist(lapply(design[["random"]], `[[`, "variables")), names(newdata)), c("time", "Time"))
  variables <- union(variables, named)
  animals <- if (length(variables) == 0) data.frame(row.names = 1) else newdata %||% design$typical
  grid <- onOccasions(animals[intersect(variables, names(animals))], survey)
  occasion <- rep_len(recaptureOccasions(survey), nrow(grid))
  logit <- stats::qlogis(fit$draws[, survey$names[survey$periods[occasion]], drop = FALSE])
  if (length(design$names) > 0) {
    x <- applyDesign(design$recipe, grid)
    logit <- logit + tcrossprod(fit$draws[, slopeColumns(fit, design), drop = FALSE],
                                sweep(x[, -1, drop = FALSE], 2, design$centre))
    logit[, !attr(x, "determined")] <- NA
  }
  logit <- logit + effectDraws(fit, design, grid)
  list(labels = cbind(besideResults(grid[variables], resultColumns), time = survey$times[occasion]),
       draws = unname(stats::plogis(logit)))
}

# The same as the mean over all animals, or those of each sex where the formula names it.
meanRecaptureDraws <- function(fit) {
  survey <- fit$survey
  design <- survey$design
  records <- recordsWhere(fit$records, !flagOf(fit$records, "later") & !(survey$bySex & is.na(fit$records$sex)))
  sex <- if (survey$bySex) match(records$sex, curveSexes) else rep(1, nrow(records))
  # The design has a row for each occasion, within each sex, within each pattern.
  before <- length(survey$times) * ((records$recapturePattern - 1) * (1 + survey$bySex) + pmin(sex, 2) - 1)
  grid <- expand.grid(occasion = recaptureOccasions(survey), sex = sort(unique(sex)))
  slopes <- fit$draws[, slopeColumns(fit, design), drop = FALSE]
  draws <- do.call(cbind, Map(function(occasion, own) {
    kinds <- distinctRows(list(before[sex == own]))
    rows <- before[sex == own][kinds$first] + occasion
    checkCells(as.double(length(rows)) * nrow(fit$draws), "The average", "Round or group the covariates.")
    logit <- stats::qlogis(fit$draws[, survey$names[survey$periods[occasion]]]) +
      tcrossprod(slopes, matrix(vapply(design$columns, `[`, as.double(rows), rows), length(rows)))
    for (term in design[["random"]]) logit <- logit + fit$draws[, term$names[1 + term$index[rows]], drop = FALSE]
    stats::plogis(logit) %*% tabulate(kinds$index) / length(kinds$index)
  }, grid$occasion, grid$sex))
  list(labels = data.frame(sex = curveSexes[grid$sex], time = survey$times[grid$occasion])[c(survey$bySex, TRUE)],
       draws = draws)
}

hasRecapture <- function(fit) UseMethod("hasRecapture")

#' @export
hasRecapture.default <- function(fit) FALSE

predictRecapture <- function(fit, newdata, level, average = FALSE) {
  if (!hasRecapture(fit)) refuse("Only a fit to sighting histories has a chance of recapture. See ?readSightings.")
  if (checkFlag(average) && !is.null(newdata)) {
    refuse("The average chance of recapture is over the study's own animals. Leave out `newdata` or `average`.")
  }
  chances <- if (average) meanRecaptureDraws(fit) else
    recaptureDraws(fit, checkNewdata(newdata, nrow(fit$draws) * length(fit$survey$times)))
  resultTable(chances$labels, chances$draws, level)
}

plotRecapture <- function(fit, level) {
  table <- predictRecapture(fit, NULL, level)
  kinds <- Filter(Negate(is.double), table[setdiff(names(table), c("time", resultColumns))])
  table$kind <- seriesOf(kinds)
  ggplot2::ggplot(table, ggplot2::aes(.data$time, .data$mean, ymin = .data$lower, ymax = .data$upper,
                                      colour = .data$kind, shape = .data$kind)) +
    ggplot2::geom_pointrange(position = ggplot2::position_dodge(0.5 * fit$survey$step), size = 0.2, linewidth = 0.4,
                             na.rm = TRUE) +
    ggplot2::expand_limits(y = c(0, 1)) + plotStyle(table$kind) +
    ggplot2::labs(x = "Occasion", y = "Chance of being seen, if present", caption = captionOf(intervalCaption(level)))
}

recaptureFormula <- function(survey) if (isEmptyDesign(survey$design)) ~ 1 else designFormula(survey$design)

# Such as "constant", or "following ~ time".
describedRecapture <- function(survey) {
  parts <- c(if (length(survey$names) > 1) paste("in", length(survey$names), "periods"),
             if (!isEmptyDesign(survey$design)) paste("following", writtenFormula(recaptureFormula(survey))))
  if (length(parts) == 0) "constant" else listed(parts)
}

#' Fit competing risks to known fates
#'
#' For animals whose deaths and their causes are all seen, as with radio tracking. Each cause gets a parametric hazard,
#' with late entry and censoring, and is sampled by NUTS.
#'
#' @param data A data frame or a file's path, with `lastAge`, `cause` (`NA` for an animal that was alive when last
#'   seen), and optionally `firstAge`, `id` and covariates. An animal may have several rows, one for each span of
#'   tracking.
#' @param hazards A named list with a formula of covariates for each cause. By default `~ 1` for each cause in the data.
#' @param model,shape The hazard, as in [fitDispersal()]: one for all causes, or a named one for each.
#' @param startAge The age from which hazards and incidence are counted.
#' @param priors The result of [dispersalPriors()], for every cause.
#' @inheritParams fitDispersal
#' @return A fit of class `competingRisksFit`, with draws named like `b0[harvest]` and `beta[harvest,mass]`.
#' @seealso [cumulativeIncidence()], [summary.deadOrGoneFit()], [draws].
#' @examples
#' set.seed(1)
#' ages <- cbind(shot = rexp(200, 0.2), other = rexp(200, 0.1), censored = 5)
#' tracked <- data.frame(lastAge = apply(ages, 1, min), cause = c("shot", "other", NA)[apply(ages, 1, which.min)])
#' fit <- fitCompetingRisks(tracked, model = "EX", seed = 1)
#' fit
#' @export
fitCompetingRisks <- function(data, hazards = NULL, model = "GO", shape = "simple", startAge = 0, priors = NULL,
                              chains = 4, draws = 1000, warmup = 500, cores = NULL, seed = NULL,
                              progress = interactive(), targetAcceptance = 0.9) {
  sampler <- samplerSettings(chains, draws, warmup, cores, seed, progress, targetAcceptance)
  table <- knownFates(data, checkNumber(startAge, 0), names(hazards))
  causes <- sort(unique(table$cause), method = "radix")
  if (length(causes) == 0) refuse("No animal has a `cause` of death, so there is nothing to estimate.")
  hazards <- checkCauses(hazards %||% lapply(stats::setNames(nm = causes), function(cause) ~ 1), "hazards")
  checkParameterCount(6 * length(hazards))
  byCause <- function(x, choices, cause, name) {
    checkChoice(if (is.null(names(x))) x else unname(x[cause]), choices, name)
  }
  # The likelihood splits by cause: to each, a death of any other is censoring.
  parts <- Map(function(formula, cause, k) {
    settings <- list(
      minDispersalAge = Inf, startAge = as.double(startAge), dispersingSex = "m", likelihood = "exact",
      expert = "ignore", secondary = "none", censusInterval = 0,
      model = byCause(model, c("GO", "EX", "WE", "LO"), cause, "model"),
      shape = byCause(shape, c("simple", "Makeham", "bathtub"), cause, "shape")
    )
    sampleDispersal(causeStudy(table, cause, formula, withPriors(settings, priors)),
                    replace(sampler, "seed", (sampler$seed %% 2e9) + k))
  }, hazards, names(hazards), seq_along(hazards))

  labels <- unlist(Map(function(part, cause) {
    names <- part$parameters$name
    ifelse(part$parameters$group == 0, paste0("beta[", cause, ",", substring(names, 6)), paste0(names, "[", cause, "]"))
  }, parts, names(parts)), use.names = FALSE)
  fields <- list(parts = parts, records = table[c("id", "firstAge", "lastAge", "cause")],
                 startAge = as.double(startAge),
                 widthOverPrior = unlist(lapply(parts, `[[`, "widthOverPrior"), use.names = FALSE))
  runs <- lapply(parts, function(part) c(part["draws"], part$sampler[c("divergences", "gradients")]))
  finishFit(newFit("competingRisksFit", fields, runs, labels, sampler), sampler)
}

knownFates <- function(data, startAge, causes) {
  aliases <- c(historyAliases[c("id", "firstAge", "lastAge")], list(cause = "causeOfDeath"))
  table <- tableFrom(data, allNames(aliases, NULL), c(allNames(aliases, NULL, "id"), "cause"))
  where <- locateColumns(table, aliases)
  requireColumns(table, where, c("lastAge", "cause"))
  cautionOnNearMisses(table, where, list(firstAge = "first|entr"))
  read <- columnReader(table, where)
  ages <- readAges(read, FALSE)
  cause <- trimws(validText(read$column("cause")))
  cause[plainCode(cause) %in% setdiff(blankSpellings, "?")] <- NA
  known <- causes %||% cause[!plainCode(cause) %in% c("alive", "censored", "none", "0", "?")]
  strange <- which(!is.na(cause) & !cause %in% known)
  read$log$add(strange, read$name("cause"), "is not a cause in `hazards`",
               "Name it there, or write NA if the animal was alive when last seen.", cause[strange])
  records <- withOtherColumns(list(id = read$ids, firstAge = ages$first, lastAge = ages$last, cause = cause), table,
                              where)
  records <- mendRoundedAges(records, timeScaleOf(records$lastAge, startAge), read)
  checkAgeOrder(records, read)
  reportProblems(read$log$all())
  cautionOnLookalikes(cause, read$name("cause"))
  young <- records$lastAge < startAge
  if (any(young)) note("Left out ", counted(sum(young), "record"), " last seen before `startAge`.")
  records[!young, , drop = FALSE]
}

causeStudy <- function(table, cause, formula, settings) {
  if (!cause %in% table$cause) caution("No animal died of ", quoted(cause), ", so its hazard rests on its priors.")
  if ("cause" %in% all.vars(formula)) refuse("`cause` is an outcome, so it cannot be a covariate.")
  settings$timeScale <- settings$timeScale %||% timeScaleOf(table$lastAge, settings$startAge)
  records <- data.frame(id = table$id, sex = "f", firstAge = table$firstAge, lastAge = table$lastAge,
                        fate = ifelse(table$cause %in% cause, "dead", "alive"), immigrant = FALSE,
                        likelyDispersed = FALSE, group = 1L)
  checkFittable(records, settings)
  design <- covariateDesign(formula, table, character(), paste0("hazards$", cause))
  records$pattern <- design$pattern
  design$pattern <- NULL
  list(records = records, groups = data.frame(row.names = 1), covariates = design, settings = settings, dropped = 0)
}

#' Cumulative incidence of each cause of death
#'
#' The chance of having died of each cause by a given age, from the fitted hazards, beside the Aalen-Johansen estimate
#' of the survival package. The fitted one is for an animal with the covariates in `newdata`, or else with their means;
#' the Aalen-Johansen one is always for the whole sample.
#'
#' @param fit,object,x The result of [fitCompetingRisks()].
#' @param type Cumulative incidence, or each cause's hazard.
#' @param ages The ages. By default 101 of them, up to the oldest in the data.
#' @param newdata A data frame of covariate values.
#' @inheritParams predict.dispersalFit
#' @return A data frame: the columns of `newdata`, `cause`, `age`, `mean`, `lower`, `upper`, and for incidence
#'   `aalenJohansen`. `plot()` returns a ggplot object.
#' @examples
#' set.seed(1)
#' ages <- cbind(shot = rexp(200, 0.2), other = rexp(200, 0.1), censored = 5)
#' tracked <- data.frame(lastAge = apply(ages, 1, min), cause = c("shot", "other", NA)[apply(ages, 1, which.min)])
#' fit <- fitCompetingRisks(tracked, model = "EX", seed = 1)
#' cumulativeIncidence(fit, ages = c(1, 5))
#' plot(fit)
#' @export
cumulativeIncidence <- function(fit, ages = NULL, newdata = NULL, level = 0.95) {
  predict(openRisksFit(fit), "incidence", ages, newdata, level)
}

openRisksFit <- function(fit) openFit(fit, "competingRisksFit", "fitCompetingRisks()")

#' @rdname cumulativeIncidence
#' @export
predict.competingRisksFit <- function(object, type = c("incidence", "mortality"), ages = NULL, newdata = NULL,
                                      level = 0.95, ...) {
  checkNoDots(...)
  fit <- openRisksFit(object)
  type <- checkChoice(type)
  level <- checkShare(level)
  ages <- checkAges(ages %||% seq(fit$startAge, max(fit$records$lastAge), length.out = 101), fit)
  if (!is.null(newdata)) checkArgument(newdata, is.data.frame(newdata) && nrow(newdata) > 0, "a data frame", "newdata")
  table <- newdata %||% data.frame(row.names = 1)
  result <- do.call(rbind, lapply(seq_len(nrow(table)), function(row) {
    requests <- lapply(fit$parts, causeRequest, table[row, , drop = FALSE])
    curves <- if (type == "incidence") incidenceCurves(requests, ages, level) else
      lapply(requests, curveOf, "mortality", ages, level)
    cbind(table[rep(row, length(ages) * length(curves)), , drop = FALSE],
          cause = rep(names(curves), each = length(ages)),
          do.call(rbind, unname(curves)))
  }))
  if (type == "incidence") result$aalenJohansen <- aalenJohansen(fit, ages)
  data.frame(result, row.names = NULL, check.names = FALSE)
}

causeRequest <- function(part, animal) {
  request <- profilesOf(part)$requests[[1]]
  centred <- centredCovariates(part$covariates, animal, given = ncol(animal) > 0)
  request$logRisk <- as.vector(part$draws[, part$parameters$group == 0, drop = FALSE] %*% centred[1, ])
  request
}

# Within each short step, deaths are shared out by each cause's part of the cumulative hazard.
incidenceCurves <- function(requests, ages, level) {
  start <- requests[[1]]$settings$startAge
  grid <- sort(unique(c(ages, start + (max(ages) - start) * seq(0, 1, length.out = 201)^2)))
  draws <- length(requests[[1]]$logRisk)
  checkCells(as.double(length(grid)) * draws * length(requests), "The curves' draws", "Ask for fewer ages.")
  cumulative <- lapply(requests, function(request) {
    matrix(callCore("hazard.curve", c(request, list(curve = "cumulative", ages = grid))), draws)
  })
  steps <- function(values) values[, -1, drop = FALSE] - values[, -length(grid), drop = FALSE]
  total <- Reduce(`+`, cumulative)
  deathsPerHazard <- -steps(exp(-total)) / pmax(steps(total), 1e-300)
  lapply(cumulative, function(own) {
    incidence <- cbind(0, steps(own) * deathsPerHazard)
    for (k in seq_along(grid)[-1]) incidence[, k] <- incidence[, k] + incidence[, k - 1]
    data.frame(age = ages,
               summariseDraws(incidence[, match(ages, grid), drop = FALSE], level)[c("mean", "lower", "upper")])
  })
}

# Cause by cause, at each age. NA beyond the data, or without the survival package.
aalenJohansen <- function(fit, ages) {
  if (!requireNamespace("survival", quietly = TRUE)) return(NA_real_)
  records <- fit$records
  entry <- pmax(records$firstAge, fit$startAge)
  # An animal that dies at the very age at which it enters was at risk then.
  entry <- entry - ifelse(entry == records$lastAge, 1e-6 * max(records$lastAge), 0)
  state <- factor(match(records$cause, names(fit$parts), 0), 0:length(fit$parts))
  curve <- survival::survfit(survival::Surv(entry, records$lastAge, state) ~ 1, id = seq_along(entry), se.fit = FALSE,
                             timefix = FALSE)
  incidence <- rbind(0, curve$pstate[, match(levels(state)[-1], curve$states), drop = FALSE])
  as.vector(incidence[ifelse(ages > max(records$lastAge), NA, findInterval(ages, curve$time) + 1), ])
}

#' @rdname cumulativeIncidence
#' @export
plot.competingRisksFit <- function(x, type = c("incidence", "mortality", "traces", "densities"), level = 0.95, ...) {
  checkNoDots(...)
  fit <- openRisksFit(x)
  type <- checkChoice(type)
  if (type %in% c("traces", "densities")) return(if (type == "traces") plotTraces(fit) else plotDensities(fit))
  curves <- predict(fit, type, level = level)
  curves <- cbind(curves, x = curves$age, series = inOrder(curves$cause))
  curves <- curves[type == "incidence" | curves$age > fit$startAge, ]
  ggplot2::ggplot(curves) + bandLayers(curves) + plotStyle(length(fit$parts)) + ggplot2::expand_limits(y = 0) +
    ggplot2::labs(x = "Age", y = if (type == "incidence") "Cumulative incidence" else "Mortality (hazard)",
                  colour = NULL, fill = NULL, linetype = NULL, caption = bandCaption(level)) +
    if (type == "incidence") {
      ggplot2::geom_step(ggplot2::aes(.data$x, .data$aalenJohansen, group = .data$series, linetype = "Aalen-Johansen"),
                         linewidth = 0.4, na.rm = TRUE)
    }
}

#' @export
describeFit.competingRisksFit <- function(fit) { # nolint: object_name_linter.
  deaths <- table(factor(fit$records$cause, names(fit$parts)))
  hazards <- vapply(fit$parts, function(part) hazardName(part$settings), "")
  lines <- c(paste0(counted(nrow(fit$records), "record"), "; deaths: ",
                    listed(paste0(deaths, " of ", names(deaths), " (", hazards, ")"), Inf), "."), samplerLine(fit))
  tables <- list("Parameters, with 95% intervals" = summary(fit),
                 "Cumulative incidence" = cumulativeIncidence(fit, max(fit$records$lastAge)))
  newDescription("Competing risks with known fates", lines, tables, convergenceProblems(fit))
}

#' @export
pointwiseLogLik.competingRisksFit <- function(fit) { # nolint: object_name_linter.
  Reduce(`+`, lapply(fit$parts, pointwiseLogLik))
}

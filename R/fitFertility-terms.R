# The terms of log fertility: a spline in age for each group, and the formula.

# The term of a formula that the sampler sees. `index` gives each row of the study one of the `values`, or without them
# one of the coefficients. `basis` turns the sampler's coefficients into those that are reported.
rateTerm <- function(parameters, index, values = NULL, sd = NULL, isSmooth = FALSE, basis = NULL) {
  spread <- if (!is.null(sd)) list(newParameter(sd, "Spread", 1, 0.3, priorNormal(0, 1)))
  list(parameters = c(spread, parameters), names = vapply(parameters, `[[`, "", "name"), index = index,
       values = unname(values), isSmooth = isSmooth, basis = basis)
}

effectParameters <- function(names) lapply(names, newParameter, "Effect", 1, 0, priorNormal(0, 1))

smoothTerm <- function(smooth, index, values) {
  rateTerm(effectParameters(sprintf("beta[%s]", smooth$names)), index, values, smooth$sd, TRUE)
}

# Pools the study's `pieces` of exposure into `rows` that are alike, and gives those the terms of the log rate.
withFertilityTerms <- function(study) {
  pieces <- study$pieces
  distinct <- distinctRows(c(pieces[intersect(c("group", "cell", "age"), names(pieces))], flatColumns(study$table)))
  rows <- takeRows(pieces[intersect(c("group", "cell", "age"), names(pieces))], distinct$first)
  rows[c("exposure", "events")] <- as.data.frame(rowsum(cbind(pieces$exposure, pieces$events), distinct$index))
  rows$cell <- if (is.null(rows[["cell"]])) seq_len(nrow(rows)) else match(rows$cell, unique(rows$cell))
  table <- takeRows(study$table, distinct$first)
  study$curves <- Map(withAgeSpline, study$curves, seq_along(study$curves),
                      MoreArgs = list(rows, if (ncol(study$groups) > 0) groupLabels(study$groups)))
  study$covariates <- fertilityDesign(study$plan, table, rows$exposure, study[["calendar"]])
  study$terms <- c(unlist(Map(ageTerms, study$curves, seq_along(study$curves), list(rows)), recursive = FALSE),
                   covariateTerms(study$covariates))
  study$pieces <- list2DF(c(pieces[c("unit", "exposure", "events")], list(row = distinct$index)))
  study$rows <- rows
  study[!names(study) %in% c("table", "plan", "calendar", "goesByDate")]
}

# The spline is in the root of the time since the onset, which gives the steep first years more knots.
rootAge <- function(curve, ages) sqrt(pmin(pmax((ages - curve$onset) / (curve$last - curve$onset), 0), 1) + 0.02)

withAgeSpline <- function(curve, group, rows, labels) {
  own <- rows$group == group
  root <- rootAge(curve, rows$age[own])
  weights <- rows$exposure[own]
  curve$centre <- stats::weighted.mean(root, weights)
  curve$scale <- sqrt(stats::weighted.mean((root - curve$centre)^2, weights))
  prefix <- paste0(labels[group], ",", recycle0 = TRUE, collapse = "")
  curve$names <- paste0(c("level", "slope"), if (!is.null(labels)) paste0("[", labels[group], "]"))
  x <- stats::setNames(list((root - curve$centre) / curve$scale), paste0(prefix, "Age"))
  c(curve, list(smooth = newSmooth(quote(s(Age)), x, weights, "age", prefix),
                level = log(sum(rows$events[own]) / sum(weights))))
}

ageColumns <- function(curve, ages) {
  x <- (rootAge(curve, ages) - curve$centre) / curve$scale
  cbind(1, x, smoothColumns(curve$smooth, x))
}

ageTerms <- function(curve, group, rows) {
  ages <- unique(rows$age[rows$group == group])
  index <- ifelse(rows$group == group, match(rows$age, ages), NA)
  columns <- ageColumns(curve, ages)
  line <- list(newParameter(curve$names[1], "Identity", 1, curve$level, priorNormal(curve$level, 2)),
               newParameter(curve$names[2], "Identity", 1, 0, priorNormal(0, 2)))
  list(rateTerm(line, index, columns[, 1:2]), smoothTerm(curve$smooth, index, columns[, -(1:2), drop = FALSE]))
}

# The formula, taken apart as that of a hazard is.
fertilityPlan <- function(formula, by, columns) {
  plan <- partPlan(formula, "hazard", list(hazard = formula), "covariates", list(), by, setdiff(columns, "Age"))
  isOfAgeAlone <- function(variables) identical(setdiff(variables, by), "Age")
  if (length(termExpressions(plan$fixed, isOfAgeAlone)) > 0) {
    refuse("Fertility is a curve in age already. In `covariates`, use `Age` only with another covariate, as in ",
           "~ rain:I(Age < 4).")
  }
  plan
}

fertilityDesign <- function(plan, table, exposure, calendar) {
  rows <- list(table = table, weights = exposure, isPast = logical(nrow(table)))
  design <- designOfPlan(plan, rows, list(calendar = calendar), list())
  design$random <- partRandomTerms(plan, rows)
  if (!is.null(plan$season)) design$season <- c(newSeason(plan$season, calendar$cycle, ""), list(phase = table$.season))
  c(design, Filter(length, list(clocks = plan$clocks, window = calendar$window)))
}

covariateTerms <- function(design) {
  slopes <- lapply(sprintf("beta[%s]", design$names), newParameter, "Identity", 1, 0, priorNormal(0, 1))
  season <- design[["season"]]
  phases <- unique(season$phase)
  columns <- do.call(cbind, design$columns)
  c(if (length(slopes) > 0) list(rateTerm(slopes, design$pattern, columns, basis = design$basis)),
    lapply(design[["smooths"]], function(smooth) {
      smoothTerm(smooth, design$pattern, smoothColumns(smooth, design$columns[[smooth$column]]))
    }),
    if (!is.null(season)) list(smoothTerm(season, match(season$phase, phases), seasonColumns(season, phases))),
    unname(lapply(design[["random"]], function(term) {
      rateTerm(effectParameters(term$names[-1]), term$index, sd = term$names[1])
    })))
}

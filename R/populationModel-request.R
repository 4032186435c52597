# A request describes the kth population of a model to the core, under a scenario, in panels of age.

# The mortality's sex for the females and the males. One that was not fitted dies as the other does.
sexesOfGroup <- function(fit, group) {
  strata <- strataOf(fit)
  fitted <- strata$sex[strata$group == group]
  if (!any(fitted != 2)) {
    refuse("The fit of mortality has no females",
           if (ncol(fit$groups) > 0) paste0(" in ", quoted(groupLabels(fit$groups)[group])),
           ", and a population grows by them. Fit both sexes.")
  }
  females <- min(fitted[fitted != 2])
  c(f = females, m = if (2 %in% fitted) 2 else females)
}

# The life of one sex. `table` has the group columns and some covariates, in one row or in a row for each draw.
# `own` is from unsetOwnMeans().
lifeOfSex <- function(fit, sex, group, table, own) {
  strata <- strataOf(fit)
  stratum <- which(strata$sex == sex & strata$group == group)
  table <- withYearLevels(fit, replace(table, "sex", list(rep(curveSexes[sex], nrow(table)))))
  animals <- nrow(table)
  path <- withAgeSegments(fit, takeRows(table, 1))
  if (nrow(path) > 1) table <- cbind(takeRows(table, rep(seq_len(animals), each = nrow(path))), Age = path$Age)
  designs <- lifeDesigns(fit)
  rows <- Map(function(design, part) {
    function(age) {
      x <- partlyGivenRows(design, atAge(table, age))
      if (is.null(age) && !is.null(own[[part]])) sweep(x, 2, own[[part]]$offsets[stratum, ], `+`) else x
    }
  }, designs, names(designs))
  levels <- lapply(designs, function(design) lapply(design[["random"]], levelsIn, table))
  request <- lifeRequest(fit, sex, group, animals = animalRows(fit, rows, levels, rep(1 / animals, animals)))
  if (!isDetermined(request)) {
    refuse("No animal had those covariates together, so the data do not determine its mortality.")
  }
  c(request, list(steps = pathSteps(fit, path), rows = nrow(table)))
}

# An age past the start age by which nearly all of both sexes are dead.
lifeSpanOf <- function(model, k) {
  fit <- model$fit
  fit$draws <- fit$draws[spacedDraws(fit, 100), , drop = FALSE]
  table <- takeRows(model$labels, k)
  ages <- vapply(unique(sexesOfGroup(fit, model$group[k])), function(sex) {
    ageWhenDead(atPlace(lifeOfSex(fit, sex, model$group[k], table, NULL), "home"), 0.999)
  }, 1)
  min(max(ages) - fit$settings$startAge, 3 * fit$settings$timeScale)
}

# The sd of each term (1 | year) that `table` leaves open, by the part that it acts on.
yearSpreads <- function(fit, table, designs = lifeDesigns(fit)) {
  terms <- Filter(length, lapply(designs, function(design) {
    Find(function(term) identical(tolower(term$variables), "year") && all(is.na(levelsIn(term, table))),
         design[["random"]])
  }))
  lapply(terms, function(term) fit$draws[, term$names[1]])
}

# The life with each part moved by its own value at each draw.
withYearShifts <- function(life, shifts) {
  if (length(shifts) == 0) return(life)
  weights <- life$animals$weights
  life <- withShifts(life, lapply(shifts, function(shift) rep(1, life$rows)))
  life$animals$weights <- weights
  life$draws[, ncol(life$draws) - length(shifts) + seq_along(shifts)] <- unlist(shifts)
  life
}

# The limits of the panels past the start age: fine over the span of life and finer at its start, and then ever wider.
# They hold the limits of the classes, if there are any, and every age at which a rate jumps.
panelEdges <- function(model, k, scenarios, classing) {
  settings <- model$fit$settings
  curve <- model$fertility$curves[[model$group[k]]]
  span <- if (is.null(classing)) model$spans[k] else classing$classes * classing$width
  count <- if (is.null(classing)) 80 else classing$classes * ceiling(60 / classing$classes)
  step <- span / count
  regular <- c(step * (0:count), span + step * cumsum(1.3^(1:(log(1000 * settings$timeScale / step) / log(1.3) - 4))))
  jumps <- c(curve[["ages"]] %||% cellEdges(curve), adultAgeOf(curve),
             unlist(lapply(do.call(c, scenarios), `[[`, "ages")),
             unlist(lapply(settings[["causes"]], `[`, c("from", "to")))) - settings$startAge
  others <- c(jumps, c(1e-9, 1 / 16, 1 / 4, 1 / 2) * step)
  edges <- sort(c(regular, others[others > 0 & others < max(regular)]))
  edges[c(TRUE, diff(edges) > 1e-10 * step)]
}

# All that stays as it is from year to year. Scenarios that are `compared` share their panels, so that what they leave
# alone does not differ by rounding.
populationFrame <- function(model, k, scenario = NULL, classing = NULL, compared = list(scenario)) {
  fit <- model$fit
  group <- model$group[k]
  edges <- panelEdges(model, k, compared, classing)
  ages <- fit$settings$startAge + (edges[-1] + edges[-length(edges)]) / 2
  curve <- model$fertility$curves[[group]]
  factors <- fertilityFactors(scenario, ages)
  held <- standingAges(curve, ages)
  fertile <- which(ages >= curve$onset)
  distinct <- distinctRows(list(held[fertile], factors[fertile]))
  list(group = group, sexes = sexesOfGroup(fit, group),
       table = withScenarioCovariates(takeRows(model$labels, k), scenario),
       fertileAges = held[fertile][distinct$first], fertilityFactors = factors[fertile][distinct$first],
       hazards = lapply(c(f = "f", m = "m"), managedHazards, scenario, ages, fit$settings),
       request = c(list(edges = edges, isAdult = ages >= adultAgeOf(curve), probFemale = femaleShares(model, group),
                        fertilityColumns = replace(rep(NA_integer_, length(ages)), fertile, distinct$index),
                        quotas = quotasOf(scenario, ages), cores = availableCores()), classing))
}

# The age whose fertility holds at each of some ages: the middle of a fit's cell, or a table's row.
standingAges <- function(curve, ages) {
  starts <- curve[["ages"]] %||% cellEdges(curve)
  middles <- curve[["ages"]] %||% c((starts[-1] + starts[-length(starts)]) / 2, curve$last)
  middles[pmax(findInterval(ages, starts), 1)]
}

adultAgeOf <- function(curve) curve[["adultAge"]] %||% curve$onset

# `table` has the covariates. `luck` gives a standard normal for each draw, and without it the rates are the means over
# the years.
populationRequest <- function(model, frame, table = frame$table, luck = NULL,
                              own = unsetOwnMeans(model$fit, names(table))) {
  fit <- model$fit
  spreads <- yearSpreads(fit, withYearLevels(fit, table))
  shifts <- Map(function(sd, part) if (is.null(luck)) sd^2 / 2 * (partOfCause(part) == "hazard") else sd * luck(),
                spreads, names(spreads))
  sexes <- Map(function(sex, hazards) {
    c(hazards, list(life = withYearShifts(lifeOfSex(fit, sex, frame$group, table, own), shifts)))
  }, frame$sexes, frame$hazards)
  c(frame$request, sexes, list(fertility = fertilityInPanels(model, frame, table, luck)))
}

fertilityInPanels <- function(model, frame, table, luck) {
  fertility <- model$fertility
  draws <- nrow(model$fit$draws)
  if (!isFitted(fertility)) {
    curve <- fertility$curves[[frame$group]]
    return(rep(curve$values[match(frame$fertileAges, curve$ages)] * frame$fertilityFactors, each = draws))
  }
  values <- fertilityDraws(fertility, frame$group, frame$fertileAges, table)
  for (sd in if (!is.null(luck)) yearSpreads(fertility, withYearLevels(fertility, table))) {
    values <- values * exp(sd * luck() - sd^2 / 2)
  }
  if (all(frame$fertilityFactors == 1)) values else values * rep(frame$fertilityFactors, each = draws)
}

longRuns <- function(model, k, scenario, progress, compared = list(scenario)) {
  request <- populationRequest(model, populationFrame(model, k, scenario, NULL, compared))
  callCore("population.longRun", request, progressLabel(progress, "Solving for growth"))
}

progressLabel <- function(progress, label) {
  if (checkFlag(progress, "progress") && !isTRUE(getOption("knitr.in.progress"))) label else FALSE
}

# A request describes the fitted life of one sex and group to the core, which computes every curve from it.

hazardOf <- function(settings) callCore("hazard.describe", list(settings = settings))

parameterDraws <- function(fit, names, sex, group) {
  own <- stratumColumns(fit, sex, group)
  columns <- own[match(names, fit$parameters$name[own])]
  if (!anyNA(columns)) fit$draws[, columns, drop = FALSE]
}

# The columns of the draws that are a stratum's own, or that all strata have in common.
stratumColumns <- function(fit, sex, group) {
  which((fit$parameters$sex == sex & fit$parameters$group == group) | fit$parameters$group == 0)
}

# `animals` is from animalRows(); by default every linear predictor is 0. `averaged` are animals over which curves are
# averaged instead. `where` is "cohort", "home" or "away", and `move` is "natal", "secondary" or "arrival".
lifeRequest <- function(fit, sex, group, where = "cohort", move = "natal", animals = animalRows(fit), averaged = NULL) {
  columns <- stratumColumns(fit, sex, group)
  names <- fit$parameters$name[columns]
  used <- !startsWith(names, "effect[") | names %in% c(randomNames(animals), randomNames(averaged))
  # To the core, animals with no sex are males.
  list(settings = fit$settings, sex = min(sex, 2), group = group, names = names[used],
       draws = fit$draws[, columns[used], drop = FALSE], animals = animals, averaged = averaged, where = where,
       move = move, leaves = leavesHome(fit$settings, curveSexes[sex]))
}

# The designs that act on a life, and not on how it is seen.
lifeDesigns <- function(fit) {
  designs <- partsOf(fit)
  designs[names(designs) != "found"]
}

# Some animals' covariates as the core takes them, averaged over the seasons. For each part, `rows` has a function of
# age that gives their centred design rows, and `levels` their level of each random term. A row that the data do not
# determine is NA. A part without `rows` keeps only its curves in age.
animalRows <- function(fit, rows = list(), levels = list(), weights = 1) {
  designs <- lifeDesigns(fit)
  isDetermined <- TRUE
  designs <- Map(function(design, part) {
    if (is.null(rows[[part]])) {
      design$smooths <- Filter(function(smooth) smooth$column %in% design[["ageCurves"]]$own, design[["smooths"]])
    }
    design <- withColumns(design, function(age) {
      x <- if (is.null(rows[[part]])) matrix(0, 1, length(design$names)) else rows[[part]](age)
      isDetermined <<- isDetermined && !anyNA(x)
      replace(x, is.na(x), 0)
    })
    design$random <- Filter(length, Map(withLevels, design[["random"]], levels[[part]] %||% list(NA)))
    design[names(design) != "season"]
  }, designs, names(designs))
  c(designRequest(designs), list(weights = weights, isDetermined = isDetermined))
}

# A random term cut down to the levels in `index`, or NULL if that names none.
withLevels <- function(term, index) {
  used <- unique(index[!is.na(index)])
  if (length(used) > 0) replace(term, c("names", "index"), list(term$names[c(1, 1 + used)], match(index, used)))
}

# The request for animals whose linear predictors are moved. `shifts` has a vector for each part, with a value for each
# animal. The request's own animal must have no covariates, unless there is only one.
withShifts <- function(request, shifts) {
  if (length(shifts) == 0) return(request)
  labels <- paste("shift of", names(shifts))
  animals <- request$animals
  count <- length(shifts[[1]])
  request$animals[c("names", "columns", "parts", "weights")] <- list(
    c(animals$names, labels), c(animals$columns, unname(shifts)), c(animals$parts, names(shifts)), rep(1 / count, count)
  )
  request$names <- c(request$names, sprintf("beta[%s]", labels))
  request$draws <- cbind(request$draws, matrix(1, nrow(request$draws), length(shifts)))
  request
}

atPlace <- function(request, where) replace(request, "where", where)

# The request with one draw, in which each parameter is this function of its draws.
atCentre <- function(request, centre) replace(request, "draws", list(t(apply(request$draws, 2, centre))))

isDetermined <- function(request) (request[["averaged"]] %||% request$animals)$isDetermined

# Whether some stratum has an age at this move. The names of its parameters begin with that of the move.
fitsMove <- function(fit, move) any(startsWith(fit$parameters$name, move))

hasMove <- function(request, move = request$move) request$leaves && any(startsWith(request$names, move))

# Draws by ages. The curve "lifespan" has a block of ages for each of `lifespanNames`.
curveDraws <- function(request, curve, ages, ...) {
  checkCurveSize(request, ages)
  values <- callCore("life.curve", c(request, list(curve = curve, ages = as.double(ages), ...)))
  matrix(if (isDetermined(request)) values else values * NA_real_, nrow(request$draws))
}

lifespanNames <- c("lifeExpectancy", "entropy", "equality", "gini")

# A table of a curve's intervals, or with a `level` of NULL its draws.
curveOf <- function(request, curve, ages, level = 0.95, ...) {
  if (is.null(level)) return(drawsTable(data.frame(age = ages), curveDraws(request, curve, ages, ...)))
  checkCurveSize(request, ages)
  if (!isDetermined(request)) return(data.frame(age = ages, mean = NA_real_, lower = NA_real_, upper = NA_real_))
  data.frame(age = ages,
             callCore("life.curve", c(request, list(curve = curve, ages = as.double(ages), level = level, ...))))
}

checkCurveSize <- function(request, ages) {
  checkCells(as.double(length(ages)) * nrow(request$draws), "The curves' draws", "Ask for fewer ages.")
}

# Draws by ages of the cumulative hazards of dying and of leaving.
cumulativeHazards <- function(request, ages) {
  lapply(c(dying = "cumulative", leaving = "cumulativeLeaving"), curveDraws, request = request, ages = ages)
}

# For each draw, the hazard of death away over that at home.
awayRatios <- function(request) {
  age <- request$settings$startAge + request$settings$timeScale
  hazard <- function(where) curveDraws(atPlace(request, where), "mortality", age)[, 1]
  hazard("away") / hazard("home")
}

# An age by which all that will ever leave have left.
farAge <- function(settings) max(settings$minDispersalAge, settings$startAge) + 1000 * settings$timeScale

# The age by which this proportion is dead, at the mean of each slope and the median of each other parameter.
ageWhenDead <- function(request, proportion = 0.95) {
  isLinear <- grepl("^(beta|effect)\\[", request$names)
  typical <- atCentre(request, stats::median)
  typical$draws[isLinear] <- colMeans(request$draws[, isLinear, drop = FALSE])
  typical$averaged <- NULL
  typical$animals$isDetermined <- TRUE
  settings <- request$settings
  span <- settings$timeScale
  lived <- callCore("life.ages", c(typical, values = -log(1 - proportion)))
  # Where that proportion never dies, the curves stop soon after the data do.
  if (lived > 1e6 * span) return(settings$startAge + 1.5 * span)
  if (request$where == "cohort" && request$leaves && hasOutsideRisk(settings)) {
    grid <- lived * seq(0, 1, length.out = 400) / min(1, awayRatios(typical))
    lived <- grid[match(TRUE, curveDraws(typical, "survival", settings$startAge + grid) <= 1 - proportion, 400)]
  }
  settings$startAge + min(lived, 20 * span)
}

oldestShownAge <- function(request) min(ageWhenDead(request), oldestKnot(request))

defaultAges <- function(request) seq(request$settings$startAge, oldestShownAge(request), length.out = 101)

checkAges <- function(ages, settings, name = "ages") {
  checkArgument(ages, is.numeric(ages) && length(ages) > 0 && all(is.finite(ages)), "finite numbers", name)
  if (any(ages < settings$startAge)) {
    refuse(ticked(name), " holds ", format(min(ages)), ", and the model starts at age ", format(settings$startAge),
           ". Ask for later ages, or fit with a lower `startAge`.")
  }
  ages
}

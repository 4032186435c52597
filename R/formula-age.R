# `Age` in a formula. In a hazard, columns of age, sex and group alone become curves that the core follows exactly, and
# those that mix age with other covariates become steps. In any other part, covariates change at such steps.

# How follow-up becomes age: `origin` + `unit` * follow-up. Where the age is uncertain, it is a likely one.
ageClock <- function(study) UseMethod("ageClock")

#' @export
ageClock.default <- function(study) {
  records <- study$records
  settings <- study$settings
  moved <- if (!hasAgeBounds(records, settings)) 0 else
    fittedAges(records, settings)$lastAge - records$lastAge + likelyExcess(records, settings)
  list(origin = rep_len(moved, nrow(records)), unit = 1, isExact = !hasAgeBounds(records, settings))
}

# The edges of classes from the start age to the oldest: at each jump of the chosen terms, and if any changes smoothly,
# at `count` more that are narrowest in the young.
ageEdges <- function(plans, spells, study, count, ...) {
  clock <- ageClock(study)
  start <- study$settings$startAge
  span <- max(clock$origin + clock$unit * spells$span$until) - start
  course <- courseOfPlans(plans, "Age", start + span * (1:4000 / 4000)^2, spells$table, ...)
  even <- if (course$swings > 0) start + span * (seq_len(count - 1) / count)^2
  withEdges(c(start, start + span), c(course$jumps, even))
}

withEdges <- function(edges, more) {
  gap <- 1e-8 * diff(range(edges))
  more <- sort(more[more > min(edges) & more < max(edges) & vapply(more, function(x) all(abs(x - edges) > gap), TRUE)])
  sort(c(edges, more[c(TRUE, diff(more) > gap)[seq_along(more)]]))
}

classMiddles <- function(edges) (edges[-1] + edges[-length(edges)]) / 2

# The spells cut at those edges, each with the `Age` at the middle of its class.
cutAtAges <- function(spells, edges, study) {
  clock <- ageClock(study)
  origin <- clock$origin[spells$record]
  classAt <- function(at) findInterval(origin + clock$unit * at, edges, all.inside = TRUE)
  first <- classAt(spells$start + 1e4 * spells$span$slack)
  counts <- pmax(classAt(spells$end - 1e4 * spells$span$slack) - first, 0) + 1
  class <- sequence(counts, first)
  spell <- rep(seq_along(counts), counts)
  spells <- cutSpells(spells, counts, ((edges[class] - origin[spell]) / clock$unit)[duplicated(spell)])
  spells$table$Age <- classMiddles(edges)[class]
  spells$averaged$Age <- logical(length(class))
  replace(spells, "variables", list(union(spells$variables, "Age")))
}

checkAgesExact <- function(plan, study) {
  if (ageClock(study)$isExact) return(invisible())
  refuse(ticked(plan$argument), " uses `Age`, which only a hazard's formula can do where ages are uncertain or come ",
         "from sightings. Move that term there.")
}

# Sorts a hazard's columns by how they depend on age, and gives it `ageCurves` and the classes of its `ageSteps`.
withAgeTerms <- function(design, plan, edges, spells, study) {
  strata <- c(plan$strata, plan$own)
  isMixed <- function(variables) {
    "Age" %in% variables && !all(intersect(variables, design$recipe$variables) %in% c("Age", strata))
  }
  mixed <- vapply(design$madeOf, isMixed, TRUE)
  curved <- which(!mixed & vapply(design$madeOf, is.element, TRUE, el = "Age"))
  if (any(mixed)) {
    classes <- ageEdges(list(plan), spells, study, 12, isMixed)
    design$ageSteps <- list(own = which(mixed), breaks = classes[-c(1, length(classes))], ages = classMiddles(classes))
  }
  if (length(curved) == 0) return(design)
  knots <- lapply(design[["smooths"]], function(smooth) {
    if (identical(smooth$call[[2]], quote(Age))) smooth$knots + design$centres$values[1, smooth$column]
  })
  edges <- withEdges(edges, as.double(unlist(knots)))
  ages <- rep(edges[-length(edges)], each = 4) + as.vector(outer(c(1, 3, 5, 7) / 8, diff(edges)))
  used <- intersect(strata, unlist(design$madeOf[curved]))
  kinds <- unique(data.frame(sex = if ("sex" %in% used) study$records$sex else NA,
                             group = study$records$group * any(used != "sex")))
  kinds <- kinds[kinds$sex %in% c(NA, plan$sexes), ]
  design$ageCurves <- list(own = curved, edges = edges, curves = unname(Map(function(sex, group) {
    table <- replace(takeRows(design$typical$table, rep(1, length(ages))), "Age", list(ages))
    table[used] <- c(list(sex = sex), takeRows(study$groups, max(group, 1)))[used]
    list(sex = match(sex, sexes, 0L), group = group,
         columns = flatColumns(list(unname(centredRows(design, table))[, curved, drop = FALSE])))
  }, kinds$sex, kinds$group)))
  design
}

# Sets a design's columns from `rowsAt(age)`, its centred rows at one age. Those that depend on age are left at 0.
withColumns <- function(design, rowsAt) {
  x <- unname(rowsAt(NULL))
  x[, c(design[["ageSteps"]]$own, design[["ageCurves"]]$own)] <- 0
  design$columns <- flatColumns(list(x))
  if (is.null(design[["ageSteps"]])) return(design)
  design$ageSteps$columns <- lapply(design$ageSteps$ages, function(age) {
    flatColumns(list(unname(rowsAt(age))[, design$ageSteps$own, drop = FALSE]))
  })
  design
}

# The reverse: the design's columns at the age of one of its steps, or at NULL as they are kept.
columnsAtAge <- function(design, age) {
  steps <- design[["ageSteps"]]
  if (is.null(age)) design$columns else replace(design$columns, steps$own, steps$columns[[match(age, steps$ages)]])
}

# Which columns are made of a clock, and otherwise of `known` variables alone.
isOfClocks <- function(design, known) {
  clocks <- design[["clocks"]]
  if (is.null(clocks)) return(FALSE)
  vapply(design$madeOf, function(variables) any(variables %in% clocks) && all(variables %in% c(clocks, known)), TRUE)
}

# Refuses terms that the hazard's own course with age already holds. `table` is a sample of `Age`s, with `weights`.
checkAgeIdentified <- function(design, plan, table, weights, strata) {
  settings <- plan$settings
  x <- applyDesign(design$recipe, table)[, design$used, drop = FALSE]
  stratum <- distinctCodes(table[strata], nrow(table))
  within <- function(x) x - rowsOf(rowsum(x * weights, stratum) / as.vector(rowsum(weights, stratum)), stratum)
  age <- within(matrix(table$Age))
  # The share of the variance of age that some columns explain.
  explained <- function(columns) {
    if (!any(columns) || nrow(x) < 2 * sum(columns)) return(0)
    left <- stats::lm.wfit(within(x[, columns, drop = FALSE]), as.vector(age), weights)$residuals
    1 - sum(weights * left^2) / max(sum(weights * age^2), 1e-300)
  }
  has <- function(clocks) vapply(design$madeOf, function(own) any(own %in% intersect(clocks, plan$clocks)), TRUE)
  ofAge <- has("Age") & vapply(design$madeOf, function(variables) all(variables %in% c("Age", strata)), TRUE)
  isSmooth <- seq_along(ofAge) %in% vapply(design[["smooths"]], `[[`, 1L, "column")
  if (any(ofAge)) checkAgeIsFree(plan, explained(ofAge & !isSmooth) > 1 - 1e-9)
  ages <- explained(ofAge) > 0.9 || (settings$model != "rate" && hazardOf(settings)$isAgeless == 0)
  if (ages && any(has(c("Year", "year"))) && explained(!has("Age")) > 0.95) {
    refuse("Age, birth cohort and year determine one another, so the effect of the year in ", ticked(plan$argument),
           " cannot be told from that of age: its terms, with sex and `by`, fix every animal's age. Take out the ",
           "cohort or the year, or make one of them a random term, as in (1 | year).")
  }
}

checkAgeIsFree <- function(plan, isLinear) {
  settings <- plan$settings
  if (settings$model == "rate") return(invisible())
  family <- familyOf(settings$model)
  isGompertz <- family$canFall && family$plateau == "" && settings$shape == "simple"
  if (!family$isClosedForm || (isGompertz && isLinear)) {
    refuse(ticked(plan$argument), " has a term of `Age` by itself, which model = ", quoted(settings$model),
           " already holds. Take it out, or let the formula give the whole course with age, with model = \"EX\" and ",
           "shape = \"simple\".")
  }
}

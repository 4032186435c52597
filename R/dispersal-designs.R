# From the formulas of the parts to their designs, on rows that all of them share.

# Adds the designs to a study whose animals are in `table`. `spells` splits them where a covariate changes. The formula
# of a part of the kth of `settings$causes` is named like "2:hazard".
withCovariates <- function(study, table, formulas, strata, argument, spells = NULL) {
  plans <- Map(partPlan, formulas, names(formulas),
               MoreArgs = list(formulas, argument, study$settings, strata, c(names(table), spells$variables)))
  checkPlannedSlopes(lapply(plans, `[[`, "fixed"), spells$table %||% table, nrow(study$groups), strata)
  animals <- list(table = table, weights = if (length(plans) > 0 && !is.null(table$.animal)) {
    sharesOfAnimals(table$lastAge - table$firstAge, table$.animal)
  })
  timeline <- timelineOf(study, animals, spells, plans, strata)
  designs <- Filter(Negate(isEmptyDesign), lapply(plans, partDesign, animals, timeline, study))
  rows <- timeline$rows
  keys <- unlist(lapply(unname(designs), patternKeys), recursive = FALSE)
  joint <- if (length(keys) == 1 && length(designs[[1]]$names) > 0) list(index = keys[[1]]) else
    distinctRows(keys, length(rows$record %||% table$id))
  designs <- lapply(designs, onJointRows, joint$first)
  study$covariates <- designs[["hazard"]] %||% noCovariates
  if (any(names(designs) != "hazard")) study$parts <- designs[names(designs) != "hazard"]
  if (!is.null(rows[["runs"]])) return(withCalendarChanges(study, rows, joint$index))
  if (!is.null(rows)) return(withChanges(study, rows, joint$index))
  replace(study, "records", list(list2DF(c(study$records, list(pattern = joint$index)))))
}

causeOfPart <- function(part, settings) {
  if (grepl(":", part, fixed = TRUE)) settings$causes[[as.integer(sub(":.*", "", part))]]
}

partOfCause <- function(part) sub(".*:", "", part)

# A formula taken apart, with what its part needs: the `prefix` of its slopes' names, the `strata` that have levels of
# their own, and the `clocks` that it uses and no column stands for.
partPlan <- function(formula, part, formulas, argument, settings, strata, columns) {
  cause <- causeOfPart(part, settings)
  owner <- c(cause$name, setdiff(partOfCause(part), "hazard"))
  argument <- if (is.null(cause)) partArgument(argument, part, formulas) else
    paste(c(cause[["argument"]] %||% paste0("causes$", cause$name), owner[-1]), collapse = "$")
  hazard <- intersect(c("model", "shape", "negativeSenescence"), names(cause))
  smooths <- splitSmooths(formula, argument)
  checkYearIsClass(formula, argument, columns)
  hasLevel <- !is.null(cause) || hasOwnLevel(part, settings)
  c(splitFormula(smooths$formula, argument), list(
    smooths = Filter(Negate(isSeason), smooths$calls), season = Find(isSeason, smooths$calls), argument = argument,
    prefix = paste0(owner, ",", collapse = "", recycle0 = TRUE), isHazard = partOfCause(part) == "hazard",
    variables = all.vars(formula), clocks = setdiff(intersect(clockNames, all.vars(formula)), columns),
    strata = if (hasLevel) strata else character(), own = if (!hasLevel) strata,
    settings = replace(settings, hazard, cause[hazard]),
    sexes = c(curveSexes[cause[["sexes"]] %||% 1:2], "all")
  ))
}

# The `rows` on which the patterns lie: spells, or their cells in the `calendar`, or NULL if nothing changes. Where a
# formula has a clock it also has the `spells` that were cut into those cells.
timelineOf <- function(study, animals, spells, plans, strata) {
  used <- unlist(lapply(plans, `[[`, "variables"))
  clocks <- unlist(lapply(plans, `[[`, "clocks"))
  uses <- c(Year = "Year" %in% clocks, year = "year" %in% clocks,
            season = any(lengths(lapply(plans, `[[`, "season")) > 0))
  if (length(clocks) == 0 && !any(uses)) return(list(rows = spells))
  checkCombinations(study$settings, c(uses[1:2], Age = "Age" %in% clocks, "season()" = uses[["season"]]))
  table <- animals$table
  timeline <- list(rows = spells, uses = c(uses, id = "id" %in% used))
  kept <- intersect(c("id", strata, used), names(table))
  spells <- withSpellEnds(spells %||% wholeSpells(table, kept, animals$weights, study))
  stepped <- Filter(function(plan) "Age" %in% plan$clocks && !plan$isHazard, plans)
  if (length(stepped) > 0) {
    checkAgesExact(stepped[[1]], study)
    timeline$ageEdges <- ageEdges(stepped, spells, study, 12)
    timeline$rows <- spells <- cutAtAges(spells, timeline$ageEdges, study)
  }
  timeline$spells <- spells
  if (!any(uses)) return(timeline)
  dated <- Filter(function(plan) any(plan$clocks != "Age") || !is.null(plan$season), plans)
  timeline$calendar <- calendarOf(study, table, spells, dated, uses)
  replace(timeline, "rows", list(calendarCells(spells, timeline$calendar, timeline$uses)))
}

# A part's design, with a `pattern`, a level of each random term and a season for each of the timeline's rows.
partDesign <- function(plan, animals, timeline, study) {
  rows <- timeline$rows
  # A part whose covariates never change is made on the animals.
  changes <- any(c(plan$variables, if (!is.null(plan$season)) ".season") %in% rows$variables)
  own <- if (changes) rows else c(animals, list(isPast = logical(nrow(animals$table)), variables = character()))
  design <- if (plan$isHazard && "Age" %in% plan$clocks) ageDesign(plan, own, timeline, study) else
    withPastRows(designOfPlan(plan, own, timeline, study), forSexes(own, plan))
  checkClocksIdentified(design, plan, timeline, study)
  design$random <- partRandomTerms(plan, own)
  if (!is.null(plan$season)) {
    design$season <- c(newSeason(plan$season, timeline$calendar$cycle, plan$prefix),
                       list(phase = rows$table$.season, births = birthSeasons(timeline$calendar)))
  }
  if (!changes && !is.null(rows)) design <- onRowsOf(design, rows$record)
  c(design, Filter(length, list(own = plan$own, clocks = plan$clocks, sexes = if (length(plan$sexes) < 3) plan$sexes)),
    clockNotes(plan, timeline))
}

# What predictions need to know of the times that were watched.
clockNotes <- function(plan, timeline) {
  watched <- if ("year" %in% plan$clocks) timeline$rows$table$year[!timeline$rows$isPast]
  Filter(length, list(window = if (any(plan$clocks != "Age")) timeline$calendar$window,
                      watchedYears = sort(as.integer(as.character(unique(watched)))),
                      ageEdges = if ("Age" %in% plan$clocks && !plan$isHazard) timeline$ageEdges))
}

# The rows of a sex that a cause does not strike `isSpared`, and inform its design no more than the past does.
forSexes <- function(rows, plan) {
  if (length(plan$sexes) == 3) return(rows)
  rows$isSpared <- !rows$table$sex %in% c(NA, plan$sexes)
  rows$weights <- watchedWeights(rows)[!rows$isSpared[!rows$isPast]]
  replace(rows, "isPast", list(rows$isPast | rows$isSpared))
}

watchedRows <- function(rows) if (any(rows$isPast)) takeRows(rows$table, which(!rows$isPast)) else rows$table

watchedWeights <- function(rows) {
  if (length(rows$weights) == length(rows$isPast)) rows$weights[!rows$isPast] else rows$weights
}

# The fixed and smooth terms, over the rows that were watched.
designOfPlan <- function(plan, rows, timeline, study) {
  rows <- forSexes(rows, plan)
  weights <- watchedWeights(rows)
  # A term that repeats each year has no mean Year to be held at, and takes its average effect.
  isNumber <- c(Age = TRUE, Year = !isTRUE(attr(timeline$calendar$steps, "isCyclic")))
  design <- covariateDesign(plan$fixed, watchedRows(rows), plan$strata, study$settings$priors, plan$argument,
                            plan$prefix, weights, rows$calendarMeans, isNumber[names(isNumber) %in% plan$clocks])
  if (length(plan$smooths) == 0) return(design)
  shares <- as.vector(rowsum(weights %||% rep(1, length(design$pattern)), design$pattern))
  columns <- stats::setNames(design$columns, design$names)
  replace(design, "smooths", list(unname(lapply(plan$smooths, newSmooth, columns, shares, plan$argument, plan$prefix))))
}

# The spells cut by age, and then by the calendar if the plan uses it.
rowsByAge <- function(spells, edges, plan, timeline, study) {
  rows <- cutAtAges(spells, edges, study)
  if (any(plan$clocks != "Age")) calendarCells(rows, timeline$calendar, timeline$uses) else rows
}

# A hazard with `Age` is centred and scaled over classes of age, and its patterns leave age to the core.
ageDesign <- function(plan, rows, timeline, study) {
  edges <- ageEdges(list(plan), timeline$spells, study, 24)
  design <- designOfPlan(plan, rowsByAge(timeline$spells, edges, plan, timeline, study), timeline, study)
  design <- withAgeTerms(design, plan, edges, timeline$spells, study)
  rows$table$Age <- rep(design$typical$table$Age[1], nrow(rows$table))
  patterns <- patternsOf(design, forSexes(rows, plan), seq_len(nrow(rows$table)))
  replace(withColumns(design, patterns$rowsAt), "pattern", list(patterns$index))
}

checkClocksIdentified <- function(design, plan, timeline, study) {
  if (!plan$isHazard || !any(plan$clocks %in% design$recipe$variables)) return(invisible())
  spells <- spellsAt(timeline$spells, evenlySpread(which(!timeline$spells$isPast), 500))
  edges <- withEdges(ageEdges(list(plan), timeline$spells, study, 24),
                     ageEdges(list(list(fixed = ~ Age)), timeline$spells, study, 40))
  rows <- forSexes(rowsByAge(spells, edges, plan, timeline, study), plan)
  if (all(rows$isPast)) return(invisible())
  checkAgeIdentified(design, plan, watchedRows(rows), watchedWeights(rows) + 1e-12, plan$strata)
}

partRandomTerms <- function(plan, rows) {
  if (length(plan$groups) == 0) return(NULL)
  if ("Age" %in% intersect(plan$clocks, unlist(plan$groups))) {
    refuse("In ", ticked(plan$argument), ", `Age` is a number and has no levels. For a curve in age, use s(Age).")
  }
  rows <- forSexes(rows, plan)
  watched <- watchedRows(rows)
  lapply(randomTerms(plan$groups, watched, plan$argument, watched$id), function(term) {
    if (any(rows$isPast)) term$index <- levelsOfSpells(term, rows)
    if (nzchar(plan$prefix)) term$names <- ownedBy(term$names, sub(",$", "", plan$prefix))
    term
  })
}

# What tells a design's rows apart.
patternKeys <- function(design) {
  Filter(length, unname(c(list(if (length(design$names) > 0) design$pattern, design[["season"]]$phase),
                          lapply(design[["random"]], `[[`, "index"))))
}

onRowsOf <- function(design, rows) {
  design$pattern <- design$pattern[rows]
  if (!is.null(design[["season"]])) design$season$phase <- design$season$phase[rows]
  if (!is.null(design[["random"]])) {
    design$random <- lapply(design$random, function(term) replace(term, "index", list(term$index[rows])))
  }
  design
}

# Gives the design one row for each joint pattern, whose `first` rows are given unless they are its own patterns.
onJointRows <- function(design, first) {
  if (!is.null(first)) {
    design <- onRowsOf(design, first)
    design$columns <- lapply(design$columns, `[`, design$pattern)
    for (k in seq_along(design[["ageSteps"]]$columns)) {
      design$ageSteps$columns[[k]] <- lapply(design$ageSteps$columns[[k]], `[`, design$pattern)
    }
    for (k in seq_along(design[["random"]])) design$random[[k]]$index[design$random[[k]]$index == 0] <- NA
  }
  design[names(design) != "pattern"]
}

# Each row's share of its animal's time, so that an animal counts once however many rows it has.
sharesOfAnimals <- function(time, animal) {
  time <- time + 1e-9 * (max(time) + 1e-9)
  animal <- match(animal, unique(animal))
  time / rowsum(time, animal, reorder = FALSE)[animal]
}

# The cells of a capture study, one for each interval of each stratum, and the design rows that they share.

timeVariables <- c("age", "time", "cohort", "Age", "Time", "Cohort")

# A row for each interval of each stratum, with its animals, and those known to be alive at its start.
encounterCells <- function(histories) {
  strata <- histories$strata
  cells <- histories$occasions - strata$.first
  checkCells(20 * sum(as.double(cells)), "The design", "Round continuous covariates, so that more animals share them.")
  firstCell <- cumsum(c(1L, cells))[seq_along(cells)]
  table <- intervalsOf(strata, histories$occasions)
  reached <- pmin(histories$length + 1L, cells[histories$stratum])
  table$.known <- wholeSums(rep(histories$count, reached), sequence(reached, firstCell[histories$stratum]), nrow(table))
  marked <- sumsBy(histories$count, histories$stratum, nrow(strata))
  table$.marked <- rep(marked, cells)
  list(animals = list(table = strata, weights = marked), table = table, firstCell = firstCell, cells = cells)
}

intervalsOf <- function(strata, occasions) {
  cells <- occasions - strata$.first
  replace(takeRows(strata, rep(seq_along(cells), cells)), ".interval", list(sequence(cells, strata$.first)))
}

# Millions of cells take long to lay out, and a sample of them is enough to show that there are too many parameters.
checkSampledCells <- function(histories, model) {
  strata <- histories$strata
  most <- 1e5 %/% histories$occasions
  if (nrow(strata) < 3 * most) return(invisible())
  cells <- intervalsOf(takeRows(strata, evenlySpread(seq_len(nrow(strata)), most)), histories$occasions)
  # Rows that are fixed take no parameters.
  parts <- setdiff(c("mortality", "recapture", "recovery"),
                   c(names(model$fixed), if (length(histories$unsurveyed) > 0) "recapture"))
  plans <- lapply(parts, function(part) {
    table <- cellVariables(cells, as.numeric(part == "recapture"), model)
    lapply(c(model[[part]]), function(formula) list(formula = formula, table = table))
  })
  checkPlannedParameters(unlist(plans, recursive = FALSE), -sharedRepeats(model))
}

sharedRepeats <- function(model) length(model$shared) * (length(model$mortality) - 1)

# The sum of some counts at each index. rowsum() would spend its time on naming a million rows.
wholeSums <- function(counts, index, size = max(index)) {
  running <- c(0, cumsum(as.double(counts)[order(index)]))
  diff(running[1 + c(0, cumsum(tabulate(index, size)))])
}

# `shift` is 1 for recapture, whose variables refer to the interval's end.
cellVariables <- function(cells, shift, model) {
  table <- cells
  times <- model[["occasions"]]
  elapsed <- function(occasion) if (is.null(times)) occasion - 1 else times[occasion] - times[1]
  table$Time <- elapsed(cells$.interval + shift)
  table$Cohort <- elapsed(cells$.first)
  table$Age <- (cells[["initialAge"]] %||% 0) + round(table$Time - table$Cohort, 9)
  completeVariables(table, model)
}

# Adds each factor from its number or the reverse, and then the columns that `design` joins.
completeVariables <- function(table, model) {
  origins <- c(Age = 0, Time = model$firstOccasion, Cohort = model$firstOccasion)
  for (name in names(origins)) {
    label <- tolower(name)
    if (!is.null(table[[name]])) table[[name]] <- asKind(table[[name]], numeric(), name, "newdata")
    if (!is.null(table[[label]])) {
      table[[name]] <- table[[name]] %||% (labelledNumbers(table[[label]]) - origins[[name]])
    }
    if (is.null(table[[name]])) next
    # factor() would turn every value into text.
    distinct <- unique(table[[name]])
    table[[label]] <- factor(distinct + origins[[name]])[match(table[[name]], distinct)]
  }
  for (extra in model$design) {
    keys <- intersect(names(extra), timeVariables)
    if (!all(keys %in% names(table))) next
    joined <- setdiff(names(extra), c(keys, names(table)))
    table[joined] <- extra[matchRows(table, extra[keys]), joined, drop = FALSE]
  }
  table
}

checkDesign <- function(design, columns) {
  tables <- withDeclaredText(if (is.data.frame(design)) list(design) else design)
  for (table in tables) {
    keys <- intersect(names(table), timeVariables)
    checkArgument(design, is.data.frame(table) && length(keys) > 0,
                  "a data frame with a column `time`, `age` or `cohort`, or a list of such", "design")
    if (anyDuplicated(table[keys])) refuse("`design` has two rows for one ", listed(ticked(keys)), ". Keep one.")
    twice <- intersect(setdiff(names(table), keys), columns)
    if (length(twice) > 0) refuse(ticked(twice[1]), " is in both `design` and `histories`. Rename one.")
  }
  tables
}

checkFixed <- function(fixed, causes) {
  short <- c(p = "recapture", r = "recovery", q = "mortality")
  names(fixed)[names(fixed) %in% names(short)] <- short[names(fixed)[names(fixed) %in% names(short)]]
  wellNamed <- length(names(fixed)) > 0 && all(names(fixed) %in% short) && !anyDuplicated(names(fixed))
  checkArgument(fixed, length(fixed) == 0 || (is.list(fixed) && wellNamed),
                "a list with an element for `recapture`, `recovery` or `mortality`", "fixed")
  Map(function(entry, name) {
    if (isNumber(entry)) entry <- list(value = entry)
    table <- withDeclaredText(attempted(as.data.frame(entry, check.names = FALSE)))
    checkArgument(entry, is.numeric(table[["value"]]) && all(table$value >= 0 & table$value <= 1),
                  "a probability, or a data frame with a column `value` of them", paste0("fixed$", name))
    unknown <- setdiff(table[["cause"]], causes)
    if (length(unknown) > 0) refuse("`fixed` names the cause ", quoted(unknown[1]), ", which `mortality` does not.")
    table
  }, fixed, names(fixed))
}

fixedKeys <- function(fixed) setdiff(names(fixed), c("value", "cause"))

# Each row's fixed value, or NA.
fixedValues <- function(table, fixed, cause, strict = FALSE) {
  if (!is.null(fixed[["cause"]])) fixed <- fixed[fixed$cause == cause, , drop = FALSE]
  if (NROW(fixed) == 0) return(rep(NA_real_, nrow(table)))
  keys <- fixed[fixedKeys(fixed)]
  absent <- setdiff(names(keys), names(table))
  if (length(absent) > 0 && !strict) return(rep(NA_real_, nrow(table)))
  if (length(absent) > 0) {
    refuse("`fixed` uses ", listed(ticked(absent)), ". Use `time`, `age`, `cohort` or a covariate.")
  }
  found <- matchRows(table, keys)
  unused <- setdiff(seq_len(nrow(fixed)), found)
  if (strict && length(unused) > 0) {
    caution("Row ", listed(unused), " of `fixed` for ", cause, " matches nothing, or repeats another. Check it, and ",
            "`firstOccasion`; for recapture, `time` is the occasion itself.")
  }
  as.double(fixed$value[found])
}

# Formulas that share design rows. `part` is "mortality", "recapture" or "recovery". Each formula is only a plan, until
# all are known to be within the limits.
encounterProcess <- function(part, formulas, cells, model, unsurveyed = integer()) {
  cells <- cells$table
  table <- cellVariables(cells, as.numeric(part == "recapture"), model)
  unsought <- (cells$.interval + 1) %in% unsurveyed
  if (part == "recapture" && !is.null(cells[[".dots"]])) {
    unsought <- substr(cells$.dots, cells$.interval + 1, cells$.interval + 1) == "."
  }
  fixed <- lapply(stats::setNames(nm = names(formulas)), function(cause) {
    replace(fixedValues(table, model$fixed[[part]], cause, strict = TRUE), unsought, 0)
  })
  used <- intersect(c(unlist(lapply(formulas, all.vars)), fixedKeys(model$fixed[[part]])), names(table))
  keys <- lapply(c(flatColumns(table[used]), fixed),
                 function(values) if (anyNA(values)) match(values, values) else values)
  spans <- if (part == "mortality" && !is.null(model[["occasions"]])) diff(model$occasions)[cells$.interval]
  rows <- distinctRows(c(keys, if (!is.null(spans)) list(spans)))
  known <- wholeSums(cells$.known, rows$index)
  table <- takeRows(table, rows$first)
  table$.marked <- wholeSums(cells$.marked, rows$index)
  list(
    part = part, link = if (part == "mortality") model$link else "logit", rowOfCell = rows$index, known = known,
    spans = spans[rows$first],
    table = takeRows(plainColumns(table[used]), seq_len(nrow(table))),
    formulas = Map(function(formula, cause) {
      values <- fixed[[cause]][rows$first]
      list(formula = formula, table = takeRows(table, which(is.na(values))), fixed = values,
           argument = if (part == "recapture") part else paste0(part, "$", cause))
    }, formulas, names(formulas))
  )
}

withDesigns <- function(processes, animals, model) {
  checkPlannedParameters(allFormulas(processes), -sharedRepeats(model))
  lapply(processes, function(process) {
    replace(process, "formulas", list(lapply(process$formulas, encounterFormula, animals)))
  })
}

# The plan's `table` has the rows that are not `fixed`.
encounterFormula <- function(plan, animals) {
  table <- plan$table
  if (nrow(table) == 0) return(list(matrix = matrix(0, length(plan$fixed), 0), fixed = plan$fixed))
  for (name in intersect(all.vars(plan$formula), names(table))) {
    gap <- which(!stats::complete.cases(table[name]))[1]
    if (!is.na(gap)) {
      refuse("`design` has no ", ticked(name), " for time ", table$time[gap], " and age ", table$age[gap], ", which ",
             ticked(plan$argument), " needs. Add that row, and check `firstOccasion`.")
    }
  }
  split <- splitSmooths(plan$formula, plan$argument)
  design <- newDesign(split$formula, table, plan$argument, weights = table$.marked, animals = animals)
  design <- withSmoothEffects(design, split$calls, table$.marked, plan$argument)
  cautionOnIdleTerms(design$idle, plan$argument)
  matrix <- matrix(0, length(plan$fixed), ncol(design$matrix), dimnames = list(NULL, colnames(design$matrix)))
  matrix[is.na(plan$fixed), ] <- design$matrix
  list(matrix = matrix, fixed = plan$fixed, recipe = design$recipe, blocks = design$blocks)
}

# Names every coefficient, and tells each formula where its own are. Causes that share a column share its slot.
numberCoefficients <- function(processes, shared) {
  mortalityColumns <- unlist(lapply(processes[[1]]$formulas, function(formula) colnames(formula$matrix)))
  if (!all(shared %in% mortalityColumns[duplicated(mortalityColumns) & !isRandomColumn(mortalityColumns)])) {
    refuse("`shared` must name columns that two or more causes have. Their columns are ",
           listed(quoted(unique(mortalityColumns)), 10), ".")
  }
  labels <- character()
  repeated <- unlist(lapply(allFormulas(processes),
                            function(formula) grep("^sd\\[", colnames(formula$matrix), value = TRUE)))
  repeated <- repeated[duplicated(repeated)]
  for (p in seq_along(processes)) {
    for (cause in names(processes[[p]]$formulas)) {
      columns <- colnames(processes[[p]]$formulas[[cause]]$matrix)
      owner <- switch(processes[[p]]$part, mortality = ifelse(columns %in% shared, "shared", cause),
                      recapture = "recapture", recovery = paste0("recovery.", cause))
      own <- sprintf("%s:%s", owner, columns)
      random <- isRandomColumn(columns)
      own[random] <- if (any(columns[random] %in% repeated)) ownedBy(columns[random], owner[length(owner)]) else
        columns[random]
      labels <- union(labels, own)
      processes[[p]]$formulas[[cause]]$slots <- match(own, labels)
    }
  }
  if (length(labels) == 0) refuse("Everything is fixed, so there is nothing to estimate.")
  checkParameterCount(length(labels))
  list(processes = processes, labels = labels)
}

allFormulas <- function(processes) unlist(lapply(processes, `[[`, "formulas"), recursive = FALSE)

# Each formula's matrix, widened to all coefficients and shrunk to a triangle with the same cross-products.
stackedDesign <- function(processes, size) {
  do.call(rbind, lapply(allFormulas(processes), function(formula) {
    wide <- matrix(0, length(formula$slots), size)
    # Random effects are held near 0, as their prior holds them.
    held <- diag(1e3 * sqrt(nrow(formula$matrix)), nrow(wide))[isRandomColumn(colnames(formula$matrix)), , drop = FALSE]
    if (nrow(wide) > 0) wide[, formula$slots] <- qr.R(qr(rbind(formula$matrix, held), tol = 0))
    wide
  }))
}

# Coordinates in which the predictors are orthogonal, and a step of 1 moves each by at most 1.
orthogonalBasis <- function(processes, size, stacked = stackedDesign(processes, size)) {
  basis <- backsolve(qr.R(qr(stacked, tol = 0)), diag(size))
  reach <- Reduce(pmax, lapply(allFormulas(processes), function(formula) {
    moves <- abs(formula$matrix %*% basis[formula$slots, , drop = FALSE])
    moves[cbind(max.col(t(moves), "first"), seq_len(size))]
  }))
  basis / rep(reach, each = size)
}

encounterRequest <- function(study, basis, stacked = stackedDesign(study$processes, size)) {
  size <- length(study$labels)
  formulas <- allFormulas(study$processes)
  sums <- vapply(formulas, function(formula) replace(numeric(size), formula$slots, colSums(formula$matrix)),
                 numeric(size))
  triangle <- qr.R(qr(stacked %*% basis, tol = 0))
  forCore <- function(process) {
    if (is.null(process)) return(NULL)
    list(link = process$link, rowOfCell = process$rowOfCell, spans = process$spans,
         formulas = unname(lapply(process$formulas, function(each) {
      list(design = each$matrix, rows = nrow(each$matrix), slots = each$slots, fixed = each$fixed)
    })))
  }
  list(
    strata = study$cells, histories = study$histories[c("stratum", "events", "length", "count", "removed")],
    mortality = forCore(study$processes$mortality), recapture = forCore(study$processes$recapture),
    recovery = lapply(paste0("recovery.", names(study$model$mortality)),
                      function(name) forCore(study$processes[[name]])),
    usualSpan = usualSpan(study$model), basis = list(design = basis, rows = size),
    units = chol2inv(triangle) %*% crossprod(basis, matrix(sums, size))
  )
}

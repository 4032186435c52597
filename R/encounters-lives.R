# Life tables from a cause-specific fit, whose mortality is a chance for each whole unit of age.

# For each animal of `newdata`, the `ages` that were watched and draws by ages of its chance of dying of each cause.
encounterSchedules <- function(fit, newdata, average) {
  histories <- fit$histories
  if (!is.null(fit$model[["occasions"]]) && any(abs(diff(fit$model$occasions) - 1) > 1e-6)) {
    refuse("A life table needs surveys that are one unit of time apart. Use predict() for the mortality at each age.")
  }
  if (is.null(histories$strata[["initialAge"]])) {
    note("The histories have no `initialAge`, so ages count from each animal's first capture.")
  }
  initial <- (histories$strata[["initialAge"]] %||% numeric(nrow(histories$strata)))[histories$stratum]
  ages <- seq(min(initial), max(initial + pmax(histories$length - 1, 0)))
  animals <- checkNewdata(newdata) %||% data.frame(row.names = 1)
  if (any(c("age", "Age") %in% names(animals))) refuse("Leave the age out of `newdata`: the result covers all ages.")
  list(labels = animals, ages = ages, chances = lapply(seq_len(nrow(animals)), function(k) {
    rows <- cbind(takeRows(animals, rep(k, length(ages))), Age = ages)
    draws <- predict(fit, "mortality", rows, draws = TRUE, average = average)
    if (nrow(draws) != max(draws$.draw) * length(ages) * length(unique(draws$cause))) {
      refuse("Mortality changes with more than age here. Give one `time` or `cohort` in `newdata`.")
    }
    lapply(split(draws$value, inOrder(draws$cause)), matrix, ncol = length(ages))
  }))
}

# Draws by ages of survival to each age, and to the one after the last.
survivorship <- function(dying) {
  lx <- matrix(1, nrow(dying), ncol(dying) + 1)
  for (k in seq_len(ncol(dying))) lx[, k + 1] <- lx[, k] * (1 - dying[, k])
  lx
}

# Deaths fall in the middle of a class, and the oldest class's mortality holds for all later ages.
expectancies <- function(dying) {
  last <- ncol(dying)
  outliving <- mean(survivorship(dying)[, last + 1])
  if (isTRUE(outliving > 0.1)) {
    withDoubts(NULL, paste0(round(100 * outliving), "% outlive the oldest age that was watched, so life expectancy ",
                            "rests on that age's mortality holding for ever. Report survival over the watched ages."))
  }
  ex <- 1 / dying - 0.5
  for (k in rev(seq_len(last - 1))) ex[, k] <- 0.5 + (1 - dying[, k]) * (0.5 + ex[, k + 1])
  replace(ex, is.infinite(ex), NA)
}

bySchedule <- function(schedules, tableOf) stackTables(schedules$labels, lapply(schedules$chances, tableOf))

placesAmong <- function(ages, watched, name) {
  places <- match(round(ages, 6), round(watched, 6))
  checkArgument(ages, length(ages) > 0 && !anyNA(places),
                paste("among the ages from", format(min(watched)), "to", format(max(watched)), "in steps of 1"), name)
  places
}

encounterLifeTable <- function(fit, width, newdata, level, average) {
  checkArgument(width, width == 1, "1 for a cause-specific fit, whose mortality is by whole units of age", "width")
  schedules <- encounterSchedules(fit, newdata, average)
  keys <- data.frame(age = schedules$ages)
  bySchedule(schedules, function(chances) {
    qx <- chances$total
    values <- list(lx = survivorship(qx)[, seq_len(ncol(qx)), drop = FALSE], px = 1 - qx, qx = qx,
                   ex = expectancies(qx))
    if (is.null(level)) return(cbind(drawsTable(keys, qx)[c("age", ".draw")], lapply(values, as.vector)))
    summaries <- lapply(values, function(draws) summariseDraws(draws, level)[c("mean", "lower", "upper")])
    stats::setNames(cbind(keys, summaries), c("age", t(matrix(lifeTableColumns, 4))))
  })
}

encounterExpectancy <- function(fit, age, newdata, level, average) {
  schedules <- encounterSchedules(fit, newdata, average)
  places <- placesAmong(age %||% schedules$ages[1], schedules$ages, "age")
  table <- bySchedule(schedules, function(chances) {
    resultTable(data.frame(age = schedules$ages[places]), expectancies(chances$total)[, places, drop = FALSE], level,
                intervalColumns)
  })
  if (length(places) == 1) table$age <- NULL
  table
}

encounterIncidence <- function(fit, ages, newdata, level, average) {
  schedules <- encounterSchedules(fit, newdata, average)
  reached <- c(schedules$ages, max(schedules$ages) + 1)
  places <- placesAmong(ages %||% reached, reached, "ages")
  bySchedule(schedules, function(chances) {
    lx <- survivorship(chances$total)[, -length(reached), drop = FALSE]
    causes <- chances[names(chances) != "total"]
    dead <- lapply(causes, function(dying) {
      sums <- cbind(0, lx * dying)
      for (k in seq_along(reached)[-1]) sums[, k] <- sums[, k] + sums[, k - 1]
      sums[, places, drop = FALSE]
    })
    resultTable(data.frame(cause = rep(names(causes), each = length(places)), age = reached[places]),
                do.call(cbind, dead), level)
  })
}

# A fit that has a curve of survival by age.
openAgedFit <- function(fit) {
  fit <- openFit(fit, maker = "fitDispersal(), fitCompetingRisks() or fitCauseSpecific()")
  if (inherits(fit, "spatialFit")) {
    refuse("A spatial fit knows no ages, so it has no life table. predict() gives its survival.")
  }
  if (inherits(fit, "fertilityFit")) refuse("A fit of fertility holds no deaths. Give the fit of mortality.")
  asDispersalFit(fit)
}

# Whether this is a cause-specific fit, for which `where` and `without` must not be given.
isByOccasion <- function(fit, where, without) {
  if (!inherits(fit, "causeSpecificFit")) return(FALSE)
  refuseUnused(list(where = if (where != "cohort") where, without = without), "is for a fit of fitDispersal()")
  TRUE
}

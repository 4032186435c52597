# The calendar as a covariate. It is cut into steps, and animals that are alike share one cell of the design in each
# step. So the design does not grow with the records.

seasonSteps <- 36

# How follow-up becomes calendar time, which is `origin` + `unit` * follow-up for each record, and the `steps` of that
# time. `uses` says which of Year, year and season() the `plans` have.
calendarOf <- function(study, table, spells, plans, uses) UseMethod("calendarOf")

#' @export
calendarOf.default <- function(study, table, spells, plans, uses) {
  argument <- plans[[1]]$argument
  births <- birthDays(table, argument, "")
  unit <- daysInAge(table)
  span <- spells$span
  if (max(span$to) * unit > 200 * daysInUnit[["years"]]) {
    refuse(ticked(argument), " goes by date, and takes ages as years, which here reach ", number(round(max(span$to))),
           ". Name their unit in a column `ageUnit`, such as \"days\".")
  }
  if (uses[["season"]]) checkSeasonsKnown(births, span$within * unit, study$records$fate != "alive", argument)
  days <- c(min(births$days + unit * span$from), max(births$days + unit * span$to))
  whole <- 1970 + seq(floor(days[1] / 365.25) - 2, ceiling(days[2] / 365.25) + 2)
  openings <- yearOpenings(whole, births$isDecimal)
  yearsOf <- function(days) stats::approx(openings, whole, days, rule = 2)$y
  steps <- calendarSteps(yearsOf(days), plans, spells$table, uses)
  # A year of 365.25 days must not reach a day into the calendar year after a loss.
  list(origin = births$days, unit = unit, slack = 1e-4 + 1.1 * (span$within * unit > 22), yearsOf = yearsOf,
       window = yearsOf(days), steps = replace(steps, "start", list(stats::approx(whole, openings, steps$start)$y)),
       cycle = (seq_len(seasonSteps) - 0.5) / seasonSteps, averagesPast = uses[["season"]] & span$averages)
}

checkSeasonsKnown <- function(births, within, isLost, argument) {
  if (!births$isYearOnly && !isTRUE(mean(within[isLost] > 300) > 0.9)) return(invisible())
  refuse("season() in ", ticked(argument), " needs the time of year of the losses, and ",
         if (births$isYearOnly) paste(ticked(births$column), "is") else "they are", " known only to the year. Give ",
         "full dates, or take season() out.")
}

# The `start` of each step of a `window` of years, and the values of the variables in it. A jump is exact, and a smooth
# term has 40 steps or more, aligned to the years.
calendarSteps <- function(window, plans, table, uses) {
  years <- max(diff(window), 1e-3)
  grid <- seq(window[1], window[1] + years, length.out = max(2000, 200 * years))
  course <- courseOfPlans(if (uses[["Year"]]) plans, "Year", grid, table)
  even <- function(perYear) if (perYear > 0) seq(floor(window[1] * perYear), ceiling(window[2] * perYear)) / perYear
  inside <- function(breaks) c(window[1], sort(unique(breaks[breaks > window[1] + 1e-6 & breaks < window[2] - 1e-6])))
  middles <- function(starts) (starts + c(starts[-1], window[2])) / 2
  wanted <- if (course$swings > 0) min(max(40, 10 * course$swings) / years, max(seasonSteps, 40 / years)) else 0
  aligned <- c(0, which(seasonSteps %% seq_len(seasonSteps) == 0), seasonSteps * ceiling(wanted / seasonSteps))
  trend <- inside(c(course$jumps, even(aligned[aligned >= wanted][1])))
  start <- inside(c(trend, even(uses[["year"]]), even(uses[["season"]] * seasonSteps)))
  middle <- middles(start)
  structure(data.frame(start, Year = middles(trend)[findInterval(middle, trend)], year = floor(middle),
                       .season = (floor(middle %% 1 * seasonSteps) + 0.5) / seasonSteps),
            isCyclic = max(length(course$jumps), course$swings) > max(1.5 * years, 3))
}

# One spell for each record, where there are no episodes.
wholeSpells <- function(table, variables, weights, study) {
  list(record = seq_len(nrow(table)), at = rep(-Inf, nrow(table)), table = table[variables], variables = character(),
       averaged = list(), isPast = logical(nrow(table)), weights = weights %||% rep(1, nrow(table)),
       span = followUp(study))
}

# Gives each spell the `start` and `end` of the follow-up that it covers, and a weight even if it is past.
withSpellEnds <- function(spells) {
  span <- spells$span
  record <- spells$record
  spells$end <- ifelse(duplicated(record, fromLast = TRUE), c(spells$at[-1], 0), span$until[record])
  spells$start <- pmin(pmax(spells$at, span$earliest[record]), spells$end)
  replace(spells, "weights", list(replace(numeric(length(record)), !spells$isPast, spells$weights)))
}

spellsAt <- function(spells, rows) {
  for (name in c("record", "at", "start", "end", "isPast", "weights")) spells[[name]] <- spells[[name]][rows]
  spells$averaged <- lapply(spells$averaged, `[`, rows)
  replace(spells, "table", list(takeRows(spells$table, rows)))
}

watchedStarts <- function(spells) pmin(pmax(spells$start, spells$span$from[spells$record]), spells$end)

# Cuts each spell into `counts` pieces. `cuts` has the starts of the pieces that are not a spell's first.
cutSpells <- function(spells, counts, cuts) {
  source <- rep(seq_along(counts), counts)
  pieces <- spellsAt(spells, source)
  pieces$at[duplicated(source)] <- pieces$start[duplicated(source)] <- cuts
  isCut <- duplicated(source, fromLast = TRUE)
  pieces$end[isCut] <- cuts
  pieces$isPast <- pieces$isPast | (isCut & pieces$end <= spells$span$from[pieces$record])
  time <- (pieces$end - watchedStarts(pieces) + spells$span$slack) * !pieces$isPast
  pieces$weights <- pieces$weights * time / pmax(as.vector(rowsum(time, source))[source], spells$span$slack)
  pieces
}

# The cells that some spells pass through, in the form of spells. `runs` says for each spell which is its `first` cell
# and its `last`. The first step lies before anyone was watched: it has the earliest Year, and an average year.
calendarCells <- function(spells, calendar, uses) {
  if (any(calendar$averagesPast)) spells <- withSeasonlessPast(spells, calendar$averagesPast)
  steps <- calendar$steps[c(1, seq_len(nrow(calendar$steps))), ]
  steps[1, c("start", ".season")] <- list(-Inf, anySeason)
  kind <- distinctCodes(c(spells$table[names(spells$table) != "id" | uses[["id"]]], spells$averaged),
                        length(spells$record))
  slack <- rep_len(calendar$slack, length(spells$span$from))[spells$record]
  timeOf <- function(at) calendar$origin[spells$record] + calendar$unit * at
  placeOf <- function(time) (kind - 1) * as.double(nrow(steps)) + findInterval(time, steps$start)
  watched <- list(from = timeOf(watchedStarts(spells)), to = timeOf(spells$end))
  first <- placeOf(timeOf(spells$start) + slack)
  entry <- placeOf(watched$from + slack)
  exit <- pmax(placeOf(watched$to - slack), ifelse(spells$isPast, first, entry))
  last <- ifelse(isTRUE(calendar$runsToEnd) & !duplicated(spells$record, fromLast = TRUE), placeOf(Inf), exit)
  places <- coveredPlaces(first, last)
  cellOf <- function(place) findInterval(place, places)
  step <- (places - 1) %% nrow(steps) + 1
  cells <- spellsAt(spells, match((places - 1) %/% nrow(steps) + 1, kind))
  exposure <- cellWeights(lapply(c(watched, list(first = cellOf(entry), last = cellOf(exit), weights = spells$weights)),
                                 `[`, !spells$isPast), steps$start[step], c(steps$start[-1], Inf)[step])
  cells[c("isPast", "weights")] <- list(exposure == 0, exposure)
  cells$calendarMeans$Year <- if (uses[["Year"]]) meanYear(watched, spells$isPast, calendar)
  cells$runs <- list(spells = spells[c("record", "at")], first = cellOf(first), last = cellOf(last),
                     at = pmax(steps$start[step], steps$start[2]) / calendar$unit,
                     shift = -calendar$origin / calendar$unit)
  withStepValues(cells, steps, step, uses)
}

withStepValues <- function(cells, steps, step, uses) {
  values <- list(Year = steps$Year[step], year = factor(steps$year)[step],
                 .season = replace(steps$.season[step], cells$table[[".isSeasonless"]] %||% FALSE, anySeason))
  values <- values[uses[c("Year", "year", "season")]]
  cells$table[names(values)] <- values
  cells$averaged[names(values)] <- list(step == 1)
  replace(cells, "variables", list(c(cells$variables, names(values))))
}

meanYear <- function(watched, isPast, calendar) {
  stats::weighted.mean(calendar$yearsOf((watched$from + watched$to) / 2), (watched$to - watched$from + 1e-9) * !isPast)
}

# The seasons before an animal's entry only weigh its unknown age, and their average serves for that.
withSeasonlessPast <- function(spells, averages) {
  from <- spells$span$from[spells$record]
  isAcross <- averages[spells$record] & !spells$isPast & spells$start < from - spells$span$slack
  spells <- cutSpells(spells, 1 + isAcross, from[isAcross])
  spells$table$.isSeasonless <- averages[spells$record] & spells$isPast
  spells
}

# The whole numbers in any of the ranges from `first` to `last`, in order.
coveredPlaces <- function(first, last) {
  ordered <- order(first)
  first <- first[ordered]
  reached <- cummax(last[ordered])
  opens <- first > c(-Inf, reached[-length(reached)])
  counts <- reached[c(opens[-1], TRUE)] - first[opens] + 1
  checkCells(30 * sum(counts), "The design over the calendar",
             "Round the continuous covariates, so that more animals share them.")
  rep(first[opens], counts) + sequence(counts) - 1
}

# Spreads the `weights` of spells evenly over their time, `from` and `to`, in their cells from `first` to `last`. A cell
# that none of them touches gets exactly 0.
cellWeights <- function(spells, opens, closes) {
  count <- length(opens)
  total <- function(values, cell) {
    replace(numeric(count + 1), sort(unique(cell)), rowsum(as.double(values), cell))[seq_len(count)]
  }
  isTouched <- cumsum(tabulate(spells$first, count) - tabulate(spells$last + 1, count)) > 0
  isShort <- spells$first == spells$last
  long <- lapply(spells, `[`, !isShort)
  rate <- long$weights / (long$to - long$from)
  widths <- ifelse(is.finite(closes - opens), closes - opens, 0)
  weights <- total(spells$weights[isShort], spells$first[isShort]) +
    total(rate * (closes[long$first] - long$from), long$first) + total(rate * (long$to - opens[long$last]), long$last) +
    widths * cumsum(total(rate, long$first + 1) - total(rate, long$last))
  pmax(weights, 1e-9) * isTouched
}

# Gives each record its first pattern and its changes, from each cell's `pattern`. Records of one spell point into runs
# that they share, whose times `changeShift` turns into each one's own.
withCalendarChanges <- function(study, cells, pattern) {
  runs <- cells$runs
  isChange <- c(TRUE, diff(pattern) != 0)
  passed <- cumsum(isChange)
  first <- passed[runs$first]
  counts <- passed[runs$last] - first
  shared <- list(at = runs$at[isChange], pattern = pattern[isChange])
  if (length(first) == nrow(study$records)) {
    study$records[c("pattern", "changeCount", "firstChange", "changeShift")] <-
      list(shared$pattern[first], counts, first + 1L, runs$shift)
    return(replace(study, "changes", list(c(shared, changeNotes(cells)))))
  }
  checkCells(5 * sum(counts + 1), "The changes of the covariates", "Use fewer, longer episodes.")
  spell <- rep(seq_along(first), counts + 1)
  change <- sequence(counts + 1, first)
  record <- runs$spells$record[spell]
  at <- replace(shared$at[change] + runs$shift[record], !duplicated(spell), runs$spells$at)
  kept <- which(!duplicated(record) | c(TRUE, diff(shared$pattern[change]) != 0))
  withChanges(study, replace(cells, c("record", "at"), list(record[kept], at[kept])), shared$pattern[change[kept]])
}

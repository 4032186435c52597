# The factor by which the season or the year multiplies a hazard: predict(fit, "season") and predict(fit, "time").

calendarTypes <- c("season", "time")

# The fits that hold the designs: one for each cause, where those were fitted apart.
modelsOf <- function(fit) if (is.null(fit[["covariates"]])) fit$parts else list(fit)

predictCalendar <- function(fit, type, newdata = NULL, level = 0.95) {
  models <- modelsOf(fit)
  tables <- unlist(lapply(seq_along(models), function(k) {
    model <- models[[k]]
    designs <- Filter(function(design) hasCalendarTerm(design, type), partsOf(model))
    Map(function(design, part) {
      factors <- if (type == "season") seasonFactors(model, design) else yearFactors(model, design, newdata)
      cause <- names(models)[k] %||% causeOfPart(part, model$settings)$name %||%
        if (hasCauses(model$settings) && !part %in% c("dispersal", "stayers", "found")) "other" else NA
      resultTable(cbind(cause, part = partOfCause(part), factors$labels), exp(factors$draws), level)
    }, designs, names(designs))
  }), recursive = FALSE)
  if (length(tables) == 0) {
    refuse("No formula of this fit has ", c(season = "season()", time = "`Year` or `year`")[[type]],
           ". Add such a term: see ?formulas.")
  }
  table <- boundByColumn(tables)
  if (all(is.na(table$cause))) table$cause <- NULL
  if (all(table$part == "hazard")) table$part <- NULL
  table
}

hasCalendarTerm <- function(design, type) {
  if (type == "season") !is.null(design[["season"]]) else any(c("Year", "year") %in% design[["clocks"]])
}

# A label that only some of the tables have is NA in the others.
boundByColumn <- function(tables) {
  last <- intersect(c("day", "Year", "mean", "lower", "upper", ".draw", "value"), names(tables[[1]]))
  columns <- c(setdiff(unlist(lapply(tables, names)), last), last)
  filled <- lapply(unname(tables), function(rows) replace(rows, setdiff(columns, names(rows)), NA)[columns])
  `rownames<-`(do.call(rbind, filled), NULL)
}

seasonFactors <- function(fit, design) {
  list(labels = data.frame(day = 1:365), draws = seasonDraws(fit, design$season, (1:365 - 0.5) / 365))
}

# Against the default curves, which are for the mean Year and an average year. A sex or group has rows of its own if a
# term crosses it with the calendar.
yearFactors <- function(fit, design, newdata) {
  newdata <- checkNewdata(newdata, nrow(fit$draws)) %||% data.frame(row.names = 1)
  isDated <- vapply(design[["madeOf"]], function(variables) any(c("Year", "year") %in% variables), TRUE)
  strata <- strataLabels(fit, strataOf(fit))
  strata <- strata[strata$sex %in% (design[["sexes"]] %||% strata$sex), , drop = FALSE]
  crossed <- setdiff(intersect(names(strata), unlist(design$madeOf[isDated])), names(newdata))
  strata <- takeRows(strata, which(!duplicated(distinctCodes(strata[crossed], nrow(strata)))))
  years <- if (is.null(newdata[["Year"]])) data.frame(Year = shownYears(design)) else data.frame(row.names = 1)
  rows <- expand.grid(year = seq_len(nrow(years)), new = seq_len(nrow(newdata)), stratum = seq_len(nrow(strata)))
  table <- list2DF(c(takeRows(strata[setdiff(names(strata), names(newdata))], rows$stratum),
                     takeRows(newdata, rows$new), takeRows(years, rows$year)))
  checkCells(as.double(nrow(table)) * nrow(fit$draws), "The predictions' draws", "Give `newdata` with fewer rows.")
  dated <- table
  if ("year" %in% design$clocks) dated$year <- floor(asKind(table$Year, numeric(), "Year", "newdata"))
  predictorAt <- function(rows) {
    given <- givesCovariates(fit, design, setdiff(names(newdata), names(strata)))
    yearly <- list(random = Filter(function(term) "year" %in% term$variables, design[["random"]]))
    slopeDraws(fit, design, centredCovariates(design, rows, given)) + effectDraws(fit, yearly, rows)
  }
  list(labels = table[union(c(crossed, names(newdata)), "Year")],
       draws = predictorAt(dated) - predictorAt(table[setdiff(names(table), c("Year", "year"))]))
}

# The middle of each watched year where only `year` is used, and otherwise 200 times across the study.
shownYears <- function(design) {
  years <- design$watchedYears
  if (!"Year" %in% design$clocks) return(years + 0.5)
  times <- design$window[1] + diff(design$window) * (1:200 - 0.5) / 200
  if ("year" %in% design$clocks) times[floor(times) %in% years] else times
}

# Those that a report shows.
calendarPlots <- function(fit) {
  designs <- unlist(lapply(modelsOf(fit), partsOf), recursive = FALSE)
  types <- Filter(function(type) any(vapply(designs, hasCalendarTerm, TRUE, type)), calendarTypes)
  lapply(types, plotCalendar, fit = fit)
}

plotCalendar <- function(fit, type, level = 0.95) {
  table <- predictCalendar(fit, type, NULL, level)
  table$.time <- table[[c(season = "day", time = "Year")[[type]]]]
  kinds <- table[setdiff(names(table), c("day", "Year", ".time", resultColumns))]
  kinds[] <- lapply(kinds, function(labels) replace(as.character(labels), is.na(labels), ""))
  if (!is.null(kinds[["sex"]])) kinds$sex <- ifelse(nzchar(kinds$sex), sexLabels[kinds$sex], "")
  kinds <- kinds[order(names(kinds) != "sex")]
  labels <- apply(cbind(as.matrix(kinds), ""), 1, function(row) toString(row[nzchar(row)]))
  curves <- data.frame(x = table$.time, table[c("mean", "lower", "upper")], series = inOrder(labels))
  ggplot2::ggplot(curves) + ggplot2::geom_hline(yintercept = 1, colour = "grey60", linewidth = 0.3) +
    bandLayers(curves) + (if (type == "season") monthScale()) + ggplot2::expand_limits(y = 0) +
    plotStyle(curves$series, legend = ncol(kinds) > 0) +
    ggplot2::labs(x = if (type == "time") "Year", y = "Factor on the hazard", caption = captionOf(paste0(
      bandCaption(level), ", against ", c(season = "the yearly mean", time = "the default curves")[[type]]
    )))
}

monthScale <- function() {
  firsts <- as.POSIXlt(sprintf("2001-%02d-01", 1:12), tz = "UTC")$yday + 1
  ggplot2::scale_x_continuous(breaks = firsts, labels = replace(month.abb, c(FALSE, TRUE), ""))
}

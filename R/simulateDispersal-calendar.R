# The calendar of a simulated study: a trend, a season and random years, which multiply the main hazard.

# NULL if the hazard does not follow the calendar. `season` is the factor on each day, with a mean of 1.
checkCalendar <- function(given) {
  trend <- if (is.function(given$trend)) given$trend else checkNumber(given$trend, name = "trend")
  yearSd <- checkNumber(given$yearSd, 0, name = "yearSd")
  checkArgument(given$season, is.null(given$season) || is.function(given$season),
                "a function of the day of the year, from 1 to 365", "season")
  if (identical(trend, 0) && yearSd == 0 && is.null(given$season)) return(NULL)
  season <- if (is.null(given$season)) rep(1, 365) else checkFactors(given$season, 1:365, "season")
  list(trend = trend, yearSd = yearSd, season = season / mean(season))
}

checkFactors <- function(f, x, name) {
  values <- valuesOf(f, x, name)
  if (!all(is.finite(values) & values >= 0) || all(values == 0)) {
    refuse(ticked(name), " must give factors on the hazard, finite, never below 0 and not all 0, from ", min(x), " to ",
           max(x), ".")
  }
  values
}

# Sets the calendar on a study that `opens` and `closes` at these dates, and draws its years' effects.
withDrawnYears <- function(design, opens, closes) {
  calendar <- design[["calendar"]]
  if (is.null(calendar)) return(design)
  years <- seq(floor(opens), max(ceiling(closes) - 1, floor(opens)))
  calendar <- c(calendar, list(opens = opens, closes = closes, years = years,
                               effects = stats::rnorm(length(years), 0, calendar$yearSd)))
  dates <- seq(opens, closes, length.out = 5000)
  if (is.function(calendar$trend)) checkFactors(calendar$trend, dates, "trend")
  calendar$worst <- max(trueYearFactors(calendar, dates - opens)) * max(calendar$season)
  replace(design, "calendar", list(calendar))
}

# The factor of the trend and the year, at times since the study opened.
trueYearFactors <- function(calendar, time) {
  dates <- pmin(calendar$opens + pmax(time, 0), calendar$closes)
  trend <- if (is.function(calendar$trend)) valuesOf(calendar$trend, dates, "trend") else
    exp(calendar$trend * (dates - (calendar$opens + calendar$closes) / 2))
  trend * exp(calendar$effects[findInterval(dates, calendar$years)])
}

# Deaths are drawn at the hazard of the calendar's `worst` day. This spares the right share of those on other days.
isSpared <- function(calendar, time) {
  season <- calendar$season[pmin(floor((calendar$opens + time) %% 1 * 365) + 1, 365)]
  stats::runif(length(time)) * calendar$worst > trueYearFactors(calendar, time) * season
}

isDated <- function(design) !is.null(design[["yearly"]]) || !is.null(design[["calendar"]])

trueCalendar <- function(calendar) {
  if (is.null(calendar)) return(NULL)
  c("beta[Year]" = if (is.numeric(calendar$trend) && calendar$trend != 0) calendar$trend,
    if (calendar$yearSd > 0) {
      c("sd[year]" = calendar$yearSd, stats::setNames(calendar$effects, paste0("effect[year,", calendar$years, "]")))
    })
}

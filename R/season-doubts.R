# Curves are for the average season. A real cohort meets the seasons in an order that its dates of birth set.

# The `shares` of the animals that were born in each step of the year, and the `years` in one unit of age.
birthSeasons <- function(calendar) {
  if (is.null(calendar[["origin"]])) return(NULL)
  step <- 1 + floor((calendar$origin / daysInUnit[["years"]]) %% 1 * seasonSteps)
  list(shares = tabulate(step, seasonSteps) / length(step), years = calendar$unit / daysInUnit[["years"]])
}

birthPulseDoubt <- function(fit, requests, who) {
  designs <- partsOf(fit)
  designs <- designs[partOfCause(names(designs)) == "hazard"]
  designs <- Filter(function(design) !is.null(design[["season"]][["births"]]), designs)
  if (length(designs) == 0) return(NULL)
  ratios <- vapply(requests, cohortOverAverage, 1, withDraws(fit, spacedDraws(fit, 100)), designs)
  far <- which(abs(ratios - 1) > 0.03)
  if (length(far) == 0) return(NULL)
  paste0("Curves and life expectancy are for the average season. For animals born when these were, life expectancy ",
         "differs by about ", listed(sprintf("%+.0f%% for %s", 100 * (ratios[far] - 1), who[far])), ", and young ",
         "ages' survival differs too. To describe such a cohort, fit model = \"spline\" without season().")
}

# The life expectancy of a cohort with those dates of birth, over that in the average season, at the mean hazards.
cohortOverAverage <- function(request, fit, designs) {
  births <- designs[[1]]$season$births
  start <- request$settings$startAge
  request$draws <- fit$draws
  span <- ageWhenDead(request, 0.99) - start
  # The seasons move the life expectancy of the long-lived by too little to matter.
  if (span * births$years > 60) return(1)
  count <- max(100, ceiling(span * births$years * seasonSteps))
  ages <- start + span * (0:count) / count
  stepsOf <- function(factors) {
    diff(colMeans(curveDraws(replace(request, "causeFactors", list(factors)), "cumulative", ages)))
  }
  average <- stepsOf(NULL)
  step <- 1 + outer(round((ages[-1] - span / count / 2) * births$years * seasonSteps), 1:seasonSteps - 1, `+`) %%
    seasonSteps
  extra <- Reduce(`+`, Map(function(design, part) {
    cause <- causeOfPart(part, fit$settings)$name %||% "other"
    own <- if (hasCauses(fit$settings)) stepsOf(as.double(allCauses(fit$settings) == cause)) else average
    own * matrix(colMeans(exp(seasonDraws(fit, design$season, design$season$cycle)))[step] - 1, count)
  }, designs, names(designs)))
  (0.5 + sum(exp(-apply(average + extra, 2, cumsum)) %*% births$shares)) / (0.5 + sum(exp(-cumsum(average))))
}

# Where the knots of a spline in age go, and what stands for its coefficients in a summary.

hasSplineOfDeath <- function(settings) settings$model == "spline"

leavesBySpline <- function(settings) identical(settings[["leaving"]], "spline")

isFlexible <- function(settings) !familyOf(settings$model)$isClosedForm

# For each sex and group, the knots of each spline that the settings ask for. NULL if there is none.
splineKnots <- function(study) {
  settings <- study$settings
  uses <- c("death", "leaving", "arrival")[c(settings$model, settings$leaving, settings$arrivals) == "spline"]
  if (length(uses) == 0) return(NULL)
  lives <- likelyAges(study$records, settings, study[["survey"]]$step)
  unlist(lapply(unname(split(lives, study$records$group)), function(group) {
    # To the core, animals with no sex are males.
    sexes <- if (settings$dispersingSex == "all") "all" else curveSexes[1:2]
    unlist(lapply(sexes, function(sex) {
      own <- group[group$sex %in% c(sex, NA), ]
      lapply(if (nrow(own) > 0) uses[uses == "death" | leavesHome(settings, sex)], function(use) {
        c(list(use = use, sex = min(match(sex, curveSexes), 2L), group = own$group[1]), knotsFor(use, own, settings))
      })
    }), recursive = FALSE)
  }), recursive = FALSE)
}

# Each record's likely ages at `entry` and `exit`. `width` is how well a loss is placed, and `step` that of sightings.
likelyAges <- function(records, settings, step = NULL) {
  older <- if (hasAgeBounds(records, settings)) {
    hasUnknownAge(records) * pmax(settings$startAge - metAges(records), 0) + likelyExcess(records, settings)
  } else {
    0
  }
  lost <- records$fate != "alive"
  width <- if (is.null(step)) lossIntervals(records, settings) else step * lost
  # Spread evenly over their intervals, in a way that the order of the records does not change.
  place <- (order(order(records$lastAge, width, lost, records$sex, records$group)) * 0.6180339887) %% 1
  data.frame(sex = records$sex, group = records$group, entry = records$firstAge + older, width, lost,
             exit = records$lastAge + older + place * width, end = records$lastAge + older + width,
             immigrant = records$immigrant, arrives = wasSeenArriving(records, settings) & !flagOf(records, "resumes"))
}

# The `ages` of a spline's knots, and the number of `events` between each and the next.
knotsFor <- function(use, lives, settings) {
  natives <- lives[!lives$immigrant, ]
  arrivals <- if (use == "arrival" || !hasOwnArrivals(settings)) lives$entry[lives$arrives]
  events <- switch(use, death = lives$exit[lives$lost], leaving = c(natives$exit[natives$lost], arrivals), arrivals)
  ages <- knotAges(events, if (use == "death") settings$startAge else settings$minDispersalAge,
                   switch(use, death = lives$end, leaving = c(natives$end, arrivals), arrivals), lives$width, settings,
                   c(death = 1, leaving = 0.6, arrival = 0.6)[[use]])
  list(ages = ages, events = eventsBetween(events, ages))
}

eventsBetween <- function(events, knots) {
  tabulate(findInterval(events, knots, left.open = TRUE), length(knots) - 1)
}

# Knots from an age to the oldest of some `ends`. They are evenly spaced in a mean of four scales: the share of the
# `events` that has passed, age, its root and its log. So they crowd where the data can show detail, and leave no long
# gap. `fineness` multiplies their number, which grows with the events.
knotAges <- function(events, from, ends, widths, settings, fineness) {
  span <- max(ends - from, settings$timeScale / 20)
  events <- pmin(events[events > from] - from, span) / span
  count <- min(max(round(fineness * 2.2 * length(events)^0.3), 5), round(36 * fineness))
  # Intervals hide any detail that is much shorter than they are.
  width <- if (mean(widths > 0) > 0.25) stats::median(widths[widths > 0]) else 0
  count <- max(min(count, ceiling(1.5 * span / width)), 4)
  ties <- rle(sort(events))
  # A heap of rounded ages must not draw the knots to itself.
  passed <- cumsum(pmin(ties$lengths, max(1, 0.1 * length(events) / count)))
  grid <- (0:1000 / 1000)^3
  ofEvents <- if (length(passed) == 0) grid else
    stats::approx(c(0, ties$values), c(0, passed) / max(passed), grid, rule = 2)$y
  # The log scale reaches down to where the first few events have passed.
  first <- max(grid[match(TRUE, ofEvents >= min(max(25 / length(events), 0.005), 0.05))], 1e-7, width / span / 2)
  scale <- 0.4 * ofEvents + 0.2 * grid + 0.15 * sqrt(grid) + 0.25 * log1p(grid / first) / log1p(1 / first)
  from + span * stats::approx(scale, grid, 0:count / count, rule = 2)$y
}

# The oldest age that a request's spline of death was fitted to, or Inf for any other hazard.
oldestKnot <- function(request) {
  for (knots in request$settings[["knots"]]) {
    if (knots$use == "death" && knots$sex == request$sex && knots$group == request$group) return(max(knots$ages))
  }
  max(request$settings[["knotAges"]] %||% Inf)
}

isSplineCoefficient <- function(names) grepl("^(spline|natalSpline|arrivalSpline)\\[", names)

isSplineParameter <- function(names) grepl("^(spline|natalSpline|arrivalSpline)(Level|Slope|Sd|\\[)", names)

# Draws of each spline's hazard at a few round ages, with columns named like `hazard[2,f]`. NULL without splines.
splineDraws <- function(fit) UseMethod("splineDraws")

#' @export
splineDraws.default <- function(fit) {
  if (is.null(fit[["settings"]][["knots"]])) return(NULL)
  profiles <- profilesOf(fit, where = "home")
  labels <- groupLabels(profiles$labels[1])
  if (ncol(fit$groups) > 0) labels <- paste0(labels, ",", groupLabels(fit$groups)[profiles$group])
  do.call(cbind, lapply(fit$settings$knots, function(knots) {
    k <- which(pmin(profiles$sex, 2) == knots$sex & profiles$group == knots$group)
    if (length(k) == 1) hazardAtRoundAges(profiles$requests[[k]], knots$use, knots$ages, labels[k])
  }))
}

hazardAtRoundAges <- function(request, use, knots, label) {
  request$move <- c(death = "natal", leaving = "natal", arrival = "arrival")[[use]]
  if (use != "death" && !hasMove(request)) return(NULL)
  ages <- stats::quantile(knots, if (use == "death") c(0.1, 0.3, 0.5, 0.7, 0.85) else c(0.25, 0.5, 0.75), names = FALSE)
  ages <- unique(signif(ages, ifelse(ages - knots[1] < 0.3 * ages, 3, 2)))
  ages <- ages[ages > max(knots[1], request$settings$startAge)]
  if (length(ages) == 0) return(NULL)
  draws <- if (use == "death") curveDraws(request, "mortality", ages) else
    curveDraws(request, "dispersal", ages) * exp(curveDraws(request, "cumulativeLeaving", ages))
  `colnames<-`(draws, paste0(sub("death", "hazard", use), "[", ages, ",", label, "]"))
}

# Says where a spline's life expectancy rests on the line that it follows past the oldest record.
beyondRecordsDoubt <- function(requests, who, age) {
  shares <- vapply(requests, function(request) {
    oldest <- max(oldestKnot(request), age)
    if (is.infinite(oldest) || !isDetermined(request)) return(0)
    request$draws <- request$draws[unique(round(seq(1, nrow(request$draws), length.out = 200))), , drop = FALSE]
    alive <- curveDraws(request, "survival", c(age, oldest))
    left <- curveDraws(request, "lifespan", c(age, oldest))
    sum(alive[, 2] / alive[, 1] * left[, 2], na.rm = TRUE) / sum(left[, 1])
  }, 1)
  far <- which(shares > 0.05)
  if (length(far) == 0) return(NULL)
  paste0("For ", listed(unique(who[far])), ", ", if (length(far) > 1) "up to ", round(100 * max(shares[far])),
         "% of life expectancy lies past the oldest record, where the spline is only continued in a straight line. ",
         "Report survival over the watched ages instead.")
}

# Flexible hazards have no shape to tell death from leaving by. `strata` has each request's records.
flexibleSplitDoubt <- function(requests, strata, who) {
  settings <- requests[[1]]$settings
  if (!isFlexible(settings) && !leavesBySpline(settings)) return(NULL)
  isVague <- unlist(Map(function(request, records) {
    old <- records[records$departed & records$exit > settings$minDispersalAge, ]
    unsure <- sum(old$weight[old$lastFate == "missing" & !old$immigrant])
    if (!hasMove(request) || unsure < 5) return(FALSE)
    telling <- sum(old$weight) - unsure
    # With none at all, the fit has said so already.
    telling > 0 && (telling < min(20, unsure / 2) || stats::sd(shareLeaving(request, max(old$exit))) > 0.1)
  }, requests, strata))
  if (!any(isVague)) return(NULL)
  paste0("With a flexible hazard, only immigrants and confirmed fates tell death from leaving, and ",
         listed(who[isVague]), " have too few at the ages of leaving. The split rests on the priors. Compare the ",
         "variants with sensitivity().")
}

# For each draw, the share of natives' losses from the minimum dispersal age to the oldest that are leavings.
shareLeaving <- function(request, oldest) {
  from <- max(request$settings$minDispersalAge, request$settings$startAge)
  hazards <- cumulativeHazards(atPlace(request, "home"), from + (oldest - from) * (0:30 / 30)^2)
  total <- t(hazards$dying + hazards$leaving)
  lost <- -diff(exp(-sweep(total, 2, total[1, ])))
  colSums(lost * diff(t(hazards$leaving)) / pmax(diff(total), 1e-300)) / colSums(lost)
}

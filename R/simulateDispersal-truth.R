# What a simulated study was made from, in the names that a fit uses.

dispersalTruth <- function(design) {
  ownValues <- lapply(sexes, function(sex) {
    values <- trueValues(design, sex)
    # A parameter with an index of its own, such as rate[1-2], takes its sex inside it.
    stats::setNames(values, sub("][", ",", paste0(names(values), "[", sex, "]"), fixed = TRUE))
  })
  isFree <- any(vapply(design$hazards, function(hazard) is.null(hazard[["parameters"]]), TRUE))
  truth <- list(parameters = c(unlist(ownValues), probFemale = design$probFemale, trueSlopes(design),
                               trueCauses(design), trueCalendar(design[["calendar"]])),
                hazard = if (isFree) "a function of age" else hazardName(design$settings),
                lifeExpectancy = vapply(sexes, trueExpectancy, 1, design))
  if (length(design$causes) > 0) {
    truth$lifeExpectancyWithout <- vapply(names(design$causes), function(name) {
      vapply(sexes, summedExpectancy, 1, design, setdiff(names(design$causes), name))
    }, c(f = 1, m = 1))
  }
  truth
}

trueValues <- function(design, sex) {
  hasYoung <- length(design$causes) > 0 && is.finite(design$settings$minDispersalAge)
  c(design$hazards[[sex]][["parameters"]], found = design$found[[sex]],
    if (leavesHome(design$settings, sex)) {
      c(trueGamma(design, "natal"), trueGamma(design, "secondary"),
        unlist(design[c("confirmed", "flagDeath", "flagLeave", "flagDeathImmigrant")]), trueGamma(design, "arrival"),
        stayers = if (design$stayers > 0) design$stayers,
        outsideRisk = if (design$outsideRisk != 1) design$outsideRisk)
    },
    deathAtBirth = if (any(design$deathAtBirth > 0)) design$deathAtBirth[[sex]],
    foundYoung = if (hasYoung) (design[["foundYoung"]] %||% design$found)[[sex]])
}

trueGamma <- function(design, move) {
  gamma <- design[[move]][["gamma"]]
  if (!is.null(gamma)) stats::setNames(gamma, paste0(move, c("Shape", "Rate")))
}

trueExpectancy <- function(sex, design) {
  if (length(design$causes) + design$deathAtBirth[[sex]] > 0 || isTabulated(design$hazards[[sex]]) ||
        isTabulated(design$natal)) {
    return(summedExpectancy(sex, design, names(design$causes)))
  }
  leaving <- if (design$outsideRisk != 1) {
    c(trueGamma(design, "natal"), stayers = if (design$stayers > 0) design$stayers)
  }
  curveDraws(trueRequest(design, sex, leaving), "expectancy", 0)[1]
}

# A sex's cumulative hazard at home, from its main hazard and some `causes`.
wholeCumulative <- function(design, sex, ages, causes = names(design$causes)) {
  tables <- Filter(length, lapply(design$causes[causes], function(cause) cause$tables[[sex]]))
  Reduce(`+`, lapply(tables, tableCumulative, ages), throughBaseline("cumulative", design, sex, ages))
}

# Life expectancy at birth, summed over fine steps of age: the years at home, and those of each leaver once away.
summedExpectancy <- function(sex, design, causes) {
  ages <- fineAges()
  cumulative <- wholeCumulative(design, sex, ages, causes)
  last <- match(TRUE, is.na(cumulative) | cumulative * min(1, design$outsideRisk) > 30)
  if (is.na(last)) return(Inf)
  ages <- ages[seq_len(last)]
  cumulative <- pmin(cumulative[seq_len(last)], 1e6, na.rm = TRUE)
  middle <- function(values) (values[-1] + values[-last]) / 2
  alive <- exp(-cumulative)
  staying <- rep(1, last)
  away <- numeric(last)
  if (design$outsideRisk != 1 && leavesHome(design$settings, sex)) {
    staying <- design$stayers + (1 - design$stayers) * yetToMove(design$natal, ages, design$settings$minDispersalAge)
    lasts <- exp(-design$outsideRisk * diff(cumulative))
    lived <- diff(ages) * (1 + lasts) / 2
    for (k in rev(seq_along(lived))) away[k] <- lived[k] + lasts[k] * away[k + 1]
  }
  (1 - design$deathAtBirth[[sex]]) * sum(middle(alive * staying) * diff(ages) - middle(alive * away) * diff(staying))
}

yetToMove <- function(move, ages, youngest) {
  if (isTabulated(move)) return(exp(-tableCumulative(move$table, ages)))
  stats::pgamma(ages - youngest, move$gamma[1], move$gamma[2], lower.tail = FALSE)
}

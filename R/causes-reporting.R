# How deaths come to be reported decides how they are divided among causes. Here a fit says which of those rates it took
# from the data and which it assumed, and gives the variants that test them.

# For each named cause, its `kind` of rate: "shared" with "other", "fixed" or "estimated". `missing` counts the missing
# animals that it may have killed, and `tracked` the tracked animals that died while it could strike them.
reportingRates <- function(fit) {
  records <- fit$records
  isMissing <- records$fate == "missing" & !flagOf(records, "tracked")
  isTracked <- records$fate == "dead" & flagOf(records, "tracked")
  ages <- agesAtDeath(records, fit$settings, fit[["survey"]]$step)
  do.call(rbind, lapply(fit$settings$causes, function(cause) {
    mayStrike <- records$sex %in% c(NA, "all", sexes[cause$sexes]) &
      ages$oldest >= cause$from & ages$youngest <= cause$to
    rate <- cause[["reported"]]
    data.frame(name = cause$name, kind = if (is.null(rate)) "shared" else if (is.na(rate)) "estimated" else "fixed",
               rate = rate %||% NA_real_, missing = sum(mayStrike & isMissing), tracked = sum(mayStrike & isTracked))
  }))
}

reportedName <- function(causes) sprintf("reported[%s]", causes)

# Whether the data inform each estimated rate: by tracked animals, of which a few say little.
isRateInformed <- function(fit, rates) {
  width <- fit$widthOverPrior[match(reportedName(rates$name), colnames(fit$draws))]
  rates$kind == "estimated" & rates$tracked >= 10 & !(width > 0.7) %in% TRUE
}

# Whether a prior spreads over much of the range from 0 to 1.
isVagueChance <- function(prior) {
  chances <- (1:500 - 0.5) / 500
  density <- match.fun(c(Beta = "dbeta", Normal = "dnorm", LogNormal = "dlnorm", Gamma = "dgamma")[[prior$family]])
  weights <- density(chances, prior$first, prior$second)
  isTRUE(stats::cov.wt(cbind(chances), weights / max(sum(weights), 1e-300) + 1e-300, method = "ML")$cov > 0.18^2)
}

reportingDoubts <- function(fit) {
  if (!hasCauses(fit$settings)) return(NULL)
  rates <- reportingRates(fit)
  if (all(rates$missing == 0)) return(NULL)
  if (all(rates$kind == "shared")) {
    missing <- sum(fit$records$fate == "missing" & !flagOf(fit$records, "tracked"))
    return(paste0(
      "No cause has `reported`, so the ", number(missing), " missing animals are assumed to die of the same causes as ",
      "those that were found. A cause that is reported more often than others, as hunting is, then comes out too ",
      "high. Give `reported` in causeOfDeath(), and see how much it matters with sensitivity()."
    ))
  }
  vague <- which(rates$kind == "estimated" & rates$missing > 0 & !isRateInformed(fit, rates))
  vague <- vague[vapply(fit$settings$priors[reportedName(rates$name[vague])], isVagueChance, TRUE)]
  if (length(vague) == 0) return(NULL)
  paste0("How often deaths of ", listed(quoted(rates$name[vague])), " are reported is left to a vague prior, and ",
         if (any(fit$records[["tracked"]])) "too few tracked animals died of it" else "no animal is tracked",
         ". Only tracked animals tell a rare cause from one that is seldom reported, so its hazard and its deaths ",
         "rest on the priors. Mark such animals as `tracked`, or give `reported` a value or a prior that you can ",
         "defend.")
}

# For print() and a report: the causes, and where each reporting rate came from.
causeLines <- function(fit) {
  tracked <- sum(flagOf(fit$records, "tracked"))
  c(if (tracked > 0) paste0(counted(tracked, "record is", "records are"), " tracked, so that no ending was missed."),
    if (hasCauses(fit$settings)) c(paste0("Causes of death: ", listed(c(causePhrases(fit), "other"), Inf), "."),
                                   reportingSentences(fit)))
}

causePhrases <- function(fit) {
  vapply(fit$settings$causes, function(cause) {
    scope <- trimws(scopePhrase(sexes[cause$sexes], c(cause$from, cause$to)))
    paste0(cause$name, if (nzchar(scope)) paste0(" (", scope, ")"))
  }, "")
}

reportingSentences <- function(fit) {
  rates <- reportingRates(fit)
  informed <- isRateInformed(fit, rates)
  hasUnidentified <- "identified" %in% fit$parameters$name
  unidentified <- if (hasUnidentified) "that all causes are as easily identified"
  if (all(rates$missing == 0)) {
    return(c("No death went unrecorded, so nothing rests on reporting rates.", sprintf("Assumed: %s.", unidentified)))
  }
  fixed <- rates[rates$kind == "fixed", ]
  shared <- rates$name[rates$kind == "shared"]
  guessed <- rates$name[rates$kind == "estimated" & !informed]
  assumed <- c(
    ifelse(fixed$rate == 1, sprintf("that deaths of %s are always reported", fixed$name),
           sprintf("that %.3g%% of deaths of %s are reported", 100 * fixed$rate, fixed$name)),
    if (length(shared) > 0) paste("that deaths of", listed(shared, Inf), "are reported as often as other deaths"),
    sprintf("the prior %s for the reporting of %s, which the data hardly inform",
            vapply(fit$settings$priors[reportedName(guessed)], format, ""), guessed),
    unidentified
  )
  known <- c("the hazard of reported deaths of each cause", "how often other deaths are reported",
             sprintf("how often deaths of %s are (by %s tracked deaths of all causes)", rates$name[informed],
                     number(rates$tracked[informed])))
  c(paste0("From the data: ", paste(known, collapse = "; "), "."),
    if (length(assumed) > 0) paste0("Assumed: ", paste(assumed, collapse = "; "), "."))
}

causeMethods <- function(fit) {
  if (!hasCauses(fit$settings)) return(causeLines(fit))
  c(paste("That hazard was for deaths of other causes than those named here, each of which had a constant hazard",
          "of its own, apart from any formula. Unidentified and unseen deaths were summed over the causes."),
    causeLines(fit))
}

shownDeaths <- function(fit) {
  table <- deathsTable(fit, 0.95, 400)
  counts <- c("recorded", "lower", "upper")
  table[counts] <- lapply(table[counts], function(x) as.integer(round(x)))
  table[table$mean > 0, ]
}

causesSection <- function(fit) {
  if (!hasCauses(fit$settings)) return(NULL)
  list(escapeMarkdown(paste(reportingSentences(fit), collapse = " ")),
       "Deaths among the fitted animals: those recorded, and the estimated total with its 95% interval.",
       shownDeaths(fit), plot(fit, "causes"), plot(fit, "incidence"))
}

# What a fit's likelihood explains beside fates, so that only like fits are ranked.
reportedOutcomes <- function(fit) {
  causes <- if (hasCauses(fit$settings)) plainCode(allCauses(fit$settings))[1 + causeCodes(fit$records, fit$settings)]
  Filter(length, list(tracked = fit$records[["tracked"]], causes = causes))
}

# For sensitivity(): each assumed rate, higher and lower.
reportingVariants <- function(fit) {
  if (!hasCauses(fit$settings)) return(NULL)
  rates <- reportingRates(fit)
  unlist(lapply(which(rates$missing > 0 & !isRateInformed(fit, rates)), function(k) {
    others <- switch(rates$kind[k],
                     fixed = c(if (rates$rate[k] > 0) rates$rate[k] / 2 else 0.1, min(2 * rates$rate[k], 1)),
                     shared = c(sharedRate(fit) / 2, 1),
                     estimated = stats::quantile(fit$draws[, reportedName(rates$name[k])], c(0.1, 0.9), names = FALSE))
    others <- setdiff(signif(others, 2), c(0, NaN, rates$rate[k]))
    stats::setNames(lapply(others, function(rate) {
      causes <- causesOf(fit)
      causes[[k]]$reported <- rate
      list(causes = causes)
    }), sprintf("%s reported %g", rates$name[k], others))
  }), recursive = FALSE)
}

sharedRate <- function(fit) {
  names <- fit$parameters$name
  mean(fit$draws[, names == c(intersect(c("found", "foundMarked", "foundYoung"), names), "")[1]])
}

# For sensitivity(): each sex's and group's estimated deaths of each named cause, on which the rates bear most.
deathsColumns <- function(fit) {
  if (!hasCauses(fit$settings)) return(NULL)
  table <- deathsTable(fit, 0.95, 100)
  causes <- namedCauses(fit$settings)
  stats::setNames(lapply(causes, function(cause) round(table$mean[table$cause == cause])),
                  sprintf("deaths[%s]", causes))
}

isDeathsColumn <- function(names) startsWith(names, "deaths[")

# Answers that a hazard's data do not hold. ?fitWarnings gives the rules.

# `trace` has, for each independent part of the fit, its `groups` and each draw's mode and log prior.
dispersalDoubts <- function(fit, trace) {
  rows <- spacedDraws(fit, 1000)
  profiles <- profilesOf(withDraws(fit, rows))
  who <- stratumNames(fit, profiles)
  sample <- residualSample(fit, 5000, 60)
  strata <- Map(stratumRecords, list(sample), profiles$sex, profiles$group)
  lives <- do.call(cbind, lapply(profiles$requests, curveDraws, "expectancy", fit$settings$startAge, isRough = TRUE))
  endless <- colSums(is.infinite(lives)) > 0
  outliving <- !endless & unlist(Map(outlivesStudy, profiles$requests, strata))
  results <- cbind(log(lives), fit$draws[rows, slopeColumns(fit), drop = FALSE])
  colnames(results)[seq_along(who)] <- paste("the life expectancy of", who)
  groupOfResult <- c(profiles$group, rep(profiles$group[1], length(fit$covariates$names)))
  reliable <- c(!endless & !outliving, rep(TRUE, length(fit$covariates$names)))
  own <- lapply(trace, function(part) results[, reliable & groupOfResult %in% part$groups, drop = FALSE])
  led <- unlist(Map(function(draws, part) colnames(draws)[ledByPriors(draws, part$logPrior[rows])], own, trace))
  list(
    unwatchedDoubt(strata, who, fit$settings),
    growthDoubt(fit), unsettledDoubt(fit), ageingDoubt(fit, trace),
    vagueLeavingDoubt(who[vapply(profiles$requests, leavingIsVague, TRUE)]),
    flexibleSplitDoubt(profiles$requests, strata, who), birthPulseDoubt(fit, profiles$requests, who),
    beyondRecordsDoubt(profiles$requests[!outliving], who[!outliving], fit$settings$startAge),
    if (any(endless)) endlessSurvival(who[endless]),
    priorDoubt(sprintf("the life expectancy of %s", who[outliving]), paste(
      "Many outlive the oldest animal that was watched, so report survival over the watched ages instead."
    )),
    priorDoubt(led, remedies(simplifications(fit), ownPriors)),
    Map(function(draws, part) {
      modeDoubt(colnames(draws)[splitByModes(draws, part$modes[rows])], likelyModeCause(fit, part))
    }, own, trace),
    misfitDoubt(who[unlist(Map(misfitsGrossly, list(sample), strata, profiles$sex, profiles$group))],
                fit$settings)
  )
}

ownPriors <- "give priors that you can defend"

# A stray young animal or two do not make a study of the young.
unwatchedDoubt <- function(strata, who, settings) {
  watchedFrom <- vapply(strata, function(records) {
    if (nrow(records) == 0) settings$startAge else sort(records$entry)[min(3, ceiling(nrow(records) / 20))]
  }, 1)
  late <- watchedFrom - settings$startAge > 0.03 * settings$timeScale
  if (!any(late)) return(NULL)
  age <- format(signif(max(watchedFrom), 3))
  paste0("Hardly any ", listed(sub("^all ", "", who[late]), last = "or"), " were watched between `startAge` = ",
         format(settings$startAge), " and age ", age, ", so the hazard there is extrapolated, and so is everything ",
         "that counts from `startAge`. Use ", updateCall(paste("startAge =", age)), ".")
}

# A constant hazard with no leaving is the same at every age, so nothing rests on the ages.
restsOnGrowth <- function(fit) {
  settings <- fit$settings
  ageless <- hazardOf(settings)$isAgeless == 1 && is.infinite(settings$minDispersalAge) && !hasCauses(settings)
  arrived <- wasSeenArriving(fit$records, settings)
  !ageless & usesAgeBounds(settings) & boundsOf(fit$records, "ageBelow") +
    boundsOf(fit$records, "ageAbove") > settings$timeScale / 2 & !arrived
}

growthDoubt <- function(fit) {
  if (is.null(fit$records[["ageAbove"]]) || mean(restsOnGrowth(fit)) <= 0.5) return(NULL)
  paste0("Most ages are unknown (", round(100 * mean(restsOnGrowth(fit))), "%), so the answer rests on the population ",
         "having a stable age distribution with `growthRate` = ", format(fit$settings$growthRate),
         ". See how much with sensitivity().")
}

# A prior that keeps the Gompertz slope above 0 finds ageing in animals that have none.
ageingDoubt <- function(fit, trace) {
  settings <- fit$settings
  family <- familyOf(settings$model)
  onlyRises <- family$canFall && family$plateau == "" && settings$shape == "simple" &&
    !isTRUE(settings[["negativeSenescence"]])
  if (!onlyRises || nrow(fit$draws) < 200) return(NULL)
  raised <- unlist(lapply(trace, function(part) {
    slopes <- fit$draws[, fit$parameters$name == family$ageing & fit$parameters$group %in% part$groups, drop = FALSE]
    colnames(slopes)[which(stats::cov(scale(slopes), part$logPrior) > 1)]
  }))
  if (length(raised) == 0) return(NULL)
  paste0("The data show less ageing than the fit does: the prior, which keeps the slope above 0, raises ",
         listed(ticked(raised)), ". ", tryingAdvice(c("negativeSenescence = TRUE", "model = \"EX\"")))
}

unsettledDoubt <- function(fit) {
  if (isTRUE(fit$compression$error <= 0.01)) return(NULL)
  paste0("The sums over unknown ages did not settle: the log likelihood may be off by ",
         format(signif(fit$compression$error, 2)),
         ". In some draws very old animals stay common. ",
         remedies("bound the ages", if (fit$settings$shape == "simple") paste("use", updateCall("shape = \"Makeham\"")),
                  "raise `growthRate`"))
}

leavingIsVague <- function(request) {
  settings <- request$settings
  if (!hasMove(request) || leavesBySpline(settings)) return(FALSE)
  if (!hasStayers(settings) && !hasOwnArrivals(settings)) return(FALSE)
  since <- c(0, settings$timeScale * 10^seq(-3, 3, length.out = 120))
  notLeft <- exp(-curveDraws(request, "cumulativeLeaving", settings$minDispersalAge + since))
  leaving <- -diff(t(notLeft))
  meanAge <- settings$minDispersalAge + colSums(leaving * midpoints(since)) / colSums(leaving)
  isTRUE(stats::sd(log(meanAge)) > 0.2 || stats::sd(notLeft[, length(since)]) > 0.2)
}

vagueLeavingDoubt <- function(who) {
  if (length(who) == 0) return(NULL)
  paste0("The data say little about the leaving of ", listed(who), " once `stayers` or `arrivals` relaxes it, so the ",
         "split between death and leaving rests partly on the priors. Compare the variants with sensitivity().")
}

outlivesStudy <- function(request, records) {
  nrow(records) > 0 && isTRUE(mean(curveDraws(request, "survival", max(records$exit))) > 0.2)
}

endlessSurvival <- function(who) {
  paste0("In some draws the survival of ", listed(who), " never reaches 0, so there is no life expectancy. Report ",
         "survival at given ages, or use ", updateCall("shape = \"Makeham\""), ".")
}

likelyModeCause <- function(fit, part) {
  differing <- fit$parameters$name[splitByModes(fit$draws, part$modes) & fit$parameters$group %in% part$groups]
  if (any(grepl("^(natal|secondary)", differing))) {
    return("The likely cause is that too few confirmed fates and arrivals tell death from leaving.")
  }
  if (mean(is.na(fit$records$sex[fit$records$group %in% part$groups])) > 0.02) {
    return(paste("The likely cause is the unsexed animals, which either sex could own.",
                 remedies(if (is.null(fit$settings[["probFemale"]])) "fix `probFemale`",
                          "set `startAge` past the age of sexing")))
  }
  termsTradeOff(list(fit))
}

termsTradeOff <- function(fits) {
  paste("The likely cause is that the model's terms can stand in for each other.",
        remedies(unique(unlist(lapply(fits, simplifications))), ownPriors))
}

# For a sex that disperses, a smaller gap may be a fault of the assumptions about leaving, and not of the hazard.
misfitsGrossly <- function(sample, records, sex, group, tolerance = 0.04) UseMethod("misfitsGrossly", sample$fit)

#' @export
misfitsGrossly.default <- function(sample, records, sex, group, tolerance = 0.04) {
  settings <- sample$fit$settings
  disperses <- leavesHome(settings, curveSexes[sex])
  if (disperses) records <- takeRows(records, which(!records$immigrant))
  published <- settings$likelihood == "published"
  if (any(nrow(records) == 0, nrow(sample$fit$draws) < 30, disperses & published)) return(FALSE)
  # In few classes, heaps of rounded ages even out, and only the hazard's broad shape is judged.
  counts <- countDepartures(records, lifeRequest(sample$fit, sex, group), classes = 6)
  if (length(counts$observed) < 3) return(FALSE)
  present <- presenceByClass(counts)
  max(abs(present$observed - present$expected)) > (if (any(disperses, published)) 0.1 else tolerance) &&
    comparisonP(counts) < 0.001
}

misfitDoubt <- function(who, settings) {
  if (length(who) == 0) return(NULL)
  paste("The hazard cannot follow the ages at which", listed(who), "were lost.",
        if (hasSplineOfDeath(settings)) "checkFit() says why." else tryingAdvice(otherHazards(settings)))
}

# Where only the young go unsexed, having no sex says that an animal is young, which the likelihood does not use.
immatureDoubt <- function(fit) {
  records <- fit$records
  if (is.null(records[["ageAbove"]]) || !anyNA(records$sex)) return(NULL)
  unknown <- hasUnknownAge(records)
  unsexed <- is.na(records$sex)
  young <- records$lastAge[unsexed & !unknown]
  sexed <- records$lastAge[!unsexed & !unknown]
  if (sum(unsexed & unknown) < max(10, 0.03 * sum(unknown)) || min(length(young), length(sexed)) < 10) return(NULL)
  if (stats::median(young) >= stats::quantile(sexed, 0.1)) return(NULL)
  paste0("Among animals of known age only the young are unsexed, yet ", number(sum(unsexed & unknown)), " unsexed ",
         "animals count as of any age. That can bias the sexes' difference. Give bounds for the ages of the immature, ",
         "and the least age of the rest.")
}

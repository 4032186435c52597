# What the first sightings of unmarked natives say of their ages. Two things decide those, and no recapture measures
# either: how many of the young born in the study stay unmarked, and how hard the first survey looked.

# The `share` that stays unmarked, beside that of earlier cohorts, and the `shift` on the logit of the first survey's
# chance. Each is left at its default unless the counts reject that. NULL if no age rests on them.
measuredUnmarked <- function(fit) {
  if (!isSighted(fit) || sum(restsOnGrowth(fit)) < 20) return(NULL)
  strata <- unmarkedStrata(fit)
  if (length(strata) == 0) return(NULL)
  deviance <- function(share, shift) sum(vapply(strata, firstSightingDeviance, 1, share, shift))
  free <- c(share = any(fit$records$markedAtBirth), shift = TRUE)
  best <- function(free) {
    values <- function(x) replace(c(share = 1, shift = 0), which(free), x)
    if (!any(free)) return(list(values = values(0), deviance = deviance(1, 0)))
    found <- stats::optim(c(0.7, 0)[free], function(x) do.call(deviance, as.list(values(x))), method = "L-BFGS-B",
                          lower = c(0.005, -6)[free], upper = c(1, 6)[free], control = list(factr = 1e10))
    list(values = values(found$par), deviance = found$value)
  }
  full <- best(free)
  # Births and deaths differ between years, so the counts scatter more than by chance.
  spare <- length(strata) * (sum(fit$survey$surveyed) - 1) - sum(free)
  scatter <- if (spare >= 2) max(1, full$deviance / spare) else 1
  needed <- vapply(1:2, function(k) free[k] && best(replace(free, k, FALSE))$deviance - full$deviance > 6 * scatter, TRUE)
  as.list(if (all(needed == free)) full$values else best(needed)$values)
}

# For each sex and group: its first sightings on each occasion, the chances of a sighting, and occasions by cohorts of
# the animals present that are old enough to be seen.
unmarkedStrata <- function(fit) {
  fit <- withDraws(fit, spacedDraws(fit, 30))
  records <- fit$records
  survey <- fit$survey
  profiles <- profilesOf(fit, where = "home")
  recapture <- recaptureDraws(fit)
  occasions <- seq_along(survey$times)
  births <- seq(1 - min(ceiling(3 * fit$settings$timeScale / survey$step), 500), length(occasions) - 1)
  age <- outer(occasions, births, `-`)
  youngest <- max(1, ceiling(fit$settings$startAge / survey$step - 1e-9))
  either <- mayBeEither(records, fit$settings)
  Filter(length, lapply(seq_along(profiles$sex), function(k) {
    sex <- curveSexes[profiles$sex[k]]
    weight <- (records$group == profiles$group[k] & !records$immigrant & !records$markedAtBirth) *
      ifelse(is.na(records$sex), 0.5, records$sex == sex)
    if (sum(weight) < 10 || any(weight > 0 & either & leavesHome(fit$settings, sex))) return(NULL)
    hazards <- cumulativeHazards(profiles$requests[[k]], (youngest:max(age, youngest)) * survey$step)
    present <- c(0, exp(-colMeans(hazards$dying + hazards$leaving)))[pmax(age - youngest + 2, 1)]
    own <- (recapture$labels[["sex"]] %||% sex) == sex
    chances <- tapply(colMeans(recapture$draws)[own], recapture$labels$time[own], mean, na.rm = TRUE)
    list(counts = sumsBy(weight, records$entry, length(occasions)), age = age, marked = births %in% markingSpan(records),
         chances = replace(numeric(length(occasions)), survey$surveyed, c(chances[1], chances)),
         present = present * exp(pmin(fit$settings$growthRate * survey$step * births[col(age)], 200)) * (age > 0))
  }))
}

# The occasions from the first birth that was marked to the last.
markingSpan <- function(records) {
  born <- records$minBirth[records$markedAtBirth]
  if (length(born) > 0) min(born):max(born)
}

firstSightingDeviance <- function(stratum, share, shift) {
  chances <- stratum$chances
  first <- match(TRUE, chances > 0)
  chances[first] <- stats::plogis(stats::qlogis(chances[first]) + shift)
  missed <- c(0, cumsum(log1p(-pmin(chances, 1 - 1e-9))))
  occasion <- row(stratum$age)
  unseen <- exp(pmin(missed[occasion] - missed[pmax(occasion - stratum$age, 0) + 1], 0))
  expected <- chances * as.vector((stratum$present * unseen) %*% ifelse(stratum$marked, share, 1)) + 1e-12
  seen <- stratum$counts > 0
  2 * sum((stratum$counts * log(stratum$counts / sum(stratum$counts) * sum(expected) / expected))[seen])
}

# Whether the user's model lets the chance of a sighting differ between surveys.
variesWithTime <- function(survey) {
  length(survey$names) > 1 || any(c("time", "Time") %in% all.vars(recaptureFormula(survey)))
}

# The study with what a fit of it measured, or NULL if what it had will do.
withUnmarked <- function(study, measured) {
  if (is.null(measured)) return(NULL)
  survey <- study$survey
  shift <- if (variesWithTime(survey)) measured$shift else 0
  if (abs(min(survey[["unmarked"]], 1) / measured$share - 1) < 0.1 && abs((survey[["firstShift"]] %||% 0) - shift) < 0.1) {
    return(NULL)
  }
  study$survey$unmarked <- ifelse(seq_along(survey$times) %in% markingSpan(study$records), measured$share, 1)
  study$survey$firstShift <- shift
  study
}

unmarkedSentences <- function(survey) {
  share <- min(survey[["unmarked"]], 1)
  shift <- survey[["firstShift"]] %||% 0
  c(if (share < 1) paste0("By the counts of first sightings, ", round(100 * share), "% of the young born in the study ",
                          "stayed unmarked."),
    if (shift != 0) paste0("By those counts, the odds of a sighting on the first survey were ",
                           format(signif(exp(shift), 2)), " times those that the model of recapture gives."))
}

firstSurveyDoubt <- function(fit, measured) {
  if (is.null(measured) || variesWithTime(fit$survey) || abs(measured$shift) < 1 || mean(restsOnGrowth(fit)) < 0.2) {
    return(NULL)
  }
  paste0("The first survey found far ", if (measured$shift < 0) "fewer" else "more", " unmarked animals than a ",
         "constant chance of a sighting allows, and the ages of the unmarked rest on that chance. Use recapture = ~ time.")
}

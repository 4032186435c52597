# What the first sightings of unmarked animals say of their ages. Two things decide those, and no recapture measures
# either: how many of the young born in the study stay unmarked, and how hard the first survey looked.

# The `share` that stays unmarked, beside that of earlier cohorts, and the `shift` on the logit of the first survey's
# chance. Each is left at its default unless the counts reject that. NULL if no age rests on them.
measuredUnmarked <- function(fit) UseMethod("measuredUnmarked")

#' @export
measuredUnmarked.default <- function(fit) NULL

#' @export
measuredUnmarked.sightingsFit <- function(fit) {
  if (sum(restsOnFirstSighting(fit)) < 20) return(NULL)
  strata <- unmarkedStrata(fit)
  if (length(strata) == 0) return(NULL)
  deviance <- function(share, shift) sum(vapply(strata, firstSightingDeviance, 1, share, shift))
  hasNatives <- vapply(strata, function(stratum) any(stratum$natives > 0), TRUE)
  free <- c(share = any(fit$records$markedAtBirth) && any(hasNatives), shift = TRUE)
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
  gain <- function(k) if (free[k]) best(replace(free, k, FALSE))$deviance - full$deviance else 0
  needed <- vapply(1:2, gain, 1) > 6 * scatter
  as.list(if (all(needed == free)) full$values else best(needed)$values)
}

# Whether each animal's likelihood weighs its age, its origin or its arrival by the chance of having been missed.
restsOnFirstSighting <- function(fit) {
  restsOnGrowth(fit) | wasSeenArriving(fit$records, fit$settings) | mayBeEither(fit$records, fit$settings)
}

# For the natives and the immigrants of each sex and group, or both together where they cannot be told apart: the
# first sightings on each occasion, the chances of a sighting, and occasions by cohorts of those present. An immigrant's
# cohort is the occasion before its arrival.
unmarkedStrata <- function(fit) {
  fit <- withDraws(fit, spacedDraws(fit, 30))
  records <- fit$records
  survey <- fit$survey
  profiles <- profilesOf(fit, where = "home")
  recapture <- recaptureDraws(fit)
  occasions <- seq_along(survey$times)
  births <- seq(1 - min(ceiling(3 * fit$settings$timeScale / survey$step), 500), length(occasions) - 1)
  age <- outer(occasions, births, `-`)
  sizes <- exp(pmin(fit$settings$growthRate * survey$step * births, 200))
  byCohort <- function(curve) c(0, curve)[pmax(age, 0) + 1] * sizes[col(age)]
  either <- mayBeEither(records, fit$settings)
  strata <- lapply(seq_along(profiles$sex), function(k) {
    sex <- curveSexes[profiles$sex[k]]
    weight <- (records$group == profiles$group[k] & !records$markedAtBirth) *
      ifelse(is.na(records$sex), 0.5, records$sex == sex)
    present <- presenceByOrigin(fit, profiles$requests[[k]], profiles$sex[k], profiles$group[k], max(age))
    present <- lapply(present, byCohort)
    own <- (recapture$labels[["sex"]] %||% sex) == sex
    chances <- tapply(colMeans(recapture$draws)[own], recapture$labels$time[own], mean, na.rm = TRUE)
    stratum <- function(weight, natives, immigrants) {
      if (sum(weight) < 10 || sum(natives, immigrants) == 0) return(NULL)
      list(counts = sumsBy(weight, records$entry, length(occasions)), age = age, natives = natives,
           immigrants = immigrants, marked = births %in% markingSpan(records),
           chances = replace(numeric(length(occasions)), survey$surveyed, c(chances[1], chances)))
    }
    if (any(weight > 0 & either) && any(present$immigrants > 0)) {
      return(list(stratum(weight, present$natives, present$immigrants)))
    }
    list(stratum(weight * !records$immigrant, present$natives, 0),
         stratum(weight * records$immigrant, 0, present$immigrants))
  })
  Filter(length, unlist(strata, recursive = FALSE))
}

# For each native born: the `natives` that can be seen at each age from 1 occasion on, and as many `immigrants` as
# leave, on each occasion from their arrival on.
presenceByOrigin <- function(fit, request, sex, group, oldest) {
  settings <- fit$settings
  ages <- pmax(0:(2 * oldest) * fit$survey$step, settings$startAge)
  meanHazards <- function(request) {
    lapply(cumulativeHazards(request, ages), function(sums) colMeans(sums) - mean(sums[, 1]))
  }
  home <- meanHazards(request)
  natives <- exp(-home$dying - home$leaving)[1 + seq_len(oldest)] *
    (seq_len(oldest) * fit$survey$step >= settings$startAge * (1 - 1e-9))
  if (!leavesHome(settings, curveSexes[sex])) return(list(natives = natives, immigrants = numeric(oldest)))
  away <- meanHazards(lossRequests(fit, sex, group)$away)
  lost <- pmin(away$dying + away$leaving, 1e6)[-1]
  arrived <- -diff(exp(-home$leaving)) * exp(-home$dying[-1] - settings$growthRate * (ages[-1] - fit$survey$step))
  list(natives = natives, immigrants = vapply(seq_len(oldest) - 1, function(stay) {
    sum(arrived[seq_len(oldest)] * exp(lost[seq_len(oldest)] - lost[seq_len(oldest) + stay]))
  }, 1))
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
  present <- stratum$natives * ifelse(stratum$marked, share, 1)[col(occasion)] + stratum$immigrants
  expected <- chances * rowSums(matrix(present * unseen, nrow(occasion))) + 1e-12
  seen <- stratum$counts > 0
  2 * sum((stratum$counts * log(stratum$counts / sum(stratum$counts) * sum(expected) / expected))[seen])
}

# Whether the user's model lets the chance of a sighting differ between surveys.
variesWithTime <- function(survey) {
  length(survey$names) > 1 || any(c("time", "Time") %in% all.vars(recaptureFormula(survey)))
}

# The study with what a fit of it measured, or NULL if what it had is within `tolerance` on the log scale.
withUnmarked <- function(study, measured, tolerance) {
  if (is.null(measured)) return(NULL)
  survey <- study$survey
  shift <- if (variesWithTime(survey)) measured$shift else 0
  gaps <- c(log(min(survey[["unmarked"]], 1) / measured$share), (survey[["firstShift"]] %||% 0) - shift)
  if (all(abs(gaps) < tolerance)) return(NULL)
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
  if (is.null(measured) || variesWithTime(fit$survey) || abs(measured$shift) < 1) return(NULL)
  if (mean(restsOnFirstSighting(fit)) < 0.1) return(NULL)
  paste0("The first survey found far ", if (measured$shift < 0) "fewer" else "more", " unmarked animals than a ",
         "constant chance of a sighting allows, and the ages of the unmarked rest on that chance. Use ",
         "recapture = ~ time.")
}

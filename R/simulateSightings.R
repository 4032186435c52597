#' Simulate sighting histories with dispersal
#'
#' Animals are born on the occasions, live and move as in [simulateDispersal()], and are seen with a given chance while
#' they are present. Births go back a whole lifespan before the study. The result holds those that were marked at birth
#' during the study, and any other that was seen at least once.
#'
#' @param n The number of births in the study area during the study.
#' @param occasions The number of occasions, one unit of age apart, or their evenly spaced times.
#' @param recapture The chance of a sighting: one value, or one for each occasion, with 0 for no survey. Deaths are
#'   reported until the last occasion, so zeros at the end give the `reportedUntil` of [asSightings()].
#' @param markedAtBirth The share of the young that are marked at birth. Those marked before the study have a known
#'   birth, and enter at their first sighting.
#' @param unknownAge The share of the other animals whose birth is unknown.
#' @param found,foundMarked The chances that a death is reported, for the rest and for those marked at birth in the
#'   study.
#' @param confirmed The chance that a leaving is confirmed.
#' @param unsexed The chance that a marked young which is never seen again was not sexed.
#' @param growthRate The rate at which births in the study area rise over time.
#' @param recaptureSlopes Named slopes on the logit of recapture, for covariates that `beta` names, or for `male`.
#' @param changing,yearly As in [simulateDispersal()], but drawn again on each occasion. Both tables go by `year`.
#' @param originUnknown Whether nobody can tell if an animal that was not marked at birth is a native or an immigrant.
#' @param trend,season,yearSd As in [simulateDispersal()], with the times of the `occasions` as decimal years.
#' @inheritParams simulateDispersal
#' @return Sighting histories, as from [asSightings()]. The attribute `truth` is as in [simulateDispersal()]: its `ages`
#'   are those that [ages()] estimates, and `present` says who was still there on the last occasion.
#' @examples
#' birds <- simulateSightings(400, occasions = 2001:2012, seed = 1)
#' head(birds)
#' @export
simulateSightings <- function(n = 1000, occasions = 15, recapture = 0.5, markedAtBirth = 0.5, unknownAge = 0.5,
                              female = c(-1.4, 0.65, 0.07, -3.8, 0.2), male = c(-1.2, 0.7, 0.16, -3.5, 0.23),
                              natal = c(10, 3), minDispersalAge = 1.75, found = 0.05, foundMarked = found, unsexed = 0,
                              dispersingSex = c("m", "f", "both"), probFemale = 0.5, immigration = 1, confirmed = 0,
                              secondary = NULL, model = c("GO", "EX", "WE", "LO"),
                              shape = c("bathtub", "Makeham", "simple"), beta = NULL, outsideRisk = 1, stayers = 0,
                              arrivals = NULL, growthRate = 0, recaptureSlopes = NULL, seed = NULL, effects = NULL,
                              changing = NULL, yearly = NULL, originUnknown = FALSE, deathAtBirth = 0, betaBelow = Inf,
                              trend = 0, season = NULL, yearSd = 0, causes = NULL, foundYoung = NULL, identified = 1,
                              tracked = 0) {
  design <- lifeDesign(as.list(environment()))
  design <- c(design, surveyDesign(occasions, recapture, recaptureSlopes, design$variables), list(
    originUnknown = checkFlag(originUnknown),
    marked = checkNumber(markedAtBirth, 0, 1), flagDeath = 0, flagLeave = 0, flagDeathImmigrant = 0,
    foundMarked = chancesBySex(foundMarked, "foundMarked")
  ))
  design$studyLength <- length(design$times) - 1
  withSeed(seed, {
    design <- withDrawnYears(withDrawnEffects(design, length(design$times)), min(design$times), max(design$times))
    sightLives(cohortLives(design), design)
  })
}

surveyDesign <- function(occasions, recapture, slopes, covariates) {
  times <- if (length(occasions) == 1) seq_len(checkCount(occasions, 2, 2000)) else occasions
  ok <- is.numeric(times) && isTRUE(all(is.finite(times), times[2] > times[1]))
  checkArgument(occasions, ok && all(abs(diff(times, differences = 2)) < 1e-9),
                "a number of occasions, or evenly spaced times", "occasions")
  ok <- is.numeric(recapture) &&
    isTRUE(all(length(recapture) %in% c(1, length(times)), recapture >= 0, recapture <= 1, any(recapture > 0)))
  checkArgument(recapture, ok, "one chance, or one for each occasion", "recapture")
  checkArgument(slopes, is.null(slopes) ||
                  (is.numeric(slopes) && length(names(slopes)) > 0 && all(names(slopes) %in% c("male", covariates))),
                "numbers named `male` or after the covariates in `beta`", "recaptureSlopes")
  list(times = times, step = times[2] - times[1], recapture = rep_len(recapture, length(times)),
       recaptureSlopes = slopes)
}

# Lives with the occasion on which each was `born`. The outside population does not grow.
cohortLives <- function(design) {
  count <- length(design$times)
  cohorts <- seq(1 - ceiling(longestLife(design) / design$step), count)
  sizes <- exp(design$growthRate * design$step * (cohorts - count))
  births <- design$n * c(sum(sizes) / sum(sizes[cohorts >= 1]), length(cohorts) / count)
  checkCells(sum(births * c(1, design$immigration)) * count, "The histories",
             "Use a smaller `n`, or fewer `occasions`.")
  natives <- nativeLives(design, round(births[1]))
  immigrants <- immigrantLives(design, births[2])
  lives <- rbind(natives, immigrants)
  lives$born <- c(sample(cohorts, nrow(natives), TRUE, sizes), sample(cohorts, nrow(immigrants), TRUE))
  endOf <- function(lives) lives$born + pmin(lives$dies, lives$leaves) / design$step
  lives <- cbind(lives, censored = (count - lives$born) * design$step)[endOf(lives) > 1 | lives$born == 1, ]
  born <- (lives$born - 1) * design$step
  lived <- liveThroughChanges(lives, design, pmax(lives$firstAge, -born), born, design$step)
  lived$lives$ends <- endOf(lived$lives)
  lived
}

sightLives <- function(lived, design) {
  lives <- lived$lives
  happens <- function(chance) stats::runif(nrow(lives)) < chance
  count <- length(design$times)
  traits <- cbind(lives$sex == "m",
                  lives$covariates)[, match(names(design$recaptureSlopes), c("male", design$variables)), drop = FALSE]
  chance <- stats::plogis(outer(as.vector(traits %*% as.double(design$recaptureSlopes)),
                                stats::qlogis(design$recapture), `+`))
  seen <- stats::runif(length(chance)) < chance & col(chance) > lives$born + lives$firstAge / design$step &
    col(chance) < lives$ends
  tagged <- !lives$immigrant & happens(design$marked)
  marked <- tagged & lives$born >= 1
  unknown <- !tagged & happens(design$unknownAge)
  gone <- lives$ends < count
  left <- gone & lives$leaves < lives$dies
  endings <- endingsOf(lives, design, left, ifelse(marked, design$foundMarked[lives$sex], design$found[lives$sex]))
  reported <- gone & happens(endings$confirmed)
  ever <- rowSums(seen) > 0
  time <- function(occasion) design$times[1] + (occasion - 1) * design$step
  marks <- matrix(charToRaw("01")[1 + t(seen)], count)
  marks[design$recapture == 0, ] <- charToRaw(".")
  table <- data.frame(
    id = "", sex = replace(lives$sex, !ever & happens(design$unsexed), NA), immigrant = lives$immigrant,
    minBirth = ifelse(unknown, -Inf, time(lives$born)), maxBirth = ifelse(unknown, Inf, time(lives$born)),
    markedAtBirth = marked,
    ch = chOf(marks), fate = ifelse(reported, ifelse(left, "dispersed", "dead"), "missing"),
    fateTime = ifelse(reported, time(floor(lives$ends)), NA),
    occasions = paste(sprintf("%.15g", range(design$times)), collapse = " to ")
  )
  if (design$originUnknown) table <- withUnknownOrigins(table, !tagged)
  table <- withSimulatedCovariates(withSimulatedCauses(table, endings, design), lives, design)
  kept <- which(marked | ever)
  if (length(kept) == 0) refuse("No animal was marked or seen. Raise `n` or `recapture`.")
  ages <- data.frame(firstAge = ifelse(marked, 0, max.col(seen, "first") - lives$born),
                     lastAge = pmin(lives$ends, count) - lives$born) * design$step
  structure(replace(takeRows(table, kept), "id", list(as.character(seq_along(kept)))), occasions = design$times,
            episodes = sightedEpisodes(lived, design, kept),
            truth = c(sightingsTruth(design, marked[kept]),
                      list(dispersed = left[kept], present = !gone[kept], ages = takeRows(ages, kept)),
                      if (length(design$causes) > 0) list(cause = replace(endings$cause, left | !gone, NA)[kept])))
}

# An animal's own values go on to the last occasion, since where they end would tell when it died.
sightedEpisodes <- function(lived, design, kept) {
  if (is.null(c(design$changing, design$yearly))) return(NULL)
  count <- length(design$times)
  values <- normalColumns(count * length(kept), names(design$changing))
  own <- lived$own[lived$own$row %in% kept, ]
  occasion <- pmin(floor(lived$lives$born[own$row] + own$fromAge / design$step + 1e-9), count)
  values[(match(own$row, kept) - 1) * count + occasion, ] <- as.matrix(own[names(design$changing)])
  Filter(length, list(
    own = if (!is.null(design$changing)) data.frame(id = as.character(rep(seq_along(kept), each = count)),
                                                    year = design$times, values),
    yearly = if (!is.null(design$yearly)) data.frame(year = design$times, design$years)
  ))
}

sightingsTruth <- function(design, marked) {
  if (all(marked)) design$found <- design$foundMarked
  truth <- dispersalTruth(design)
  slopes <- design$recaptureSlopes
  chances <- unique(design$recapture[design$recapture > 0])
  truth$parameters <- c(
    truth$parameters, stats::setNames(design$foundMarked, paste0("foundMarked[", sexes, "]")),
    recapture = if (length(chances) == 1 && is.null(slopes)) chances,
    stats::setNames(as.double(slopes), sprintf("beta[recapture,%s]", sub("^male$", "sexm", names(slopes))))
  )
  truth
}

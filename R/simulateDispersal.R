#' Simulate life histories with dispersal
#'
#' Follows the design of Barthold et al. (2016), whose values are the defaults. Natives get an age at death and, in
#' the dispersing sex, an age at leaving, and are last seen at whichever comes first. A second population of the same
#' size supplies the immigrants: those of its animals that live to leave it.
#'
#' @param n The number of births in the study area.
#' @param female,male Each sex's hazard parameters, in the order of the fit's draws. A Gompertz slope may be below 0.
#'   Or a function of age that gives the hazard, of any shape.
#' @param natal,secondary The shape and rate of the gamma ages at natal and secondary dispersal, past
#'   `minDispersalAge`. By default immigrants never leave. `natal` may instead be a function of age that gives the
#'   hazard of leaving, or a data frame with the `share`, `shape` and `rate` of each of several waves. Any share left
#'   over stays.
#' @param found,confirmed The chances that a death, and a leaving, is confirmed. `found` may differ by sex, as in
#'   `c(f = 0.1, m = 0.05)`.
#' @param unsexed The chance that an animal that dies before age 1 was never sexed.
#' @param probFemale The female share at birth.
#' @param immigration Births in the outside population for each birth in the study area.
#' @param flagDeath,flagLeave,flagDeathImmigrant The chances that an expert flags a missing native that died, a
#'   missing native that left, and a missing immigrant that died. An immigrant that left is always flagged.
#' @param beta Named log hazard ratios. Each name becomes a standard normal covariate; the hazard parameters hold
#'   where all are 0. Or a list of such slopes for each part that [formulas] names, as in `list(b1 = c(rank = 0.3))`.
#' @param censusInterval If above 0, each animal is checked this often from its first detection, and `lastAge` is the
#'   last check at which it was present. With several values, each animal has one of them as its `departWithin`.
#'   It cannot be combined with a `studyLength`.
#' @param studyLength If finite, births are spread evenly over a study this long and as long again before it. That
#'   gives late entry and censoring, and leaves out animals that were gone before the study began.
#' @param outsideRisk Multiplies the hazard of death of an animal once it has left its birthplace.
#' @param seed A whole number that fixes the result and leaves R's generator as it was.
#' @param stayers The share of the dispersing sex that never leaves.
#' @param arrivals The shape and rate of a gamma age at arrival, past `minDispersalAge`. By default immigrants arrive at
#'   the age at which they left. Their number is the same either way. It may take the other forms of `natal`.
#' @param unknownAge,ageError Of the immigrants and the animals that were there before the study, the share whose age is
#'   unknown, and how far the stated age of the rest may be from the true one.
#' @param growthRate The rate at which births rise over time. It needs a `studyLength`. With any of these last three,
#'   births go back a whole lifespan, so that ages at the start of the study follow the stable distribution.
#' @param effects Random effects on the log hazard, as in `list(pride = c(levels = 40, sd = 0.7))`.
#' @param changing,yearly Named log hazard ratios of standard normal covariates that change: each animal's own, drawn
#'   again after each unit of age from its entry; and one for all in each year from 2001, which needs a `studyLength`
#'   and adds a `birthDate`. The result's attribute `episodes` holds their tables.
#' @param standing The animals that are there when a study of some `studyLength` begins. `"natives"`: only those.
#'   Otherwise also the immigrants that arrived before, with the column `"arrivedEarlier"`, or with `"originUnknown"`
#'   for all of them alike. Arrivals are then twice `immigration` for each native that leaves.
#' @param model,shape The hazard that `female` and `male` give the parameters of, as in [fitDispersal()]. With
#'   [ageClasses()] they are each class's rate.
#' @param deathAtBirth The share that dies at exactly age 0. It may differ by sex.
#' @param betaBelow The slopes of `beta` on the hazard act only below this age, as in `~ density:I(Age < 1)`.
#' @param trend,season,yearSd How the hazard follows the calendar, with ages in years. `trend` is the slope of its log
#'   in a year, about the middle of the study, or a function of the decimal year that gives a factor. `season` is a
#'   function of the day, from 1 to 365, whose factor is scaled to a mean of 1. `yearSd` is the standard deviation of
#'   each year's effect on the log. They need a `studyLength`, which begins in 2001, and add a `birthDate`. They act
#'   from an animal's entry on.
#' @param causes Named causes of death, whose hazards add to that of `female` and `male`, the cause `other`. Each is a
#'   rate, or a list of its `rate` and any of the `sex` and the two `ages` within which it acts and the chance that
#'   such a death is `reported`. A rate may differ by sex, and may be a function of age. `beta` may give a cause slopes
#'   by its name; other covariates and the calendar act on `other` alone. It adds the column `cause`.
#' @param foundYoung Takes the place of `found` for deaths up to `minDispersalAge`.
#' @param identified The chance that a confirmed death has its cause named.
#' @param tracked The share of animals whose ending is always confirmed, as with a collar. It adds the column `tracked`,
#'   which a fit reads with `columns = c(tracked = "tracked")`.
#' @inheritParams fitDispersal
#' @return A data frame of life histories. Its attribute `truth` is a list: `parameters`, named as a fit's draws are;
#'   the `hazard`'s name; `lifeExpectancy` at birth for each sex, leavers included; `dispersed`, whether each
#'   animal really left; and, where ages are uncertain, the true `ages`. With `causes` it has each animal's true
#'   `cause`, which is `NA` if it did not die in the study, and `lifeExpectancyWithout` each cause. Life expectancy
#'   holds where covariates are 0 and the calendar's factor is 1.
#' @examples
#' animals <- simulateDispersal(500, seed = 1)
#' table(animals$sex, animals$fate, useNA = "ifany")
#' attr(animals, "truth")$parameters
#'
#' # A hump in mortality at maturity, two waves of leaving, and trophy hunting.
#' hunted <- simulateDispersal(
#'   500, male = function(age) 0.6 * exp(-age) + 0.3 * exp(-(age - 3)^2) + 0.02 * exp(0.25 * age),
#'   natal = data.frame(share = c(0.6, 0.4), shape = c(6, 40), rate = c(8, 10)),
#'   causes = list(hunted = list(rate = 0.15, sex = "m", ages = c(4, Inf), reported = 1), snared = 0.04),
#'   tracked = 0.2, seed = 1
#' )
#' table(recorded = hunted$cause, true = attr(hunted, "truth")$cause, useNA = "ifany")
#' @export
simulateDispersal <- function(n = 2000, female = c(-1.4, 0.65, 0.07, -3.8, 0.2), male = c(-1.2, 0.7, 0.16, -3.5, 0.23),
                              natal = c(10, 3), minDispersalAge = 1.75, found = 0.05, unsexed = 0.3,
                              dispersingSex = c("m", "f", "both"), probFemale = 0.5, immigration = 1, confirmed = 0,
                              secondary = NULL, flagDeath = 0, flagLeave = 0, flagDeathImmigrant = 0,
                              model = c("GO", "EX", "WE", "LO"), shape = c("bathtub", "Makeham", "simple"),
                              beta = NULL, censusInterval = 0, studyLength = Inf, outsideRisk = 1, seed = NULL,
                              stayers = 0, arrivals = NULL, unknownAge = 0, ageError = 0, growthRate = 0,
                              effects = NULL, changing = NULL, yearly = NULL,
                              standing = c("natives", "arrivedEarlier", "originUnknown"), deathAtBirth = 0,
                              betaBelow = Inf, trend = 0, season = NULL, yearSd = 0, causes = NULL, foundYoung = NULL,
                              identified = 1, tracked = 0) {
  design <- lifeDesign(as.list(environment()))
  chances <- mget(c("flagDeath", "flagLeave", "flagDeathImmigrant"))
  design <- c(design, Map(checkNumber, chances, 0, 1, name = names(chances)), list(
    censusInterval = if (length(censusInterval) > 1) vapply(censusInterval, checkPositive, 1, "censusInterval") else
      checkNumber(censusInterval, 0),
    studyLength = checkNumber(studyLength, 0, infinite = TRUE), ageError = checkNumber(ageError, 0),
    standing = checkChoice(standing)
  ))
  checkStudyLength(design, isTimed = growthRate != 0 || isDated(design) || design$standing != "natives")
  isStable <- is.finite(studyLength) && any(c(unknownAge, ageError, growthRate) != 0, design$standing != "natives")
  design$before <- if (isStable) longestLife(design) else studyLength
  withSeed(seed, {
    design <- withDrawnYears(withDrawnEffects(design, ceiling(design$studyLength)), 2001, 2001 + design$studyLength)
    natives <- nativeLives(design, if (isStable) round(n * (design$before + studyLength) / (2 * studyLength)) else
                             design$n)
    lives <- watchDuringStudy(rbind(natives, immigrantLives(design)), design)
    if (design$standing != "natives") lives <- withEarlierImmigrants(lives, design)
    lived <- liveThroughChanges(lives, design, lives$firstAge, design$studyLength - lives$censored)
    observed <- observeLives(lived$lives, design)
    if (any(observed$records$lastAge > 1e12)) refuse("Under this hazard some animals never die. Give a `studyLength`.")
    truth <- c(dispersalTruth(design), list(dispersed = observed$left))
    if (length(design$causes) > 0) truth$cause <- observed$cause
    if (unknownAge + ageError > 0) truth$ages <- observed$records[c("firstAge", "lastAge")]
    records <- if (unknownAge + ageError > 0) withUncertainAges(observed$records, design) else observed$records
    structure(withSimulatedEpisodes(records, lived, design, records$firstAge - lives$firstAge), truth = truth)
  })
}

checkStudyLength <- function(design, isTimed) {
  if (any(design$censusInterval > 0) && is.finite(design$studyLength)) {
    refuse("`censusInterval` and `studyLength` cannot be simulated together. Set one of them.")
  }
  if (isTimed && is.infinite(design$studyLength)) {
    refuse("`standing`, `growthRate`, `yearly`, `trend`, `season` and `yearSd` need a `studyLength`. Give one.")
  }
}

# The arguments that say how animals live, checked.
lifeDesign <- function(given) {
  choice <- function(name) checkChoice(given[[name]], eval(formals(simulateDispersal)[[name]]), name)
  settings <- c(hazardSettings(given$model, choice("shape"), 0), list(
    dispersingSex = choice("dispersingSex"),
    timeScale = 10, startAge = 0, negativeSenescence = TRUE,
    minDispersalAge = checkNumber(given$minDispersalAge, 0, infinite = TRUE, name = "minDispersalAge")
  ))
  chances <- given[c("confirmed", "unsexed", "probFemale", "stayers", "unknownAge")]
  c(Map(checkNumber, chances, 0, 1, name = names(chances)), list(
    found = chancesBySex(given$found, "found"),
    settings = settings,
    n = checkCount(given$n, 1, limits$records, "n"),
    immigration = checkNumber(given$immigration, 0, 100, name = "immigration"),
    hazards = list(f = checkHazard(given$female, settings, "female"), m = checkHazard(given$male, settings, "male")),
    natal = checkMove(given$natal, settings$minDispersalAge, "natal"),
    secondary = if (!is.null(given$secondary)) list(gamma = checkGamma(given$secondary, "secondary")),
    outsideRisk = checkPositive(given$outsideRisk, "outsideRisk"),
    arrival = if (!is.null(given$arrivals) && !identical(given$arrivals, "natal")) {
      checkMove(given$arrivals, settings$minDispersalAge, "arrivals")
    },
    growthRate = checkNumber(given$growthRate, -10, 10, name = "growthRate"), calendar = checkCalendar(given)
  ), causeTruths(given), covariateTruths(given, settings))
}

# An age that hardly any animal reaches, even among those that covariates or the outside favour.
longestLife <- function(design) {
  cumulative <- 10 * exp(2 * sqrt(sum(c(unlist(design$slopes), design$changing, design$yearly, design$spreads)^2))) /
    min(1, design$outsideRisk)
  longest <- max(vapply(sexes, throughBaseline, 1, result = "ages", design = design, values = cumulative))
  if (longest > 1e6) refuse("Under this hazard some animals never die, so ages have no stable distribution.")
  longest
}

# Times between two ends, with a density that grows at this rate.
growingTimes <- function(n, from, to, rate) {
  if (rate == 0) return(stats::runif(n, from, to))
  from + log1p(stats::runif(n) * expm1(rate * (to - from))) / rate
}

withUncertainAges <- function(records, design) {
  guessed <- records$firstAge > 0
  unknown <- guessed & stats::runif(nrow(records)) < design$unknownAge
  error <- guessed * design$ageError
  guess <- records$firstAge + stats::runif(nrow(records), -error, error)
  stated <- ifelse(unknown, 0, pmax(guess, 0))
  records$lastAge <- records$lastAge - records$firstAge + stated
  records$firstAge <- stated
  cbind(records, ageBelow = ifelse(unknown, 0, pmin(error, stated)),
        ageAbove = ifelse(unknown, Inf, guess + error - stated))
}

bySex <- function(x) if (length(x) == 1) list(x, x) else as.list(x[sexes])

chancesBySex <- function(x, name) stats::setNames(vapply(bySex(x), checkNumber, 1, 0, 1, name = name), sexes)

observeLives <- function(lives, design) {
  happens <- function(chance) stats::runif(nrow(lives)) < chance
  lastAge <- pmin(lives$dies, lives$leaves, lives$censored)
  left <- lives$leaves == lastAge
  endings <- endingsOf(lives, design, left, design$found[lives$sex])
  fate <- ifelse(left, ifelse(happens(endings$confirmed), "dispersed", "missing"),
                 ifelse(happens(endings$confirmed), "dead", "missing"))
  fate[lives$censored == lastAge] <- "alive"
  mayLeave <- lives$sex %in% dispersingSexes(design$settings) & lastAge > design$settings$minDispersalAge
  flagged <- happens(ifelse(lives$immigrant, ifelse(left, 1, design$flagDeathImmigrant),
                            ifelse(left, design$flagLeave, design$flagDeath)))
  lives$sex[happens(design$unsexed) & lastAge < 1 & lives$dies == lastAge & !lives$immigrant] <- NA
  interval <- design$censusInterval
  if (length(interval) > 1) interval <- sample(interval, nrow(lives), TRUE)
  if (any(interval > 0)) lastAge <- lives$firstAge + floor((lastAge - lives$firstAge) / interval) * interval
  records <- data.frame(id = as.character(seq_along(fate)), sex = lives$sex, firstAge = lives$firstAge, lastAge,
                        fate = unname(fate),
                        immigrant = lives$immigrant, likelyDispersed = flagged & mayLeave & fate == "missing")
  if (length(design$censusInterval) > 1) records$departWithin <- interval
  if (design$standing == "arrivedEarlier") records$arrivedEarlier <- lives$standing & lives$immigrant
  if (design$standing == "originUnknown") records <- withUnknownOrigins(records, lives$standing)
  list(records = withSimulatedCovariates(withSimulatedCauses(records, endings, design), lives, design), left = left,
       cause = replace(endings$cause, left | fate == "alive", NA))
}

withUnknownOrigins <- function(records, unknown) {
  replace(records, c("immigrant", "originUnknown"), list(records$immigrant & !unknown, unknown))
}

#' Simulate life histories with dispersal
#'
#' Follows the design of Barthold et al. (2016), whose values are the defaults. Natives get an age at death and, in
#' the dispersing sex, an age at leaving, and are last seen at whichever comes first. A second population of the same
#' size supplies the immigrants: those of its animals that live to leave it.
#'
#' @param n The number of births in the study area.
#' @param female,male Each sex's hazard parameters, in the order of the fit's draws. A Gompertz slope may be below 0.
#' @param natal,secondary The shape and rate of the gamma ages at natal and secondary dispersal, past
#'   `minDispersalAge`. By default immigrants never leave.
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
#'   the age at which they left. Their number is the same either way.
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
#' @inheritParams fitDispersal
#' @return A data frame of life histories. Its attribute `truth` is a list: `parameters`, named as a fit's draws are;
#'   the `hazard`'s name; `lifeExpectancy` at birth for each sex, leavers included; `dispersed`, whether each
#'   animal really left; and, where ages are uncertain, the true `ages`.
#' @examples
#' animals <- simulateDispersal(500, seed = 1)
#' table(animals$sex, animals$fate, useNA = "ifany")
#' attr(animals, "truth")$parameters
#' @export
simulateDispersal <- function(n = 2000, female = c(-1.4, 0.65, 0.07, -3.8, 0.2), male = c(-1.2, 0.7, 0.16, -3.5, 0.23),
                              natal = c(10, 3), minDispersalAge = 1.75, found = 0.05, unsexed = 0.3,
                              dispersingSex = c("m", "f", "both"), probFemale = 0.5, immigration = 1, confirmed = 0,
                              secondary = NULL, flagDeath = 0, flagLeave = 0, flagDeathImmigrant = 0,
                              model = c("GO", "EX", "WE", "LO"), shape = c("bathtub", "Makeham", "simple"),
                              beta = NULL, censusInterval = 0, studyLength = Inf, outsideRisk = 1, seed = NULL,
                              stayers = 0, arrivals = NULL, unknownAge = 0, ageError = 0, growthRate = 0,
                              effects = NULL, changing = NULL, yearly = NULL,
                              standing = c("natives", "arrivedEarlier", "originUnknown")) {
  design <- lifeDesign(as.list(environment()))
  chances <- mget(c("flagDeath", "flagLeave", "flagDeathImmigrant"))
  design <- c(design, Map(checkNumber, chances, 0, 1, name = names(chances)), list(
    censusInterval = if (length(censusInterval) > 1) vapply(censusInterval, checkPositive, 1, "censusInterval") else
      checkNumber(censusInterval, 0),
    studyLength = checkNumber(studyLength, 0, infinite = TRUE), ageError = checkNumber(ageError, 0),
    standing = checkChoice(standing)
  ))
  checkStudyLength(design, isTimed = growthRate != 0 || !is.null(yearly) || design$standing != "natives")
  isStable <- is.finite(studyLength) && any(c(unknownAge, ageError, growthRate) != 0, design$standing != "natives")
  design$before <- if (isStable) longestLife(design) else studyLength
  withSeed(seed, {
    design <- withDrawnEffects(design, ceiling(design$studyLength))
    natives <- nativeLives(design, if (isStable) round(n * (design$before + studyLength) / (2 * studyLength)) else
                             design$n)
    lives <- watchDuringStudy(rbind(natives, immigrantLives(design)), design)
    if (design$standing != "natives") lives <- withEarlierImmigrants(lives, design)
    lived <- liveThroughChanges(lives, design, lives$firstAge, design$studyLength - lives$censored)
    observed <- observeLives(lived$lives, design)
    if (any(observed$records$lastAge > 1e12)) refuse("Under this hazard some animals never die. Give a `studyLength`.")
    truth <- c(dispersalTruth(design), list(dispersed = observed$left))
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
    refuse("`standing`, `growthRate` and `yearly` need a `studyLength`. Give one.")
  }
}

# The arguments that say how animals live, checked.
lifeDesign <- function(given) {
  choices <- c("model", "shape", "dispersingSex")
  settings <- c(Map(checkChoice, given[choices], lapply(formals(simulateDispersal)[choices], eval), choices), list(
    timeScale = 10, startAge = 0, negativeSenescence = TRUE,
    minDispersalAge = checkNumber(given$minDispersalAge, 0, infinite = TRUE, name = "minDispersalAge")
  ))
  chances <- given[c("confirmed", "unsexed", "probFemale", "stayers", "unknownAge")]
  c(Map(checkNumber, chances, 0, 1, name = names(chances)), list(
    found = stats::setNames(vapply(bySex(given$found), checkNumber, 1, 0, 1, name = "found"), sexes),
    settings = settings,
    n = checkCount(given$n, 1, limits$records, "n"),
    immigration = checkNumber(given$immigration, 0, 100, name = "immigration"),
    hazards = list(f = checkHazard(given$female, settings, "female"), m = checkHazard(given$male, settings, "male")),
    natal = checkGamma(given$natal, "natal"),
    secondary = if (!is.null(given$secondary)) checkGamma(given$secondary, "secondary"),
    outsideRisk = checkPositive(given$outsideRisk, "outsideRisk"),
    arrival = if (!is.null(given$arrivals) &&
                    !identical(given$arrivals, "natal")) checkGamma(given$arrivals, "arrivals"),
    growthRate = checkNumber(given$growthRate, -10, 10, name = "growthRate")
  ), covariateTruths(given, settings))
}

# An age that hardly any animal reaches, even among those that covariates or the outside favour.
longestLife <- function(design) {
  cumulative <- 10 * exp(2 * sqrt(sum(c(unlist(design$slopes), design$changing, design$yearly, design$spreads)^2))) /
    min(1, design$outsideRisk)
  longest <- max(vapply(sexes, function(sex) {
    callCore("life.ages", c(trueRequest(design, sex), values = cumulative))
  }, 1))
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

checkHazard <- function(theta, settings, name) {
  hazard <- hazardOf(settings)
  if (!is.null(names(theta)) && is.numeric(theta)) theta <- theta[hazard$parameters]
  ok <- is.numeric(theta) && length(theta) == length(hazard$parameters) && all(is.finite(theta)) &&
    all(theta[hazard$positive == 1] > 0)
  checkArgument(theta, ok, paste0("the values of ", listed(hazard$parameters, Inf), " for this hazard",
                                  if (any(hazard$positive == 1)) {
                                    paste(", with", listed(hazard$parameters[hazard$positive == 1]), "above 0")
                                  }), name)
  stats::setNames(as.double(theta), hazard$parameters)
}

checkGamma <- function(x, name = deparse(substitute(x))) {
  if (setequal(names(x), c("shape", "rate"))) x <- x[c("shape", "rate")]
  ok <- is.numeric(x) && length(x) == 2 && all(is.finite(x) & x > 0)
  unname(checkArgument(x, ok, "a shape and a rate, both above 0", name))
}

# The lifeRequest() of one draw: a sex's true hazard, and any `others` of its parameters.
trueRequest <- function(design, sex, others = NULL) {
  values <- c(stats::setNames(design$hazards[[sex]], hazardOf(design$settings)$parameters), others)
  observation <- list(censusInterval = 0, likelihood = "exact", expert = "ignore", secondary = "none",
                      priorPreset = "weak", priors = list())
  truth <- list(settings = c(design$settings, design["outsideRisk"], observation), draws = t(values),
                parameters = list(name = names(values), sex = 0, group = numeric(length(values))), covariates = NULL)
  lifeRequest(truth, match(sex, sexes), 1)
}

# Each animal's sex, covariates, and ages at natal dispersal and death.
births <- function(n, design, entryTime = numeric(n)) {
  sex <- as.character(ifelse(stats::runif(n) < design$probFemale, "f", "m"))
  lives <- data.frame(sex, drawCovariates(n, design, entryTime))
  cumulative <- stats::rexp(n) / riskOf(lives, design)
  lives$leaves <- design$settings$minDispersalAge +
    stats::rgamma(n, design$natal[1], design$natal[2]) * exp(shiftOf("dispersal", lives, design))
  lives$leaves[!sex %in% dispersingSexes(design$settings)] <- Inf
  if (design$stayers > 0) {
    lives$leaves[stats::runif(n) < stats::plogis(stats::qlogis(design$stayers) + shiftOf("stayers", lives, design))] <-
      Inf
  }
  away <- which(is.finite(lives$leaves))
  if (design$outsideRisk != 1) {
    atLeaving <- throughHazard("cumulative", lives[away, ], design, lives$leaves[away])
    cumulative[away] <- pmin(cumulative[away], atLeaving) + pmax(cumulative[away] - atLeaving, 0) / design$outsideRisk
  }
  cbind(lives, dies = throughHazard("ages", lives, design, cumulative))
}

# The same animals, arriving at ages of their own and living on from there.
withOwnArrivals <- function(lives, design) {
  lives$leaves <- design$settings$minDispersalAge + stats::rgamma(nrow(lives), design$arrival[1], design$arrival[2])
  risk <- design$outsideRisk * riskOf(lives, design)
  for (sex in unique(lives$sex)) {
    own <- lives$sex == sex
    target <- throughHazard("cumulative", lives[own, ], design, lives$leaves[own]) + stats::rexp(sum(own)) / risk[own]
    lives$dies[own] <- pmax(throughHazard("ages", lives[own, ], design, target), lives$leaves[own])
  }
  lives
}

nativeLives <- function(design, n) data.frame(births(n, design, rep(-1, n)), firstAge = 0, immigrant = FALSE)

immigrantLives <- function(design, n = design$n) {
  n <- round(n * design$immigration)
  lives <- births(n, design, if (is.null(design$yearly)) numeric(n) else stats::runif(n, 0, design$studyLength))
  lives <- lives[lives$leaves < lives$dies, ]
  if (!is.null(design$arrival)) lives <- withOwnArrivals(lives, design)
  lives$firstAge <- lives$leaves
  lives$immigrant <- rep(TRUE, nrow(lives))
  lives$leaves <- rep(Inf, nrow(lives))
  if (!is.null(design$secondary)) {
    # The age at leaving again, given that it comes after the arrival.
    alpha <- design$settings$minDispersalAge
    gamma <- design$secondary
    beyond <- stats::pgamma(lives$firstAge - alpha, gamma[1], gamma[2], lower.tail = FALSE, log.p = TRUE)
    lives$leaves <- alpha + stats::qgamma(beyond - stats::rexp(nrow(lives)), gamma[1], gamma[2], lower.tail = FALSE,
                                          log.p = TRUE)
  }
  lives
}

watchDuringStudy <- function(lives, design) {
  studyLength <- design$studyLength
  lives$censored <- Inf
  if (is.infinite(studyLength)) return(lives)
  ageAtStart <- growingTimes(nrow(lives), -studyLength, design$before, -design$growthRate)
  # Immigrants arrive at any time in the study, whatever their age, as they would from a steady population.
  arrival <- if (is.null(design$yearly)) stats::runif(nrow(lives), 0, studyLength) else lives$entryTime
  lives$censored <- studyLength + ifelse(lives$immigrant, lives$firstAge - arrival, ageAtStart)
  lives$firstAge <- ifelse(lives$immigrant, lives$firstAge, pmax(ageAtStart, 0))
  lives[pmin(lives$dies, lives$leaves) > lives$firstAge, ]
}

# Adds the immigrants that arrived before the study and are still there. All who are there at its start are
# `standing`.
withEarlierImmigrants <- function(lives, design) {
  rate <- design$growthRate
  span <- function(from, to) if (rate == 0) to - from else (exp(rate * to) - exp(rate * from)) / rate
  earlier <- immigrantLives(replace(design, "yearly", list(NULL)),
                            design$n * span(-design$before, 0) / span(0, design$studyLength))
  earlier$firstAge <- earlier$firstAge - growingTimes(nrow(earlier), -design$before, 0, rate)
  earlier$censored <- design$studyLength + earlier$firstAge
  earlier <- earlier[pmin(earlier$dies, earlier$leaves) > earlier$firstAge, ]
  rbind(cbind(lives, standing = !lives$immigrant & lives$firstAge > 0),
        cbind(earlier, standing = rep(TRUE, nrow(earlier))))
}

observeLives <- function(lives, design) {
  happens <- function(chance) stats::runif(nrow(lives)) < chance
  lastAge <- pmin(lives$dies, lives$leaves, lives$censored)
  left <- lives$leaves == lastAge
  fate <- ifelse(left, ifelse(happens(design$confirmed), "dispersed", "missing"),
                 ifelse(happens(foundChances(design$found[lives$sex], lives, design)), "dead", "missing"))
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
  list(records = withSimulatedCovariates(records, lives, design), left = left)
}

withUnknownOrigins <- function(records, unknown) {
  replace(records, c("immigrant", "originUnknown"), list(records$immigrant & !unknown, unknown))
}

dispersalTruth <- function(design) {
  gamma <- function(name) {
    if (!is.null(design[[name]])) stats::setNames(design[[name]], paste0(name, c("Shape", "Rate")))
  }
  ownValues <- lapply(sexes, function(sex) {
    values <- c(design$hazards[[sex]], found = design$found[[sex]])
    if (leavesHome(design$settings, sex)) {
      values <- c(values, gamma("natal"), gamma("secondary"),
                  unlist(design[c("confirmed", "flagDeath", "flagLeave", "flagDeathImmigrant")]), gamma("arrival"),
                  stayers = if (design$stayers > 0) design$stayers,
                  outsideRisk = if (design$outsideRisk != 1) design$outsideRisk)
    }
    stats::setNames(values, paste0(names(values), "[", sex, "]"))
  })
  list(parameters = c(unlist(ownValues), probFemale = design$probFemale, trueSlopes(design)),
       hazard = hazardName(design$settings),
       lifeExpectancy = vapply(sexes, function(sex) {
         leaving <- if (design$outsideRisk != 1) c(gamma("natal"), stayers = if (design$stayers > 0) design$stayers)
         curveDraws(trueRequest(design, sex, leaving), "expectancy", 0)[1]
       }, 1))
}

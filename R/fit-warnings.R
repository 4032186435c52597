# Doubts about a fit's answer. They are given as warnings once, and kept in the fit for print() and report().

#' When a fit doubts its answer
#'
#' A fit can converge and still say more than its data hold. These warnings mark the usual ways. Each has the class
#' `deadOrGoneFitWarning`, and is repeated by `print()` and [report()]. For warnings about the draws themselves, see
#' [convergence].
#'
#' @section Nobody was watched near the start age:
#' The hazard between `startAge` and the first animals' entry is extrapolated, and so is every figure that counts from
#' `startAge`. Raise `startAge` to the age that the warning gives.
#'
#' @section The priors decide:
#' Either the priors supply over half of what the posterior knows about a result, or they pull it by more than 1.5
#' posterior sds. Both are measured by how the result would change if the priors were raised to a power near 1. Or else
#' over a fifth of the animals outlive the oldest one that was watched, so that their lives are the priors' and the
#' hazard family's guess. Report survival over the ages that were watched, pool groups, take a simpler `shape` or
#' formula, or state priors that you can defend.
#'
#' @section The data show less ageing than the fit does:
#' The default prior keeps a Gompertz slope above 0. A fit with `shape = "simple"` warns if that raises the slope by
#' more than a posterior sd. Free it with `negativeSenescence = TRUE`.
#'
#' @section The hazard cannot follow the data:
#' Departures, counted in classes of age, differ from what the fit expects (p < 0.001), and by enough to move the share
#' still present by 0.02 for a cause of death, 0.04 for a sex that stays, and 0.1 for one that disperses. Animals
#' that die together are allowed for, as in [checkFit()]. Try another `model` or `shape`:
#' `"bathtub"` for high early mortality, and `"WE"` or `negativeSenescence = TRUE` for a hazard that falls. Compare the
#' fits with `loo::loo_compare()`.
#'
#' @section Several modes:
#' Distinct sets of parameters explain the data about equally well. The sampler jumps between them and weighs each by
#' its mass, so the intervals span them all; but the mean may be a value that no mode supports. The usual causes are
#' many unsexed young, which either sex could own, and too few confirmed fates to tell death from leaving. Start after
#' the age of sexing, fix `probFemale`, or simplify the model. A maximum-likelihood fit warns if a second maximum is
#' nearly as high as the first and lies outside the intervals.
#'
#' @section The data say little about leaving:
#' With `stayers` or `arrivals = "own"`, less is assumed about leaving, and natives' disappearances must tell more. The
#' fit warns if the posterior sd of the mean age at leaving is over a fifth of that age, or that of the share of stayers
#' is over 0.2. Compare with the papers' assumptions through [sensitivity()], and report both.
#'
#' @section Most ages are unknown:
#' An animal that was already present is taken from the stable age distribution, which `growthRate` sets. Where over
#' half the ages are unknown, the answer rests on that: in a population that grows faster than you state, the animals
#' are younger than the fit believes. [sensitivity()] tries other rates. Ages that are known pin the curve down.
#'
#' @section Animals were first met past the age of leaving:
#' One that was already there may be a native that has yet to leave, or an immigrant that never will. Taking all for
#' natives can make life expectancy far too high. The fit warns if at least 5, and a twentieth of those that can leave,
#' entered so, and the data have neither `originUnknown` nor `arrivedEarlier`. Add `originUnknown`, even if all are
#' `FALSE`.
#'
#' @section Too few arrivals or leavings to compare:
#' Animals of unknown origin are shared out by how many arrive for each that leaves. With under 5 of either, or with
#' sighting histories, that cannot be measured and is taken as 1. Give `arrivedEarlier` for those that you can.
#'
#' @section Animals of unknown age count as having reached the start age:
#' If some were younger, the curve is biased, and no check can see it. State their least age if they had reached it. If
#' they may not have, give them a finite greatest age: each then counts from when it was surely old enough.
#'
#' @section Only the young are unsexed:
#' An unsexed animal of unknown age counts as of any age. If it could not be sexed because it was immature, say so with
#' bounds on its age, and give the sexed ones their least age.
#'
#' @section Reports of deaths stop short:
#' `reportedUntil` lies beyond the time at which reports ceased, so the years after it look free of deaths. Lower it.
#'
#' @section The first survey found far fewer, or more:
#' An unmarked animal's age rests on its chance of having been missed before. If the first survey's count does not suit
#' a constant chance of a sighting, use `recapture = ~ time`.
#'
#' @section A random term's levels entered late:
#' A litter that is first met as adults is in the data because it survived, and no record says how many others did not.
#' The hazard at an effect of 0 and the term's sd then come out too low. Start at the age at which animals are first
#' met, or leave the term out.
#'
#' @section Covariates before entry are unknown:
#' An animal's unknown age is weighed by its survival before entry, under the first values of its own `episodes`. If
#' those come and go, the slope may be biased. The same holds for immigrants in sighting histories. Give
#' earlier rows, or check the slope on the natives of known age.
#'
#' @section A covariate changes only while the animal lives:
#' A loss may lie anywhere in its interval, also before a change of the animal's own covariates. If changes are noted
#' only in living animals, the interval should start at the last of them. The fit warns where they crowd into its start.
#'
#' @section No cause has a reporting rate:
#' With `causes`, some animals missing, and no `reported`, the missing are taken to die of the same causes as those that
#' were found. The data of untracked animals cannot show that this is wrong. See [causeOfDeath()].
#'
#' @section A reporting rate is left to a vague prior:
#' A cause's `reported` has a prior with a standard deviation over 0.18, and either fewer than 10 tracked animals died
#' where it could strike, or its posterior is about as wide as that prior. The cause's hazard then rests on the priors.
#'
#' @section The sums over unknown ages did not settle:
#' Those sums are refined and carried to older ages until the log likelihood changes by under 0.005. They have no limit
#' where survival never reaches 0, or falls more slowly than a shrinking population's births. Give the ages an upper
#' bound.
#'
#' @section Moves are too long for the area:
#' A spatial fit warns if the scale of a move between occasions has a chance of over 10% of exceeding half the area's
#' longer side. So wide a kernel is nearly flat across the area, and the data cannot rule out a far wider one with
#' higher survival and recapture. The paper's flat prior, which is the default, gives those most of its weight. The
#' warning offers a log-normal prior around an eighth of the area's width, which removes most of that bias.
#'
#' @section Survival never reaches 0:
#' With a Gompertz slope below 0 and no constant term, some animals never die, and life expectancy does not exist. It
#' is `NA`. Report survival at given ages, or use `shape = "Makeham"`.
#'
#' @name fitWarnings
#' @examples
#' set.seed(1)
#' adults <- data.frame(sex = "f", firstAge = 3, lastAge = 3 + rexp(200, 0.2), fate = "dead")
#' tryCatch(fitDispersal(adults, Inf, seed = 1), deadOrGoneFitWarning = conditionMessage)
NULL

withDoubts <- function(fit, doubts) {
  doubts <- sprintf("%s See ?fitWarnings.", unlist(doubts, use.names = FALSE))
  for (text in doubts) caution(text, class = "deadOrGoneFitWarning")
  fit$warnings <- c(fit$warnings, doubts)
  fit
}

# Everything that a reader of the results must be told.
allWarnings <- function(fit) {
  c(fit$warnings, if (is.null(fit$draws)) searchProblems(fit) else convergenceProblems(fit), failedChecks(fit))
}

# For each column of draws, whether the priors decide it. Raising the priors to a power moves a posterior moment by its
# covariance with their log density; for a normal posterior, the variance's relative fall is the priors' share.
ledByPriors <- function(draws, logPrior) {
  if (nrow(draws) < 200) return(logical(ncol(draws)))
  standard <- scale(draws)
  logPrior <- logPrior - mean(logPrior)
  squares <- standard^2 - 1
  share <- -colMeans(squares * logPrior)
  # The other parameters' priors are noise here, and three standard errors of it are allowed for.
  noise <- sqrt(pmax(mean(logPrior^2) * colMeans(squares^2) - share^2, 0) / nrow(draws))
  (share - 3 * noise > 0.5 | abs(colMeans(standard * logPrior)) > 1.5) %in% TRUE
}

priorDoubt <- function(what, remedy) {
  if (length(what) > 0) paste0("The priors decide ", listed(what), " more than the data do. ", remedy)
}

# For each column of draws, whether it differs between modes that each hold a twentieth of the draws or more.
splitByModes <- function(draws, modes) {
  heavy <- which(tabulate(modes) >= max(0.05 * length(modes), 10))
  if (length(heavy) < 2) return(logical(ncol(draws)))
  apply(draws, 2, function(values) {
    byMode <- split(values, modes)[as.character(heavy)]
    isTRUE(diff(range(vapply(byMode, mean, 1))) > 1.5 * sqrt(mean(vapply(byMode, stats::var, 1))))
  })
}

modeDoubt <- function(what, cause) {
  if (length(what) == 0) return(NULL)
  paste0("The posterior has several modes, which differ in ", listed(what), ". The results weigh them all, so a mean ",
         "may lie between them. ", cause)
}

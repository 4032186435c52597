#' Deaths by cause, the unseen ones included
#'
#' Estimates how many of the fitted animals died of each cause: those recorded, those whose cause was not identified,
#' and those that went missing. Each animal's chance of each cause is exact at each draw. The intervals hold both the
#' doubt about the parameters and the chance in which of the missing died of what, which is taken as binomial.
#'
#' Only deaths in the study area and during follow-up count: an animal that left is not counted, whatever became of it.
#' The totals rest on the reporting rates, so read [causeOfDeath()], and see what `print()` says was assumed.
#'
#' @param fit The result of [fitDispersal()] with `causes`.
#' @param level The probability inside each central credible interval.
#' @return A data frame with a row for each sex, group and `cause`. `recorded` counts the confirmed deaths that were
#'   identified as of that cause; an unsexed animal counts towards each sex by its chance of being of it.
#'   `mean`, `lower` and `upper` are the estimated total, the recorded ones included.
#' @seealso [fates()] for each animal, and [cumulativeIncidence()] for a cohort.
#' @examples
#' lions <- asLifeHistories(simulatedPedigree, columns = c(tracked = "collared"))
#' fit <- fitDispersal(lions, 1.5, draws = 300, seed = 1, causes = list(
#'   hunted = causeOfDeath(sex = "m", ages = c(4, Inf), reported = 1), snared = causeOfDeath(reported = priorBeta(1, 1))
#' ))
#' deathsByCause(fit)
#' lifeExpectancy(fit, without = "hunted")
#' plot(fit, "causes")
#' @export
deathsByCause <- function(fit, level = 0.95) {
  fit <- openDispersalFit(fit)
  checkHasCauses(fit, "deathsByCause()")
  deathsTable(fit, checkShare(level), 1000)
}

# With at most so many `draws`, and fewer in a large study, whose totals vary little.
deathsTable <- function(fit, level, draws) {
  records <- fit$records
  causes <- allCauses(fit$settings)
  work <- nrow(records) * if (isSighted(fit) || hasLatentAges(fit)) 10 else 1
  fit <- withDraws(fit, spacedDraws(fit, min(draws, max(200, round(2e7 / work)))))
  expected <- array(callCore("dispersal.deaths", c(requestAtDraws(fit), byDraw = TRUE, groupCount = nrow(fit$groups))),
                    c(nrow(fit$draws), 2, nrow(fit$groups), length(causes)))
  chances <- deathChances(withDraws(fit, spacedDraws(fit, 12)))
  female <- if (anyNA(records$sex)) hiddenStates(fit)$female else as.double(records$sex == "f")
  codes <- causeCodes(records, fit$settings)
  strata <- strataOf(fit)
  stackTables(strataLabels(fit, strata), Map(function(sex, group) {
    own <- which(records$group == group)
    weights <- (if (sex == 1) female else 1 - female)[own]
    do.call(rbind, lapply(seq_along(causes), function(k) {
      isRecorded <- codes[own] %in% (k - 1)
      recorded <- sum(weights[isRecorded])
      counts <- expected[, min(sex, 2), group, k]
      isCertain <- isRecorded & weights == 1
      ends <- countInterval(counts, sum(isCertain), (weights * chances[own, k])[!isCertain], level)
      data.frame(cause = causes[k], recorded, mean = mean(counts), lower = ends[1], upper = ends[2])
    }))
  }, strata$sex, strata$group))
}

# Records by causes: the chance of having died of each, here and during follow-up.
deathChances <- function(fit) pmin(matrix(callCore("dispersal.deaths", requestAtDraws(fit)), nrow(fit$records)), 1)

# The interval of a count with these `expected` values at the draws, of which some are `certain`. The rest is a sum of
# trials with these `chances`, and is taken as the binomial with the same mean and about the same variance.
countInterval <- function(expected, certain, chances, level) {
  open <- pmax(expected - certain, 0)
  if (max(open) < 1e-6) return(c(certain, certain))
  size <- pmax(round(open * sum(chances) / max(sum(chances^2), 1e-6 * sum(chances), 1e-300)), ceiling(open - 1e-6), 1)
  chance <- pmin(open / size, 1)
  reached <- function(count) mean(stats::pbinom(count, size, chance))
  certain + vapply(c(1 - level, 1 + level) / 2, function(share) {
    ends <- c(-1, max(size))
    while (diff(ends) > 1) ends[1 + (reached(floor(mean(ends))) >= share)] <- floor(mean(ends))
    ends[2]
  }, 1)
}

# How many immigrants stand beside the natives among animals of unknown origin. That rests on how many arrive for each
# that leaves, which the study measures once a fit has told leaving from death.

fewestMoves <- 5

# For each sex and group that has such animals: the `arrivals` seen, the natives' `leavings`, their `ratio` with the
# `error` of its log, and the `weight` that the likelihood should give earlier immigrants.
measuredInflow <- function(fit) {
  records <- fit$records
  settings <- fit$settings
  if (!any(records[["originUnknown"]])) return(NULL)
  either <- mayBeEither(records, settings)
  profiles <- profilesOf(withDraws(fit, spacedDraws(fit, 50)))
  sex <- curveSexes[profiles$sex]
  needed <- which(vapply(seq_along(sex), function(k) {
    leavesHome(settings, sex[k]) && any(either & records$group == profiles$group[k] & records$sex %in% c(NA, sex[k]))
  }, TRUE))
  if (length(needed) == 0) return(NULL)
  moves <- countedMoves(fit)
  do.call(rbind, lapply(needed, function(k) {
    share <- (records$group == profiles$group[k]) * (if (sex[k] == "f") moves$female else 1 - moves$female)
    counts <- c(arrivals = sum(share * moves$arrived), leavings = sum(share * moves$left))
    isMeasured <- seesAllMoves(fit) && min(counts) >= fewestMoves
    ratio <- if (isMeasured) counts[[1]] / counts[[2]] else 1
    data.frame(sex = profiles$sex[k], group = profiles$group[k], as.list(counts), ratio,
               error = if (isMeasured) sqrt(sum(1 / counts)) else NA,
               weight = ratio * arrivalScale(fit, profiles$requests[[k]], profiles$sex[k], profiles$group[k]))
  }))
}

seesAllMoves <- function(fit) UseMethod("seesAllMoves")

#' @export
seesAllMoves.default <- function(fit) TRUE

# For each record: whether it `arrived` in the study, its chance of having `left` as a native, and of being `female`.
countedMoves <- function(fit) {
  records <- fit$records
  settings <- fit$settings
  states <- hiddenStates(fit)
  isFirst <- is.na(stayEnds(records)$previous)
  oldest <- metAges(records) + usesAgeBounds(settings) * boundsOf(records, "ageAbove") * hasUnknownAge(records)
  list(female = states$female,
       arrived = records$immigrant & !flagOf(records, "arrivedEarlier") & isFirst & oldest > settings$startAge,
       left = states$left * (!records$immigrant) * (if (settings$secondary == "all") 1 - states$immigrant else 1))
}

# The core counts natives' own leavings as the arrivals of a ratio of 1. Where it has only a density of the ages at
# arrival, that must be scaled to the share that lives to leave.
arrivalScale <- function(fit, request, sex, group) UseMethod("arrivalScale")

#' @export
arrivalScale.default <- function(fit, request, sex, group) {
  settings <- fit$settings
  isOwn <- hasMove(request, "arrival") &&
    any(wasSeenArriving(fit$records, settings) & fit$records$group == group & fit$records$sex %in% curveSexes[sex])
  if (!isOwn) return(1)
  leavers <- livingLeavers(request)
  notYet <- function(move) {
    exp(-curveDraws(replace(atCentre(request, mean), "move", move), "cumulativeLeaving", leavers$from)[1])
  }
  notYet("natal") * sum(leavers$chances * exp(-settings$growthRate * leavers$ages)) / notYet("arrival")
}

# The `chances` of living to leave at each of some `ages`, for a native that has not left by the age `from`.
livingLeavers <- function(request) {
  settings <- request$settings
  ages <- max(settings$minDispersalAge, settings$startAge) + 3 * settings$timeScale * (0:200 / 200)^2
  hazards <- lapply(cumulativeHazards(request, ages), colMeans)
  list(from = ages[1], ages = midpoints(ages),
       chances = -diff(exp(hazards$leaving[1] - hazards$leaving)) * exp(-midpoints(hazards$dying)))
}

# The study with the weights that a fit of it measured, or NULL if those that it had are within `tolerance`
# on the log scale.
withInflow <- function(study, inflow, tolerance) {
  if (is.null(inflow)) return(NULL)
  weights <- study$settings[["immigrantWeights"]] %||% rep(1, 2 * nrow(study$groups))
  places <- 2 * (inflow$group - 1) + pmin(inflow$sex, 2)
  if (all(abs(log(inflow$weight / weights[places])) < pmax(tolerance, inflow$error, na.rm = TRUE))) return(NULL)
  study$settings$immigrantWeights <- replace(weights, places, inflow$weight)
  study
}

inflowNames <- function(fit, inflow) {
  stratumNames(fit, list(labels = list(sex = curveSexes[inflow$sex]), group = inflow$group))
}

inflowSentence <- function(fit) {
  inflow <- fit[["inflow"]]
  if (is.null(inflow)) return(NULL)
  ratios <- ifelse(is.na(inflow$error), "1, by assumption,", format(round(inflow$ratio, 2)))
  paste0("Arrivals for each native that left: ", listed(paste(ratios, "for", inflowNames(fit, inflow)), 8), ".")
}

inflowDoubt <- function(fit) {
  assumed <- fit[["inflow"]][is.na(fit[["inflow"]]$error), ]
  if (NROW(assumed) == 0 || sum(mayBeEither(fit$records, fit$settings)) < manyStanding(fit)) return(NULL)
  paste0("The study ", if (!seesAllMoves(fit)) "cannot count arrivals and leavings from sightings" else
           "has too few arrivals or leavings to compare", ", so the ",
         listed(sub("^all ", "", inflowNames(fit, assumed))),
         " with `originUnknown` are shared out as if as many arrive as leave. If a third as many arrive, life ",
         "expectancy is off by a few percent.")
}

# Fewer animals of unknown origin than this cannot move the result.
manyStanding <- function(fit) {
  records <- fit$records
  settings <- fit$settings
  max(5, 0.1 * sum(!records$immigrant & !flagOf(records, "later") & mayDisperse(records, settings) &
                      oldestAges(records, "lastAge") > settings$minDispersalAge))
}

# The package's simulators know that an animal which they do not call an immigrant is a native.
withSimulatedOrigins <- function(records, data) {
  truth <- attr(data, "truth")
  if (!is.list(truth) || is.null(truth[["dispersed"]]) || any(originRoles %in% names(records))) return(records)
  metLate <- is.null(records[["firstAge"]]) || any(oldestAges(records, "firstAge") > 0 & !records$immigrant)
  if (metLate) replace(records, "originUnknown", FALSE) else records
}

# A sheet with neither column may have taken earlier immigrants for natives. A few such animals matter only if they are
# older than natives get to be at home.
originDoubt <- function(fit) {
  records <- fit$records
  settings <- fit$settings
  if (any(originRoles %in% names(records)) || settings$likelihood == "published") return(NULL)
  if (sum(oldestAges(records, "firstAge") > settings$minDispersalAge & !records$immigrant) < 5) return(NULL)
  isNative <- !records$immigrant & mayDisperse(records, settings)
  isLate <- statedMetAges(fit) + boundsOf(records, "ageAbove") > settings$minDispersalAge &
    !flagOf(records, "markedAtBirth")
  standing <- isNative & isLate & is.na(stayEnds(records)$previous)
  followed <- records$lastAge[isNative & !isLate[stayEnds(records)$first] & records$lastAge > settings$minDispersalAge]
  if (sum(standing) < manyStanding(fit) && sum(records$lastAge[standing] > max(followed, 0)) < 5) return(NULL)
  paste0(counted(sum(standing), "animal"), " that can leave (", listed(quoted(records$id[standing]), 3),
         ") were first met past `minDispersalAge`, and count as natives that have yet to leave. If some had ",
         "immigrated earlier, life expectancy is far too high. Add a column `originUnknown`: TRUE where you cannot ",
         "tell, and FALSE for known natives.")
}

# Each animal's stated age when it was first met.
statedMetAges <- function(fit) UseMethod("statedMetAges")

#' @export
statedMetAges.default <- function(fit) metAges(fit$records)

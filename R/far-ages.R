# Ages far beyond the rest. A Gompertz hazard that is scaled to the rest overflows at them, and no sampler can start.

# Where nearly all die young, the priors' time scale must still reach the few that grow old.
reachingScale <- function(scale, lived) if (max(lived) > 8 * scale) max(lived) / 2 else scale

# A time scale beyond them is the user's word that they are right.
checkFarAges <- function(records, settings) {
  lived <- records$lastAge - settings$startAge
  usual <- oldestUsualAge(lived[which(lived > 0)])
  oldest <- max(lived, na.rm = TRUE)
  if (is.na(usual) || settings$timeScale > oldest) return(invisible())
  far <- which(lived > usual)
  refuse("The last age of ", listed(paste0(quoted(records$id[far]), " (", signif(records$lastAge[far], 7), ")")),
         " is far beyond that of any other animal, ", signif(usual + settings$startAge, 3), " at most. Correct it ",
         "or the dates behind it, or leave the animal out. If it is right, use priors = dispersalPriors(timeScale = ",
         floor(oldest) + 1, ").")
}

# The age above which a fifth of the animals or fewer lie, where within three animals ages leap 100-fold; or NA.
oldestUsualAge <- function(lived) {
  few <- length(lived) %/% 5
  if (few == 0 || sum(lived >= max(lived) / 100) > few) return(NA)
  ages <- sort(lived, decreasing = TRUE)[seq_len(few + 1)]
  leaps <- which(ages[pmax(seq_len(few) - 2, 1)] > 100 * ages[-1])
  if (length(leaps) == 0) NA else ages[which.min(diff(log(ages))[seq_len(max(leaps))]) + 1]
}

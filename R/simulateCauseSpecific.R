#' Simulate capture histories with causes of death
#'
#' Animals are marked at age 0. Each probability is a number, or a one-sided formula that gives the probability itself
#' from `Age` and `Time`, which mean what they mean in [fitCauseSpecific()]. The default is a deer-like population in
#' which only natural mortality rises with age. For a random effect of time, index draws of your own, as in
#' `~ plogis(effects[Time + 1])`.
#'
#' @param released The number of animals marked on each occasion but the last: one number, or one for each.
#' @param occasions The number of occasions.
#' @param mortality A named list with each cause's probability of death within an interval.
#' @param recapture The probability that a survivor is recaptured.
#' @param recovery A named list with the probability that a death is reported, for each cause that can be. Their codes
#'   are `2`, `3` and so on.
#' @param maintain If `TRUE`, mark as many on each occasion as bring the living marked animals up to `released`, as
#'   Koons et al. (2014) did.
#' @inheritParams simulateDispersal
#' @return A data frame with `ch` and `freq`, a row for each animal. Its attribute `truth` holds the probabilities as
#'   they were given.
#' @examples
#' head(simulateCauseSpecific(seed = 1))
#' geese <- simulateCauseSpecific(200, 20, list(hunting = 0.1, other = ~ plogis(-2 + 0.3 * onset(Age, 8))),
#'                                recovery = list(hunting = 0.4), seed = 1)
#' @export
simulateCauseSpecific <- function(released = 150, occasions = 25,
                                  mortality = list(
                                    human = ~ ifelse(Age == 0, 0.15, 0.07),
                                    natural = ~ 0.9 * stats::plogis(ifelse(Age == 0, -0.7, -5.5 + 0.42 * Age))
                                  ),
                                  recapture = 0.5, recovery = list(human = 0.4), maintain = FALSE, seed = NULL) {
  occasions <- checkCount(occasions, 2, 1000)
  ok <- is.numeric(released) && length(released) %in% c(1, occasions - 1) && isTRUE(all(released == round(released))) &&
    all(released >= 0) && sum(released) > 0
  released <- rep_len(checkArgument(released, ok, "a count, or one for each occasion but the last", "released"),
                      occasions - 1)
  checkCells(sum(released) * occasions, "The histories", "Release fewer animals.")
  checkArgument(mortality, is.list(mortality) && length(names(mortality)) > 0, "a named list", "mortality")
  codes <- checkEvents(NULL, list(mortality = mortality, recovery = recovery))
  checkFlag(maintain)

  events <- withSeed(seed, liveHistories(released, mortality, recapture, recovery, maintain))
  symbols <- c("0", "1", codes[names(mortality)])
  ch <- do.call(paste0, lapply(seq_len(occasions), function(t) symbols[events[, t] + 1]))
  structure(data.frame(ch, freq = 1), truth = list(mortality = mortality, recapture = recapture, recovery = recovery))
}

liveHistories <- function(released, mortality, recapture, recovery, maintain) {
  events <- matrix(0L, sum(released), length(released) + 1)
  born <- alive <- integer()
  for (t in seq_along(released)) {
    marked <- length(born) + seq_len(max(0, released[t] - if (maintain) length(alive) else 0))
    born[marked] <- t
    events[marked, t] <- 1L
    alive <- c(alive, marked)
    at <- list(Age = t - born[alive], Time = rep(t - 1, length(alive)))
    cause <- drawnCause(Map(chanceAt, mortality, list(at), paste0("mortality$", names(mortality))))
    for (name in names(recovery)) {
      k <- match(name, names(mortality))
      reported <- cause == k & stats::runif(length(alive)) < chanceAt(recovery[[name]], at, paste0("recovery$", name))
      events[alive[reported], t + 1] <- k + 1L
    }
    survives <- cause > length(mortality)
    seen <- stats::runif(length(alive)) < chanceAt(recapture, lapply(at, `+`, 1), "recapture")
    events[alive[survives & seen], t + 1] <- 1L
    alive <- alive[survives]
  }
  events[seq_along(born), , drop = FALSE]
}

# Each animal's cause by number, or one more than the number of causes if it survives.
drawnCause <- function(chances) {
  luck <- stats::runif(length(chances[[1]]))
  cause <- 1L
  total <- 0
  for (chance in chances) {
    total <- total + chance
    cause <- cause + (total < luck)
  }
  if (any(total > 1 + 1e-12)) refuse("The causes' `mortality` adds up to more than 1. Lower it.")
  cause
}

chanceAt <- function(chance, at, name) {
  values <- if (inherits(chance, "formula")) eval(checkFormula(chance, name)[[2]], at, environment(chance)) else chance
  sizes <- c(1, if (!is.numeric(chance)) length(at$Age))
  ok <- length(at$Age) == 0 || (is.numeric(values) && length(values) %in% sizes &&
                                  all(values >= 0 & values <= 1))
  checkArgument(chance, ok, "a probability, or a formula that gives one from Age and Time", name)
  rep_len(as.double(values), length(at$Age))
}

# The forward algorithm over the full state space, as an oracle. `q(age)` gives each cause's mortality, `p(age)` is
# recapture, and `r` each cause's recovery, with codes 2, 3 and so on.
forwardLogLik <- function(ch, freq, q, p, r) {
  events <- do.call(rbind, lapply(strsplit(ch, ""), as.integer))
  first <- max.col(events == 1, "first")
  last <- ifelse(freq < 0, max.col(events > 0, "last"), ncol(events))
  # A row for each history. The columns are alive, just dead of each cause, and long dead.
  state <- outer(rep(1, length(ch)), c(1, 0 * r, 0))
  for (t in seq_len(max(last - first))) {
    open <- which(first + t <= last)
    before <- state[open, , drop = FALSE]
    moved <- cbind(outer(before[, 1], c(1 - sum(q(t - 1)), q(t - 1))), rowSums(before[, -1, drop = FALSE]))
    byEvent <- rbind(c(1 - p(t), 1 - r, 1), diag(c(p(t), r, 0)))
    state[open, ] <- moved * byEvent[events[cbind(open, first[open] + t)] + 1, , drop = FALSE]
  }
  sum(abs(freq) * log(rowSums(state)))
}

# The snow goose study's size: 46,000 birds, 43 occasions, senescence from age 14, and two years without banding.
gooseMortality <- list(hunting = ~ plogis(-2.4 + 0.7 * (Age == 0) + 0.4 * (Time / 21 - 1)^2 - 0.3 * Time / 42),
                       other = ~ plogis(-2.3 + 1.8 * (Age == 0) + 0.15 * onset(Age, 14)))
unbanded <- c(28, 29)

simulateGeese <- function(animals = 46000) {
  simulateCauseSpecific(replace(rep(animals / 40, 42), unbanded, 0), 43, gooseMortality,
                        ~ 0.25 * !(Time + 1) %in% unbanded, list(hunting = 0.35), seed = 1)
}

fitGeese <- function(geese) {
  fitCauseSpecific(
    geese, list(hunting = ~ I(Age == 0) + splines::bs(Time, 7), other = ~ I(Age == 0) + onset(Age, 14)),
    recapture = ~ I(Age == 1) + splines::bs(Time, 9), recovery = list(hunting = ~ 1), link = "logit",
    fixed = list(recapture = data.frame(time = unbanded, value = 0), recovery = 0.35)
  )
}

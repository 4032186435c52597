# The forward algorithm over the full state space, as an oracle. `q(age)` gives each cause's mortality, `p(age)` is
# recapture, and `r` each cause's recovery, with codes 2, 3 and so on.
forwardLogLik <- function(ch, freq, q, p, r) {
  sum(abs(freq) * mapply(function(events, removed) {
    first <- match(1, events)
    last <- if (removed) max(which(events > 0)) else length(events)
    state <- c(1, 0 * r, 0)
    for (t in seq_len(last - first)) {
      state <- c(state[1] * c(1 - sum(q(t - 1)), q(t - 1)), sum(state[-1]))
      event <- events[first + t]
      state <- state * if (event == 0) c(1 - p(t), 1 - r, 1) else c(p(t), r, 0) * (seq_along(state) == event)
    }
    log(sum(state))
  }, lapply(strsplit(ch, ""), as.integer), freq < 0))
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

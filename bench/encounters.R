# fitCauseSpecific() at the snow goose study's size, and against plain R on the roe deer.
source("bench/common.R")
source("tests/testthat/helper-encounters.R")

seconds <- vapply(c(46000, 460000), function(animals) {
  path <- tempfile(fileext = ".inp")
  writeLines(paste(simulateGeese(animals)$ch, "1;"), path)
  geese <- suppressMessages(readEncounters(path))
  medianSeconds(function(k) fitGeese(geese))
}, 1)
showTable("Geese: 43 occasions, 23 parameters, after reading",
          againstFirst(data.frame(animals = c(46000L, 460000L), seconds), "seconds"))

deer <- readEncounters(sharedData("roe-deer", "roedeer.txt"))
fitDeer <- function(starts) {
  causes <- list(human = ~ I(Age > 0), natural = ~ I(Age == 0) + I(Age == 1) + pmax(Age - 2, 0))
  fitCauseSpecific(deer, causes, ~ I(Age > 1) * time, starts = starts, cores = 1)
}

# The forward algorithm, on all distinct histories at once.
plainDeviance <- function(deer) {
  distinct <- stats::aggregate(list(count = abs(deer$freq)), list(ch = deer$ch, removed = deer$freq < 0), sum)
  codes <- matrix(match(unlist(strsplit(distinct$ch, "")), c(0, 1, 2, "A", "C")), nrow(distinct), byrow = TRUE)
  events <- matrix(c(0, 1, 2, 1, 2)[codes], nrow(codes))
  intervals <- ncol(events) - 1
  first <- max.col(events > 0, "first")
  last <- ifelse(distinct$removed, max.col(events > 0, "last"), ncol(events))
  steps <- lapply(seq_len(intervals), function(t) {
    rows <- which(first <= t & t < last)
    event <- events[rows, t + 1]
    list(rows = rows, age = t - first[rows] + 1, recapture = t + intervals * (first[rows] < t), unseen = event == 0,
         seen = event == 1, recovered = event == 2)
  })
  age <- seq_len(intervals) - 1
  list(size = 7 + 2 * intervals, at = function(beta) {
    human <- exp(beta[1] + beta[2] * (age > 0))
    natural <- exp(beta[3] + beta[4] * (age == 0) + beta[5] * (age == 1) + beta[6] * pmax(age - 2, 0))
    survival <- 1 / (1 + human + natural)
    reported <- human * survival * stats::plogis(beta[7])
    recapture <- stats::plogis(beta[-(1:7)])
    alive <- rep(1, length(first))
    dead <- 0 * alive
    for (step in steps) {
      p <- recapture[step$recapture]
      s <- survival[step$age]
      r <- reported[step$age]
      now <- alive[step$rows]
      dead[step$rows] <- step$unseen * (dead[step$rows] + now * (1 - s - r)) + step$recovered * now * r
      alive[step$rows] <- now * s * (step$seen * p + step$unseen * (1 - p))
    }
    -2 * sum(distinct$count * log(alive + dead))
  })
}

# The first start is one from which nlminb() reaches the maximum. The others are random flat rates, as ours are.
fitPlainly <- function(starts) {
  likelihood <- plainDeviance(deer)
  vapply(seq_len(starts), function(start) {
    levels <- if (start == 1) c(-3, -2, 0, 0) else stats::rnorm(4, c(-2, -2, 0, 0))
    beta <- c(levels[1], 0, levels[2], 0, 0, 0, levels[3], rep(levels[4], likelihood$size - 7))
    stats::nlminb(beta, likelihood$at, control = list(iter.max = 1000, eval.max = 2000))$objective
  }, 1)
}

set.seed(1)
table <- do.call(rbind, lapply(c(1L, 6L), function(starts) {
  plain <- timed(fitPlainly(starts))
  ours <- attr(identifiability(timed(fitDeer(starts))$value), "deviances")
  seconds <- medianSeconds(function(k) fitDeer(starts), 15, "cpu")
  reached <- function(deviances) sprintf("%.3f (%d)", min(deviances), sum(deviances < min(deviances) + 0.05))
  data.frame(starts, seconds, deviance = reached(ours), plainSeconds = plain$cpu, plainDeviance = reached(plain$value),
             ratio = plain$cpu / seconds)
}))
showTable("Roe deer with yearly recapture: CPU time on one core, and -2 log L (starts that reached it)", table)

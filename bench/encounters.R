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
fitDeer <- function(...) {
  causes <- list(human = ~ I(Age > 0), natural = ~ I(Age == 0) + I(Age == 1) + pmax(Age - 2, 0))
  fitCauseSpecific(deer, causes, ~ I(Age > 1) * time, cores = 1)
}

# The forward algorithm, on all distinct histories at once.
plainDeviance <- function(deer) {
  distinct <- stats::aggregate(count ~ ch + removed, transform(deer, count = abs(freq), removed = freq < 0), sum)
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

plain <- timed({
  likelihood <- plainDeviance(deer)
  best <- stats::nlminb(numeric(likelihood$size), likelihood$at, control = list(iter.max = 1000, eval.max = 2000))
})
hessian <- timed(stats::optimHess(best$par, likelihood$at))
table <- data.frame(fit = c("ours: 6 starts, and standard errors", "nlminb(): 1 start", "nlminb(), then optimHess()"),
                    deviance = sprintf("%.3f", c(-2 * logLik(timed(fitDeer())$value), rep(best$objective, 2))),
                    seconds = c(medianSeconds(fitDeer, 15, "cpu"), plain$cpu, plain$cpu + hessian$cpu))
showTable("Roe deer with yearly recapture, CPU time on one core", againstFirst(table, "seconds"))

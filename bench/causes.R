# What causes of death cost: the same animals fitted without them and with three, for each effective draw.
source("bench/common.R")

causes <- list(hunted = causeOfDeath(sex = "m", ages = c(4, Inf), reported = 1),
               snared = causeOfDeath(reported = priorBeta(1, 1)), diseased = ~ 1)

rows <- lapply(c(2000, 200000), function(births) {
  animals <- simulateDispersal(births, identified = 0.8, tracked = 0.2, seed = 1, causes = list(
    hunted = list(rate = 0.15, sex = "m", ages = c(4, Inf), reported = 1), snared = list(rate = 0.04, reported = 0.4),
    diseased = 0.03
  ))
  runs <- do.call(rbind, lapply(list(NULL, causes), function(own) {
    medianEfficiency(function(seed) fitDispersal(animals, 1.75, causes = own, cores = 1, seed = seed), 1)
  }))
  cbind(births, causes = c(0, 3), runs, cost = runs$essPerSecond[1] / runs$essPerSecond)
})
showTable("CPU seconds, and the cost of an effective draw against that without causes", do.call(rbind, rows))

# How the cost of fitDispersal() grows with the data, with covariates and with relaxed assumptions.
source("bench/common.R")

# `cases` holds each fit's arguments. They take turns, so that a drift in the machine's speed falls on all.
costs <- function(cases, repeats) {
  runs <- lapply(seq_len(repeats), function(seed) {
    lapply(cases, function(case) {
      medianEfficiency(function(first) do.call(fitDispersal, c(case, cores = 1, seed = seed)), 1)
    })
  })
  table <- do.call(rbind, lapply(seq_along(cases), function(k) {
    as.data.frame(lapply(do.call(rbind, lapply(runs, `[[`, k)), stats::median))
  }))
  cbind(fit = names(cases), table, time = table$seconds / table$seconds[1],
        costOfADraw = table$essPerSecond[1] / table$essPerSecond)
}

births <- function(n, beta = NULL) {
  list(simulateDispersal(n, beta = beta, seed = 1), 1.75,
       covariates = if (!is.null(beta)) stats::reformulate(names(beta)))
}

sizes <- c("2,000 births" = 2000, "20,000" = 20000, "200,000" = 200000)
showTable("Unrounded ages, one core", costs(lapply(sizes, births), 7))
showTable("A continuous covariate, one core", costs(lapply(sizes, births, c(mass = 0.3)), 5))
showTable("8,000 births, one core", costs(list(
  "no covariate" = births(8000), one = births(8000, c(mass = 0.3)),
  five = births(8000, c(mass = 0.3, rank = -0.2, rain = 0.1, density = 0.2, noise = 0))
), 5))

showTable("Unknown ages for all not born in the study, one core", costs(lapply(sizes[1:2], function(n) {
  list(simulateDispersal(n, studyLength = 8, unknownAge = 1, seed = 1), 1.75)
}), 3))

path <- tempfile(fileext = ".rds")
animals <- simulateDispersal(910000, seed = 1)
saveRDS(animals[seq_len(1e6), ], path, compress = FALSE)
showTable("A million records, in a new R process that loads and fits them",
          inNewProcess(bquote(DeadOrGoneR::fitDispersal(readRDS(.(path)), 1.75, seed = 1))))

lions <- list(serengetiLions(), 1.5, startAge = 1)
showTable("The Serengeti lions from age 1, one core",
          costs(list(plain = lions, "stayers and own arrivals" = c(lions, stayers = TRUE, arrivals = "own")), 7))

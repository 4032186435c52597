# Sighting histories: fitDispersal() against BaSTA, and how its cost grows with the animals.
source("bench/common.R")

growth <- do.call(rbind, lapply(c(500, 5000, 50000), function(n) {
  animals <- simulateSightings(n, 40, seed = 1)
  fit <- function(seed) fitDispersal(animals, 1.75, cores = 1, seed = seed)
  data.frame(animals = nrow(animals), seconds = medianSeconds(fit, 3, "cpu"))
}))
showTable("Sightings over 40 occasions, with dispersal, one core", againstFirst(growth, "seconds"))

path <- tempfile(fileext = ".rds")
saveRDS(simulateSightings(65000, 40, seed = 1)[seq_len(50000), ], path)
showTable("50,000 animals over 40 occasions, in a new R process",
          inNewProcess(bquote(DeadOrGoneR::fitDispersal(readRDS(.(path)), 1.75, seed = 1))))

if (!requireNamespace("BaSTA", quietly = TRUE)) {
  message("Skipped: BaSTA is not installed.")
  quit()
}

# BaSTA runs at its defaults. Keeping more than its 500 draws would charge it for many minutes of summaries.
beside <- function(name, data, years, formula) {
  set.seed(1)
  run <- timed({
    utils::capture.output(out <- BaSTA::basta(data, studyStart = years[1], studyEnd = years[2], formulaMort = formula))
    out
  })
  ours <- medianEfficiency(function(seed) fitDispersal(data, Inf, shape = "simple", cores = 1, seed = seed), 9)
  rates <- rbind(efficiency(run$value$params, run$cpu), ours)
  againstFirst(cbind(data = name, sampler = c("BaSTA", "ours, median of 9 seeds"), rates), "essPerSecond")
}

utils::data("bastaCMRdat", package = "BaSTA")
hawks <- utils::read.csv(sharedData("sparrowhawks", "SparrowhawkData.csv"))
showTable("Smallest bulk ESS per CPU second, on one core",
          rbind(beside("sparrowhawks", hawks, c(1971, 1999), ~ sex - 1),
                beside("BaSTA's example", bastaCMRdat, c(51, 70), ~ Sex - 1)))

# Life expectancy and ages() where ages are unknown, animals are missed, or both; and the cost of a wrong growth rate.
source("validation/common.R")

simulate <- function(data, size = 1, seed = NULL) {
  switch(
    data,
    "half unknown" = simulateDispersal(4000 * size, studyLength = 6, unknownAge = 1, seed = seed),
    "recapture 0.5" = simulateSightings(3000 * size, unknownAge = 0, seed = seed),
    both = simulateSightings(4000 * size, markedAtBirth = 0.3, unknownAge = 1, seed = seed),
    "all unknown" = simulateSightings(4000 * size, markedAtBirth = 0, unknownAge = 1, seed = seed)
  )
}

fit <- function(data, growthRate = 0, seed = NULL) {
  fitDispersal(data, 1.75, chains = 1, draws = 500, warmup = 200, growthRate = growthRate, seed = seed)
}

measure <- function(fit, truth) {
  lives <- lifeExpectancy(fit)
  estimated <- ages(fit)
  covered <- function(age) {
    limits <- estimated[paste0(age, c("Lower", "Upper"))]
    inside <- truth$ages[[age]] >= limits[[1]] - 1e-9 & truth$ages[[age]] <= limits[[2]] + 1e-9
    mean(inside[limits[[1]] < limits[[2]]])
  }
  shares <- c("unknown ages" = mean(is.infinite(fit$records$ageAbove)), "entry covered" = covered("firstAge"),
              "departure covered" = covered("lastAge"), "fails a check" = !all(checkFit(fit)$passed))
  rbind(data.frame(parameter = lives$sex, truth = truth$lifeExpectancy[lives$sex], estimate = lives$mean,
                   lives[c("lower", "upper")]),
        data.frame(parameter = names(shares), truth = 0, estimate = replace(shares, is.nan(shares), 1), lower = 0,
                   upper = 1))
}

# One large steady population is fitted under each rate, so that the data's own chance cancels.
shiftsOf <- function(data) {
  animals <- simulate(data, 5, seed = 1)
  lives <- vapply(c(0, -0.05, 0.05), function(rate) {
    lifeExpectancy(suppressWarnings(suppressMessages(fit(animals, rate, seed = 1))))$mean
  }, c(1, 1))
  data.frame(data, sex = c("f", "m"), right = lives[, 1], tooLow = 100 * (lives[, 2] / lives[, 1] - 1),
             tooHigh = 100 * (lives[, 3] / lives[, 1] - 1))
}
showTable("Life expectancy, and its change in percent where growthRate is wrong by 0.05",
          do.call(rbind, lapply(c("half unknown", "both", "all unknown"), shiftsOf)), 2)

study <- runStudy("uncertain-ages", data.frame(data = c("recapture 0.5", "both", "half unknown")), simulate, fit, 200,
                  measure)
table <- summary(study)
isLife <- table$parameter %in% c("f", "m")
showTable("Life expectancy: bias, % (its Monte Carlo error), and coverage, %", acrossParameters(
  table[isLife, ], "data", sprintf("%+.1f (%.1f), %.1f", 100 * table$bias / table$truth,
                                   100 * table$biasMcse / table$truth, 100 * table$coverage)[isLife]
))
showTable("Shares, %", acrossParameters(table[!isLife, ], "data", 100 * table$bias[!isLife]), 1)
showCounts(study)
